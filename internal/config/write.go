package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/spf13/pflag"
)

// Transcribe returns a config file for the current folder that gives the run which those flags gave. It states
// what they state and leaves the defaults out, so that those follow a later edit. It reads its own text to be sure.
func Transcribe(run Run, flags *pflag.FlagSet) (string, error) {
	here, err := os.Getwd()
	if err != nil {
		return "", fmt.Errorf("the current folder cannot be used: %w", err)
	}
	run.Output.Source = ""
	t := transcript{run: run, flags: flags, here: here, isStated: map[string]bool{}}
	for _, key := range run.keysOf("objective") {
		t.isStated[key] = !run.field(key).IsZero() && (key != "objective.dir" || run.Objective.Dir != here)
	}
	for _, spec := range slices.Concat(objectiveFlags, runFlags) {
		t.isStated[spec.key] = t.isStated[spec.key] || flags.Changed(spec.name)
	}
	for {
		text, err := t.text()
		if err != nil {
			return "", err
		}
		again, err := reread(text)
		switch {
		case err != nil:
			return "", fmt.Errorf("this command line cannot be written as a config: %w", err)
		case reflect.DeepEqual(again, run):
			return text, nil
		case !t.stateWhatDiffers(again):
			return "", errors.New("this command line cannot be written as a config, which would give another run")
		}
	}
}

func reread(text string) (Run, error) {
	file, err := parseFile(DefaultFile, []byte(text))
	if err != nil {
		return Run{}, err
	}
	l := &loader{run: Run{Solver: Solver{Seed: 1}}, file: file, flags: map[string]string{}}
	err = l.gather(pflag.NewFlagSet("", pflag.ContinueOnError), nil)
	return l.run, l.locate(err)
}

// transcript is a config file in the making.
type transcript struct {
	run      Run
	flags    *pflag.FlagSet
	here     string
	isStated map[string]bool
}

// singleTables are all but those of the parameters.
var singleTables = []string{"objective", "solver", "tuning", "output"}

func (r Run) keysOf(table string) []string {
	values, _ := fieldByKey(reflect.ValueOf(r), table)
	return keysOfType(table, values.Type())
}

func keysOfType(prefix string, table reflect.Type) (keys []string) {
	for field := range table.Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("toml"), ","); name != "" && name != "-" {
			keys = append(keys, prefix+"."+name)
		}
	}
	return keys
}

// stateWhatDiffers adds the keys that came from another config file. It is false if there are none.
func (t transcript) stateWhatDiffers(again Run) (hasAdded bool) {
	for _, table := range singleTables {
		for _, key := range t.run.keysOf(table) {
			if !t.isStated[key] && !reflect.DeepEqual(again.field(key).Interface(), t.run.field(key).Interface()) {
				t.isStated[key], hasAdded = true, true
			}
		}
	}
	return hasAdded
}

func (t transcript) text() (string, error) {
	var out strings.Builder
	var problem error
	out.WriteString("# fdlm reads this file when the command line names no objective. Flags override it.\n")
	write := func(heading string, keys []string) {
		if len(keys) > 0 {
			fmt.Fprintf(&out, "\n%s\n", heading)
		}
		for _, key := range keys {
			line, err := t.line(key)
			out.WriteString(line)
			problem = errors.Join(problem, err)
		}
	}
	writeSingle := func(table string) {
		write("["+table+"]", slices.DeleteFunc(t.run.keysOf(table), func(key string) bool { return !t.isStated[key] }))
	}
	writeSingle(singleTables[0])
	for i := range t.run.Parameters {
		keys := keysOfType(fmt.Sprint("parameter.", i+1), reflect.TypeFor[Parameter]())
		write("[[parameter]]", slices.DeleteFunc(keys, func(key string) bool { return t.run.field(key).IsZero() }))
	}
	for _, table := range singleTables[1:] {
		writeSingle(table)
	}
	return out.String(), problem
}

// line has the name of the key's flag beside it, under which the help explains it.
func (t transcript) line(key string) (string, error) {
	value, flag := t.run.field(key).Interface(), flagFor(key)
	switch typed := value.(type) {
	case string:
		value = t.portable(flag, typed)
	case []string:
		paths := slices.Clone(typed)
		for i := range paths {
			if key != "objective.command" {
				paths[i] = t.portable(flag, paths[i])
			}
		}
		value = paths
	}
	encoded, err := toml.Marshal(map[string]any{splitKey(key).name: value})
	if flag == key || len(encoded) == 0 {
		return string(encoded), err
	}
	return fmt.Sprintf("%-30s  # %s\n", strings.TrimSpace(string(encoded)), flag), err
}

// portable makes a path relative again, unless it was given whole.
func (t transcript) portable(flag, value string) string {
	given := t.flags.Lookup(strings.TrimPrefix(flag, "--"))
	isAsGiven := given != nil && strings.Contains(given.Value.String(), value)
	if relative, err := filepath.Rel(t.here, value); err == nil && !isAsGiven && (given != nil && given.Changed || filepath.IsLocal(relative)) {
		return relative
	}
	return value
}
