package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"unicode"

	"fdlm/engine"
	"fdlm/internal/blackbox"
	"fdlm/internal/text"
	"fdlm/problems"
)

// maxParameters is far above real use, and keeps a slip from exhausting memory.
const maxParameters = 100_000

// makeParameters fills in what the objective and the defaults say about them. startCount is the length of --x0.
func (r *Run) makeParameters(startCount int) error {
	n := cmp.Or(len(r.Parameters), startCount)
	var starts []float64
	o := r.Objective
	switch {
	case n > maxParameters:
		return &keyError{"parameter.start", fmt.Sprintf("is given for %d parameters, and the limit is %d", n, maxParameters)}
	case o.Problem != "" && len(o.Command) > 0:
		return &keyError{"objective.problem", "and objective.command cannot both be the objective: drop one"}
	case o.Problem != "":
		problem, err := o.findProblem(n)
		if err != nil {
			return err
		}
		starts = problem.X0
		if len(r.Parameters) > 0 && len(r.Parameters) != len(starts) {
			return &keyError{"objective.problem", fmt.Sprintf("has %s, and there are %d [[parameter]] tables", text.Count(len(starts), "parameter"), n)}
		}
		n = len(starts)
	case len(o.Command) == 0:
		return &keyError{"objective.command", `is missing: give the program to run, as in ["./sim.sh", "{x}"], or a built-in problem`}
	case n == 0:
		return errors.New("there is no start: give --x0, as in --x0 3,1, or a [[parameter]] table for each parameter")
	}
	r.Parameters = append(r.Parameters, make([]Parameter, n-len(r.Parameters))...)
	for i := range r.Parameters {
		p := &r.Parameters[i]
		p.Name = cmp.Or(p.Name, fmt.Sprintf("x%d", i+1))
		if p.Start == nil && starts != nil {
			p.Start = &starts[i]
		}
	}
	return nil
}

func (o Objective) findProblem(n int) (problems.Problem, error) {
	problem, found := o.builtIn()
	switch {
	case !found:
		var names []string
		for _, p := range BuiltIns() {
			names = append(names, p.Name)
		}
		advice := "fdlm problems lists them"
		near := Closest(o.Problem, names)
		if near != "" {
			advice = fmt.Sprintf("did you mean %s? %s", near, advice)
		}
		return problem, &keyError{"objective.problem", fmt.Sprintf("%q is no built-in problem; %s", o.Problem, advice)}
	case problem.Set != problems.Extended && o.Dim != 0 && o.Dim != len(problem.X0):
		return problem, &keyError{"objective.dim", fmt.Sprintf("is for rosenbrock only: %s has %d parameters", o.Problem, len(problem.X0))}
	case problem.Set != problems.Extended:
		return problem, nil
	case o.Dim > maxParameters:
		return problem, &keyError{"objective.dim", fmt.Sprintf("must be at most %d, not %d", maxParameters, o.Dim)}
	}
	problem, err := problems.Rosenbrock(cmp.Or(o.Dim, n, 2))
	if err != nil {
		return problem, &keyError{"objective.dim", fmt.Sprintf("is wrong: %v", err)}
	}
	return problem, nil
}

// resolve checks the run, and writes out its defaults.
func (r *Run) resolve() error {
	if err := r.resolveSimulation(); err != nil {
		return err
	}
	if err := r.checkParameters(); err != nil {
		return err
	}
	r.Objective.Responses = splitNames(r.Objective.Responses)
	if err := r.Objective.expandConstraints(); err != nil {
		return err
	}
	r.nameConstrained()
	if err := r.Objective.resolveResponses(); err != nil {
		return err
	}
	r.Solver.Jobs = cmp.Or(r.Solver.Jobs, max(r.Solver.Batch, 0))
	for _, check := range []func() error{r.checkBuiltIn, r.checkConstraints, r.checkSettings, r.checkFit, r.checkProgram} {
		if err := check(); err != nil {
			return err
		}
	}
	if r.Objective.IsFit() && len(r.Objective.Constraints) == 0 {
		r.Solver.Method = cmp.Or(r.Solver.Method, engine.LeastSquares)
		if err := r.checkSettings(); err != nil { // that method has a limit of its own
			return err
		}
	}
	s := r.Settings().WithDefaults(len(r.Parameters))
	r.Solver.Method, r.Solver.Diff, r.Solver.Budget, r.Solver.Jobs, r.Tuning = s.Method, s.Differences, s.Budget, s.Jobs, s.Tuning
	return nil
}

func (r *Run) checkParameters() error {
	taken := map[string]bool{}
	for i := range r.Parameters {
		p, key := &r.Parameters[i], fmt.Sprintf("parameter.%d.", i+1)
		switch {
		case p.Start == nil:
			return &keyError{key + "start", "is missing: give the value to start from"}
		case p.Name == "" || strings.ContainsAny(p.Name, "{}") || strings.ContainsFunc(p.Name, unicode.IsControl):
			return &keyError{key + "name", "must be some text without braces or control characters"}
		case r.Objective.Protocol == blackbox.Dakota && strings.Contains(p.Name, " "):
			return &keyError{key + "name", "must be one word for a Dakota driver"}
		case taken[p.Name]:
			return &keyError{key + "name", "is used twice: give each parameter its own"}
		}
		taken[p.Name] = true
		if p.Lower != nil && math.IsInf(*p.Lower, -1) {
			p.Lower = nil
		}
		if p.Upper != nil && math.IsInf(*p.Upper, 1) {
			p.Upper = nil
		}
	}
	return nil
}

func (r *Run) checkSettings() error {
	o, out := r.Objective, r.Output
	switch {
	case r.Solver.Seed < 0:
		return &keyError{"solver.seed", fmt.Sprintf("must be 0 or more, not %d", r.Solver.Seed)}
	case out.NoRecord && (out.Detach || out.Out != ""):
		return &keyError{"output.no_record", "cannot go with --out or --detach, which need a record"}
	case r.Solver.Jobs > 1 && o.OutputFile != "" && !o.usesFolders():
		return &keyError{"solver.jobs", fmt.Sprintf("above 1 would have several evaluations write %s at once: add --folders", o.OutputFile)}
	}
	if err := r.checkOpenFiles(); err != nil {
		return err
	}
	wrong, ok := errors.AsType[*engine.SettingError](r.Settings().Validate(r.X0()))
	if !ok {
		return nil
	}
	name := cmp.Or(map[string]string{"x0": "start", "differences": "diff"}[wrong.Setting], wrong.Setting)
	switch {
	case wrong.Parameter > 0:
		return &keyError{fmt.Sprintf("parameter.%d.%s", wrong.Parameter, name), wrong.Problem}
	case name == "start":
		return &keyError{"parameter.start", wrong.Problem}
	case r.field("solver." + name).IsValid():
		return &keyError{"solver." + name, wrong.Problem}
	}
	return &keyError{"tuning." + name, wrong.Problem}
}

// checkOpenFiles refuses jobs whose pipes this process could not hold.
func (r *Run) checkOpenFiles() error {
	const ownFiles, filesPerJob = 16, 5
	var limit syscall.Rlimit
	if len(r.Objective.Command) == 0 || r.Solver.Jobs <= 1 || syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) != nil {
		return nil
	}
	allowed := int(min(limit.Cur, math.MaxInt32))
	most := max(1, (allowed-ownFiles)/filesPerJob)
	if r.Solver.Jobs > most {
		return &keyError{"solver.jobs", fmt.Sprintf("can be at most %d under the limit of %d open files, not %d: lower it, or raise ulimit -n", most, allowed, r.Solver.Jobs)}
	}
	return nil
}

// firstSet returns the first of the objective's keys that has a value, or "".
func (r *Run) firstSet(names ...string) string {
	for _, name := range names {
		key := "objective." + name
		if !r.field(key).IsZero() {
			return key
		}
	}
	return ""
}

// perEvaluation lists the keys that need a process for each point.
var perEvaluation = []string{"protocol", "output_file", "folders", "templates", "copy", "link", "stdin", "ignore_exit_code"}

func (r *Run) checkBuiltIn() error {
	o := r.Objective
	if o.Problem == "" {
		return nil
	}
	ofPrograms := []string{"worker", "value", "responses", "constraints", "residuals", "data", "analysis_components", "aprepro", "pattern", "column", "fail_on", "slurm", "slurm_args", "dir"}
	key := r.firstSet(slices.Concat(perEvaluation, ofPrograms)...)
	if key != "" {
		return &keyError{key, "is for a program of your own, not for a built-in problem"}
	}
	if _, err := problems.ParseNoise(o.Noise); err != nil && o.Noise != "" {
		return &keyError{"objective.noise", err.Error()}
	}
	return nil
}

func (r *Run) checkProgram() error {
	o := r.Objective
	if o.Problem != "" {
		return nil
	}
	key := r.firstSet("noise", "dim")
	if key != "" {
		return &keyError{key, "is for built-in problems only; a known noise of your own program goes in --noise-level"}
	}
	key = r.firstSet(perEvaluation...)
	if key != "" && o.Worker {
		return &keyError{key, "needs one process per point, and cannot go with a worker"}
	}
	spec, err := r.Program()
	if err != nil {
		return err
	}
	switch info, dirErr := os.Stat(o.Dir); {
	case o.Command[0] == "":
		return &keyError{"objective.command", "must begin with a program"}
	case dirErr != nil || !info.IsDir():
		return &keyError{"objective.dir", fmt.Sprintf("must be a folder, and %s is none", o.Dir)}
	case !slices.Contains([]blackbox.Protocol{"", blackbox.NOMAD, blackbox.Dakota}, o.Protocol):
		return &keyError{"objective.protocol", fmt.Sprintf("must be nomad or dakota, not %q", o.Protocol)}
	case o.Protocol == blackbox.Dakota && r.firstSet("pattern", "column", "output_file") != "":
		return &keyError{r.firstSet("pattern", "column", "output_file"), "cannot go with a Dakota driver, whose results file holds the value"}
	case o.Protocol != blackbox.Dakota && r.firstSet("analysis_components", "aprepro") != "":
		return &keyError{r.firstSet("analysis_components", "aprepro"), "is for a Dakota driver: add --protocol dakota"}
	case o.Pattern != "" && o.Column != 0:
		return &keyError{"objective.column", "and a pattern cannot both choose the value: drop one"}
	case o.Worker && spec.PointInArguments():
		return &keyError{"objective.command", "has a {field}, but a worker reads its points and seeds from stdin: drop the field"}
	case o.SlurmArgs != "" && !o.Slurm:
		return &keyError{"objective.slurm_args", "has no effect without --slurm"}
	}
	if _, err := exec.LookPath("srun"); o.Slurm && err != nil {
		return &keyError{"objective.slurm", "needs srun, which is not on PATH: run fdlm on a node of the cluster"}
	}
	if err := checkFiles(spec); err != nil {
		return err
	}
	return r.ReadRounding()
}

func checkFiles(spec blackbox.Spec) error {
	taken := map[string]bool{}
	for _, list := range []struct {
		key   string
		paths []string
		name  func(string) string
	}{{"objective.templates", spec.Templates, blackbox.FilledName}, {"objective.copy", spec.Copy, filepath.Base}, {"objective.link", spec.Link, filepath.Base}} {
		for _, path := range list.paths {
			name := list.name(path)
			switch _, err := os.Stat(path); {
			case err != nil:
				return &keyError{list.key, fmt.Sprintf("names %s, which cannot be used: %v", path, errors.Unwrap(err))}
			case taken[name]:
				return &keyError{list.key, fmt.Sprintf("would put a second %s into the evaluation's folder: list it once", name)}
			case list.key == "objective.link" && name == spec.OutputFile:
				return &keyError{list.key, fmt.Sprintf("would have all evaluations share the output file %s: drop it", name)}
			}
			taken[name] = true
		}
	}
	if _, err := blackbox.LoadStdin(spec); err != nil {
		return &keyError{"objective.stdin", fmt.Sprintf("cannot be used: %v", err)}
	}
	if _, err := blackbox.New(spec, blackbox.Options{}); err != nil {
		return &keyError{"objective.templates", fmt.Sprintf("cannot be used: %v", err)}
	}
	return nil
}
