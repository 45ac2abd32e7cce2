package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/pflag"

	"fdlm/internal/blackbox"
)

// DefaultFile is read when nothing else names an objective.
const DefaultFile = "config.toml"

// loader gathers a run's settings, and remembers where each came from.
type loader struct {
	run  Run
	file *file
	// flags maps a key such as "solver.budget" to the flag that set it.
	flags map[string]string
}

// keyError is a wrong value, named by its key. An entry of [[parameter]] has its number, as in "parameter.2.lower".
type keyError struct{ key, problem string }

func (e *keyError) Error() string { return e.key + " " + e.problem }

// Load reads the config file, lays the flags and the command over it, and checks the
// result. With no objective named and no [DefaultFile], it reads demo instead and says so.
func Load(flags *pflag.FlagSet, command []string, demo []byte) (run Run, isDemo bool, err error) {
	l := &loader{run: Run{Solver: Solver{Seed: 1}}, flags: map[string]string{}}
	path, _ := flags.GetString("config")
	if flags.Changed("config") {
		l.file, err = readFile(path)
	} else if len(command) == 0 && !flags.Changed("problem") {
		l.file, err = readFile(DefaultFile)
		if errors.Is(err, fs.ErrNotExist) {
			isDemo = true
			l.file, err = parseFile("the built-in demo", demo)
		}
	}
	if err != nil {
		return Run{}, false, err
	}
	if err := l.gather(flags, command); err != nil {
		return Run{}, false, l.locate(err)
	}
	if l.file != nil && !isDemo {
		l.run.Output.Source = l.file.name
	}
	return l.run, isDemo, nil
}

func (l *loader) gather(flags *pflag.FlagSet, command []string) error {
	here, err := os.Getwd()
	if err != nil {
		return fmt.Errorf("the current folder cannot be used: %w", err)
	}
	if l.file != nil {
		if err := l.file.decode(&l.run); err != nil {
			return err
		}
		l.run.anchorPaths(blackbox.Within(here, filepath.Dir(l.file.name)))
	}
	if err := l.replaceObjective(command, flags.Changed("problem")); err != nil {
		return err
	}
	if err := l.applyFlags(flags); err != nil {
		return err
	}
	if err := l.completeParameters(flags); err != nil {
		return err
	}
	if flag, isGiven := l.flags["solver.batch"]; isGiven && l.run.Solver.Jobs == 0 { // it is to blame for the jobs that it implies
		l.flags["solver.jobs"] = flag
	}
	l.run.anchorPaths(here)
	return l.run.resolve()
}

// replaceObjective drops what the file says about an objective that the command line replaces.
func (l *loader) replaceObjective(command []string, problemFlag bool) error {
	o := &l.run.Objective
	switch {
	case len(command) > 0 && problemFlag:
		return errors.New("--problem and a command cannot both be the objective: drop one")
	case len(command) > 0:
		o.Problem, o.Dim, o.Noise, o.Command, o.Dir = "", 0, "", command, ""
		l.flags["objective.command"] = "the command"
	case problemFlag:
		*o, l.run.Parameters = Objective{Noise: o.Noise, Maximize: o.Maximize}, nil
	}
	return nil
}

func (r *Run) anchorPaths(base string) {
	o := &r.Objective
	if len(o.Command) > 0 {
		o.Dir = blackbox.Within(base, o.Dir)
	}
	for _, paths := range [][]string{o.Templates, o.Copy, o.Link} {
		for i, path := range paths {
			paths[i] = blackbox.Within(base, path)
		}
	}
	for _, path := range []*string{&o.Data, &o.Stdin, &r.Output.Out} {
		if *path != "" {
			*path = blackbox.Within(base, *path)
		}
	}
}

// locate names the flag, or the file, line and key, behind a wrong value.
func (l *loader) locate(err error) error {
	wrong, ok := errors.AsType[*keyError](err)
	if !ok {
		return err
	}
	place := splitKey(wrong.key)
	subject := ""
	if place.entry > 0 && place.entry <= len(l.run.Parameters) && l.run.Parameters[place.entry-1].Name != "" {
		subject = fmt.Sprintf(" of %q", l.run.Parameters[place.entry-1].Name)
	}
	if flag, given := l.flags[place.withoutEntry()]; given {
		return fmt.Errorf("%s%s %s", flag, subject, wrong.problem)
	}
	if l.file == nil {
		return fmt.Errorf("%s%s %s", flagFor(place.withoutEntry()), subject, wrong.problem)
	}
	return fmt.Errorf("%s: %s%s %s", l.file.position(place), place.withoutEntry(), subject, wrong.problem)
}
