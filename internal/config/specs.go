package config

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/pflag"
)

// topic is the heading under which the help lists a flag.
type topic string

const (
	aboutParameters topic = "Parameters"
	aboutProgram    topic = "Running your program"
	aboutOutputs    topic = "Its value, other outputs and constraints"
	aboutFitting    topic = "Fitting"
	aboutSolver     topic = "Solving and stopping"
	aboutParallel   topic = "Parallel and cluster runs"
	aboutShowing    topic = "Showing and recording"
	aboutBuiltIn    topic = "Built-in problems"
)

// topics is in the order of the help. A command's own flags have none.
var topics = []topic{"", aboutParameters, aboutProgram, aboutOutputs, aboutFitting, aboutSolver, aboutParallel, aboutShowing, aboutBuiltIn}

// flagSpec ties a flag to its key. The word in backquotes names the flag's value.
type flagSpec struct {
	topic            topic
	name, key, usage string
}

var objectiveFlags = []flagSpec{
	{aboutBuiltIn, "problem", "objective.problem", "minimize the built-in problem `NAME` (see fdlm problems)"},
	{aboutBuiltIn, "dim", "objective.dim", "give rosenbrock `N` parameters"},
	{aboutBuiltIn, "noise", "objective.noise", "add noise `KIND:XI` to a built-in problem: stoch-add, stoch-mult, det-add, det-mult"},
	{aboutOutputs, "maximize", "objective.maximize", "look for the largest value"},
	{aboutProgram, "worker", "objective.worker", "the command is long-lived: it answers each line on stdin with a value"},
	{aboutProgram, "seeded", "objective.seeded", "hand each call a seed: in {seed} and FDLM_SEED, or last on a worker's line"},
	{aboutProgram, "protocol", "objective.protocol", "call the command as `nomad` or dakota would"},
	{aboutProgram, "analysis-component", "objective.analysis_components", "pass `TEXT` to a Dakota driver (repeatable)"},
	{aboutProgram, "aprepro", "objective.aprepro", "write a Dakota driver's parameters in the aprepro format"},
	{aboutOutputs, "responses", "objective.responses", "call the numbers that one call gives `a,b,r1..r9`, and record them all"},
	{aboutOutputs, "value", "objective.value", "optimize the response `NAME` (default: the first)"},
	{aboutOutputs, "constraint", "objective.constraints", "keep a response to a `LIMIT`, such as 'stress <= 5000' or 'c* <= 0' (repeatable)"},
	{aboutFitting, "residuals", "objective.residuals", "the program prints residuals: minimize the sum of their squares"},
	{aboutFitting, "data", "objective.data", "the program prints a prediction for each row of the table `FILE`: fit them"},
	{aboutFitting, "observed", "objective.observed", "the data's measured values are in column `COL`, a name or a number"},
	{aboutFitting, "sigma", "objective.sigma", "their standard deviations are in column `COL`"},
	{aboutFitting, "against", "objective.against", "plot the fit against column `COL`"},
	{aboutFitting, "skip-missing", "objective.skip_missing", "leave out the rows without a value, or with a sigma of 0"},
	{aboutFitting, "sheet", "objective.sheet", "the workbook's table is on sheet `NAME`"},
	{aboutFitting, "lines", "objective.lines", "the data are on lines `A-B,C,...` of the file"},
	{aboutFitting, "separator", "objective.separator", "`SEP` divides the data's cells: comma, semicolon, tab, bar, blank, gap or none"},
	{aboutFitting, "decimal", "objective.decimal", "the data's decimal `MARK`: point or comma"},
	{aboutFitting, "list", "objective.list", "fit the list that the program labels `NAME`"},
	{aboutOutputs, "pattern", "objective.pattern", "the value is the first group of the last match of `REGEX`"},
	{aboutOutputs, "column", "objective.column", "the value is in column `N` of the last row of numbers (-1: the last)"},
	{aboutOutputs, "output-file", "objective.output_file", "read the value from `FILE` instead of stdout"},
	{aboutProgram, "folders", "objective.folders", "run each evaluation in a folder of its own"},
	{aboutProgram, "template", "objective.templates", "fill the {name} fields of `FILE` into each evaluation's folder (repeatable)"},
	{aboutProgram, "copy", "objective.copy", "copy `PATH` into each evaluation's folder (repeatable)"},
	{aboutProgram, "link", "objective.link", "link `PATH` into each evaluation's folder (repeatable)"},
	{aboutProgram, "stdin", "objective.stdin", "fill the {name} fields of `FILE`, and send it to the program's stdin"},
	{aboutProgram, "fail-on", "objective.fail_on", "a call has failed if a line of its output matches `REGEX` (repeatable)"},
	{aboutProgram, "ignore-exit-code", "objective.ignore_exit_code", "take a call's value whatever its exit code, as Dakota does"},
	{aboutProgram, "timeout", "objective.timeout", "fail an evaluation after `DURATION`, such as 90s"},
	{aboutParallel, "slurm", "objective.slurm", "evaluate through srun"},
	{aboutParallel, "slurm-args", "objective.slurm_args", "further `ARGS` for srun (repeatable)"},
	{aboutParallel, "jobs", "solver.jobs", "run `N` evaluations at once (default 1)"},
	{aboutSolver, "seed", "solver.seed", "the seed `N` of all random choices (default 1)"},
	{aboutShowing, "json", "output.json", "no monitor, and print one JSON object"},
}

var parameterFlags = []flagSpec{
	{aboutParameters, "x0", "parameter.start", "start at `A,B,...`; 50*0.5 repeats a value"},
	{aboutParameters, "names", "parameter.name", "call the parameters `a,b,...` (default x1,x2,...)"},
	{aboutParameters, "lower", "parameter.lower", "lower bounds `A,B,...`, or one for all; - for none"},
	{aboutParameters, "upper", "parameter.upper", "upper bounds `A,B,...`, or one for all; - for none"},
	{aboutParameters, "scale", "parameter.scale", "typical sizes `A,B,...`; 0 to go by the start"},
	{aboutParameters, "log-scale", "parameter.log_scale", "search the parameters named `a,b,...` on a log scale"},
	{aboutParameters, "fix", "parameter.fix", "hold the parameter `NAME` at its start (repeatable)"},
}

var runFlags = []flagSpec{
	{aboutSolver, "method", "solver.method", "the solver: `adaptive`, paper, least-squares or constrained (default: by the objective)"},
	{aboutSolver, "diff", "solver.diff", "the differences: `auto` (default; paper: forward), forward or central"},
	{aboutSolver, "noise-level", "solver.noise_level", "the noise's standard deviation `E`, if known; 0 for a smooth function"},
	{aboutSolver, "starts", "solver.starts", "make `N` starts, the given one and then drawn ones, and list the minima that they reach"},
	{aboutSolver, "budget", "solver.budget", "call the objective at most `N` times (default 100 a parameter; more with --batch or --starts)"},
	{aboutSolver, "max-time", "solver.max_time", "stop after `DURATION`, such as 2h"},
	{aboutSolver, "target", "solver.target", "stop once f is at or below `F`"},
	{aboutSolver, "tolerance", "solver.tolerance", "stop once what is left to gain is shown to be below `T`"},
	{aboutSolver, "keep-going", "solver.keep_going", "spend the budget, even at the noise floor"},
	{aboutProgram, "retries", "solver.retries", "try a failed evaluation `N` more times"},
	{aboutParallel, "batch", "solver.batch", "plan for `N` evaluations at a time, and spend calls to finish sooner; implies --jobs N"},
	{aboutShowing, "headless", "output.headless", "no monitor: one line per iteration on stderr"},
	{aboutShowing, "pace", "output.pace", "wait `DURATION` after each iteration (default 250ms when watching a built-in problem)"},
	{aboutShowing, "out", "output.out", "record the run in `DIR` (default: a new folder under fdlm-runs)"},
	{aboutShowing, "no-record", "output.no_record", "record nothing"},
	{aboutShowing, "detach", "output.detach", "run in the background, and print the run's folder"},
}

const topicAnnotation = "topic"

func setTopic(flags *pflag.FlagSet, name string, t topic) {
	flags.Lookup(name).Annotations = map[string][]string{topicAnnotation: {string(t)}}
}

// FlagsByTopic describes the flags in lines of that width.
func FlagsByTopic(flags *pflag.FlagSet, width int) string {
	var sections []string
	for _, t := range topics {
		group := pflag.NewFlagSet("", pflag.ContinueOnError)
		group.SortFlags = false
		flags.VisitAll(func(flag *pflag.Flag) {
			if strings.Join(flag.Annotations[topicAnnotation], "") == string(t) {
				group.AddFlag(flag)
			}
		})
		if group.HasFlags() {
			sections = append(sections, fmt.Sprintf("%s:\n%s", cmp.Or(t, "Flags"), group.FlagUsagesWrapped(width)))
		}
	}
	return strings.TrimSpace(strings.Join(sections, "\n"))
}
