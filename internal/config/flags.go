package config

import (
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// flagSpec ties a flag to its key. The word in backquotes names the flag's value.
type flagSpec struct{ name, key, usage string }

var objectiveFlags = []flagSpec{
	{"problem", "objective.problem", "minimize the built-in problem `NAME` (see fdlm problems)"},
	{"dim", "objective.dim", "give rosenbrock `N` parameters"},
	{"noise", "objective.noise", "add noise `KIND:XI` to a built-in problem: stoch-add, stoch-mult, det-add, det-mult"},
	{"maximize", "objective.maximize", "look for the largest value"},
	{"worker", "objective.worker", "the command is long-lived: it answers each line on stdin with a value"},
	{"protocol", "objective.protocol", "call the command as `nomad` or dakota would"},
	{"analysis-component", "objective.analysis_components", "pass `TEXT` to a Dakota driver (repeatable)"},
	{"aprepro", "objective.aprepro", "write a Dakota driver's parameters in the aprepro format"},
	{"responses", "objective.responses", "call the numbers that one call gives `a,b,...`, and record them all"},
	{"value", "objective.value", "optimize the response `NAME` (default: the first)"},
	{"constraint", "objective.constraints", "keep a response to a `LIMIT`, such as 'stress <= 5000' (repeatable)"},
	{"residuals", "objective.residuals", "the program prints residuals: minimize the sum of their squares"},
	{"data", "objective.data", "the program prints a prediction for each row of the table `FILE`: fit them"},
	{"observed", "objective.observed", "the data's measured values are in column `COL`, a name or a number"},
	{"sigma", "objective.sigma", "their standard deviations are in column `COL`"},
	{"against", "objective.against", "plot the fit against column `COL`"},
	{"pattern", "objective.pattern", "the value is the first group of the last match of `REGEX`"},
	{"column", "objective.column", "the value is in column `N` of the last row of numbers (-1: the last)"},
	{"output-file", "objective.output_file", "read the value from `FILE` instead of stdout"},
	{"folders", "objective.folders", "run each evaluation in a folder of its own"},
	{"template", "objective.templates", "fill the {name} fields of `FILE` into each evaluation's folder (repeatable)"},
	{"copy", "objective.copy", "copy `PATH` into each evaluation's folder (repeatable)"},
	{"link", "objective.link", "link `PATH` into each evaluation's folder (repeatable)"},
	{"timeout", "objective.timeout", "fail an evaluation after `DURATION`, such as 90s"},
	{"slurm", "objective.slurm", "evaluate through srun"},
	{"slurm-args", "objective.slurm_args", "further `ARGS` for srun (repeatable)"},
	{"jobs", "solver.jobs", "run `N` evaluations at once (default 1)"},
	{"seed", "solver.seed", "the seed `N` of all random choices (default 1)"},
	{"json", "output.json", "no monitor, and print one JSON object"},
}

var parameterFlags = []flagSpec{
	{"x0", "parameter.start", "start at `A,B,...`"},
	{"names", "parameter.name", "call the parameters `a,b,...` (default x1,x2,...)"},
	{"lower", "parameter.lower", "lower bounds `A,B,...`, or one for all; -inf for none"},
	{"upper", "parameter.upper", "upper bounds `A,B,...`, or one for all; inf for none"},
	{"scale", "parameter.scale", "typical sizes `A,B,...`; 0 to go by the start"},
	{"log-scale", "parameter.log_scale", "search the parameters named `a,b,...` on a log scale"},
}

var runFlags = []flagSpec{
	{"method", "solver.method", "the solver: `adaptive`, paper, least-squares or constrained (default: by the objective)"},
	{"diff", "solver.diff", "the differences: `auto` (default; paper: forward), forward or central"},
	{"noise-level", "solver.noise_level", "the noise's standard deviation `E`, if known; 0 for a smooth function"},
	{"budget", "solver.budget", "call the objective at most `N` times (default 100 a parameter)"},
	{"max-time", "solver.max_time", "stop after `DURATION`, such as 2h"},
	{"target", "solver.target", "stop once f is at or below `F`"},
	{"keep-going", "solver.keep_going", "spend the budget, even at the noise floor"},
	{"retries", "solver.retries", "try a failed evaluation `N` more times"},
	{"headless", "output.headless", "no monitor: one line per iteration on stderr"},
	{"pace", "output.pace", "wait `DURATION` after each iteration (default 250ms when watching a built-in problem)"},
	{"out", "output.out", "record the run in `DIR` (default: a new folder under fdlm-runs)"},
	{"no-record", "output.no_record", "record nothing"},
	{"detach", "output.detach", "run in the background, and print the run's folder"},
}

// AddObjectiveFlags adds the flags that describe an objective and its parameters.
func AddObjectiveFlags(flags *pflag.FlagSet) {
	flags.String("config", "", "read settings from `FILE` (default ./config.toml, if no objective is named)")
	for _, spec := range parameterFlags {
		flags.StringArray(spec.name, nil, spec.usage)
	}
	addFlags(flags, objectiveFlags)
}

// AddRunFlags adds the flags that matter only when minimizing.
func AddRunFlags(flags *pflag.FlagSet) { addFlags(flags, runFlags) }

// AddResumeFlags adds the flags that may change when a run is resumed.
func AddResumeFlags(flags *pflag.FlagSet) {
	changeable := []string{"budget", "keep-going", "jobs", "max-time", "timeout", "headless", "json", "pace", "detach"}
	addFlags(flags, slices.DeleteFunc(slices.Concat(objectiveFlags, runFlags), func(spec flagSpec) bool { return !slices.Contains(changeable, spec.name) }))
	flags.Lookup("budget").Usage = "the new total `N` of evaluations"
	flags.Lookup("jobs").Usage = "run `N` evaluations at once (default: as before)"
}

// Override lays the flags over the settings of a recorded run.
func Override(run Run, flags *pflag.FlagSet) (Run, error) {
	l := &loader{run: run, flags: map[string]string{}}
	err := l.applyFlags(flags)
	if err == nil {
		err = l.run.checkSettings()
	}
	return l.run, l.locate(err)
}

func (r *Run) field(key string) reflect.Value {
	place := splitKey(key)
	table, _ := fieldByKey(reflect.ValueOf(r).Elem(), place.table)
	if place.entry > 0 {
		table = table.Index(place.entry - 1)
	}
	field, _ := fieldByKey(table, place.name)
	return field
}

func addFlags(flags *pflag.FlagSet, specs []flagSpec) {
	flags.SortFlags = false
	for _, spec := range specs {
		switch kind := new(Run).field(spec.key).Kind(); {
		case kind == reflect.Bool:
			flags.Bool(spec.name, false, spec.usage)
		case kind == reflect.Slice, spec.name == "slurm-args":
			flags.StringArray(spec.name, nil, spec.usage)
		default:
			flags.String(spec.name, "", spec.usage)
		}
	}
}

func flagFor(key string) string {
	for _, spec := range slices.Concat(objectiveFlags, parameterFlags, runFlags) {
		if spec.key == key {
			return "--" + spec.name
		}
	}
	return key
}

func (l *loader) applyFlags(flags *pflag.FlagSet) error {
	for _, spec := range slices.Concat(objectiveFlags, runFlags) {
		if !flags.Changed(spec.name) {
			continue
		}
		l.flags[spec.key] = "--" + spec.name
		field, given := l.run.field(spec.key), flags.Lookup(spec.name).Value
		list, isRepeatable := given.(pflag.SliceValue)
		if isRepeatable && field.Kind() == reflect.String {
			field.SetString(strings.Join(list.GetSlice(), " "))
		} else if isRepeatable {
			field.Set(reflect.ValueOf(list.GetSlice()))
		} else if err := assignText(field, spec.key, given.String()); err != nil {
			return err
		}
	}
	return nil
}

// assignText gives a flag's text the type that it would have in a file, and so the same checks.
func assignText(field reflect.Value, key, word string) error {
	if field.Kind() == reflect.String {
		return assign(field, key, word)
	}
	return assign(field, key, typed(word))
}
