// Package blackbox evaluates a user's program: it hands over a point, runs the
// program here or through Slurm, and reads the value back.
package blackbox

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"fdlm/engine"
	"fdlm/internal/output"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
	"fdlm/internal/text"
)

// Protocol is the convention by which a program takes its point and gives its value.
type Protocol string

// The protocols. The zero value is fdlm's own.
const (
	NOMAD  Protocol = "nomad"  // program FILE, with a line of outputs on stdout
	Dakota Protocol = "dakota" // driver PARAMS RESULTS
)

// Spec describes how to call a program. Its relative paths start at Dir.
type Spec struct {
	Command []string
	Dir     string
	// Names are the parameters', in order.
	Names    []string
	Worker   bool
	Protocol Protocol
	// Seeded hands the program each call's seed.
	Seeded bool

	// AnalysisComponents and Aprepro are for a Dakota driver's parameters file.
	AnalysisComponents []string
	Aprepro            bool

	// The numbers are read from OutputFile, or else stdout. Roles makes f of them.
	output.Format
	OutputFile string
	Roles      roles.Roles
	// Because says why a list must have the format's Rows. Without those, the first answer decides.
	Because string
	// FailOn finds the lines that tell of a failure. IgnoresExitCode lets only those, a signal or a missing value tell of one.
	FailOn          []*regexp.Regexp
	IgnoresExitCode bool
	// Remarks are told at the first call.
	Remarks []Hint

	// Stdin is a template that takes the place of the line of values.
	Stdin string

	// Folders runs each evaluation in a folder of its own, which is given these files.
	Folders               bool
	Templates, Copy, Link []string

	Timeout   time.Duration
	Slurm     bool
	SlurmArgs []string
	// Budget is the most calls, for Slurm's limit on steps.
	Budget int
}

// wanted names what the program must print.
func (spec Spec) wanted() string {
	if spec.IsList {
		return "numbers"
	}
	if len(spec.Responses) == 0 {
		return "one number"
	}
	return text.List(spec.Responses)
}

// The concerns of this package.
const (
	AboutOutputs engine.Concern = "outputs"
	AboutData    engine.Concern = "data"
	aboutSteps   engine.Concern = "slurm-steps"
)

// Hint is advice for the user. With a concern, it is a warning.
type Hint struct {
	Text    string
	Concern engine.Concern
}

// Options connects an objective to its run.
type Options struct {
	// Scratch is the folder for the evaluations' files. It is made when needed, and removed if empty at the end.
	Scratch string
	Jobs    int
	// Hint receives advice for the user. It may be called from any evaluation.
	Hint func(Hint)
	// Owner marks the run's processes and files, so that a later process can clear them. The default is random.
	Owner string
	// IsRecord, which may be nil, tells the folders that hold runs. They are never copied.
	IsRecord func(dir string) bool
}

// Objective is an [engine.Evaluator] that is safe for concurrent use.
type Objective struct {
	spec      Spec
	options   Options
	templates []template
	stdin     string
	// plainFields lists the parameters that the templates have without a format.
	plainFields []int
	truncation  truncationWatch
	firstCall   sync.Once
	// leavesSeedField is true if the command or a template has {seed}, and nothing fills it.
	leavesSeedField bool
	launcher        *launcher
	workers         workerPool

	hinted sync.Map
	// hasWorked is true once an evaluation has given its numbers.
	hasWorked atomic.Bool
	// listed is the count of the first list.
	listed atomic.Int64
}

// New reads the templates, and starts nothing yet.
func New(spec Spec, options Options) (*Objective, error) {
	spec.IsDriver = spec.Protocol == NOMAD
	spec.Parameters = len(spec.Names)
	if spec.IsDriver && !spec.Roles.IsFit { // NOMAD reads only its objective and its constraints
		for i := range spec.Responses {
			spec.MayLack = append(spec.MayLack, i != spec.Roles.Value && !slices.ContainsFunc(spec.Roles.Limits, func(l roles.Limit) bool { return l.Output == i }))
		}
	}
	options.Owner = cmp.Or(options.Owner, rand.Text())
	templates, err := loadTemplates(spec)
	if err != nil {
		return nil, err
	}
	stdin, err := LoadStdin(spec)
	if err != nil {
		return nil, err
	}
	o := &Objective{spec: spec, options: options, templates: templates, stdin: stdin, launcher: newLauncher(spec, options)}
	o.leavesSeedField, o.plainFields = spec.leavesSeedField(o.texts()...), o.findPlainFields()
	return o, nil
}

// Evaluate returns the program's value, or a [*Failure].
func (o *Objective) Evaluate(ctx context.Context, call engine.Call) (float64, error) {
	f, _, err := o.Respond(ctx, call)
	return f, err
}

// Respond also returns the outputs, if they have names or are a list.
func (o *Objective) Respond(ctx context.Context, call engine.Call) (f float64, responses []float64, err error) {
	o.firstCall.Do(func() { o.introduce(ctx) })
	f, responses, err = o.respond(ctx, call)
	if err == nil {
		o.watchTruncation(call, f)
	} else if ctx.Err() == nil {
		o.watchTruncation(call, math.NaN())
	}
	return f, responses, err
}

// introduce tells what is known before any call.
func (o *Objective) introduce(ctx context.Context) {
	for _, remark := range o.spec.Remarks {
		o.tell(remark.Text, remark)
	}
	if o.leavesSeedField {
		o.warn(aboutSeedField, idleSeedField)
	}
	o.adviseOnSteps(ctx)
}

// format holds a list to the count of the first.
func (o *Objective) format() output.Format {
	format := o.spec.Format
	if format.Rows == 0 {
		format.Rows = max(0, int(o.listed.Load())-len(format.Responses))
	}
	return format
}

func (o *Objective) respond(ctx context.Context, call engine.Call) (f float64, responses []float64, err error) {
	ask := o.runCommand
	if o.spec.Worker {
		ask = o.askWorker
	}
	r, err := ask(ctx, call)
	if err != nil {
		return 0, nil, err
	}
	problem := o.misfit(r)
	if problem != "" {
		return 0, nil, &Failure{Command: o.spec.Command, Reason: problem}
	}
	f = o.spec.Roles.F(r.Values)
	if !numeric.IsFinite(f) {
		return 0, nil, &Failure{Command: o.spec.Command, Reason: "gave residuals whose squares overflow"}
	}
	o.hasWorked.Store(true)
	if r.Doubt != "" && o.spec.Rows == 0 { // a count that suits the data leaves none
		o.warn(AboutOutputs, r.Doubt)
	}
	if o.spec.Protocol == Dakota && o.spec.IsList && o.spec.Rows == 0 && len(r.Values) == 1 {
		o.warn(AboutOutputs, oneFunctionDoubt)
	}
	if r.IsUnlabelled && o.spec.Protocol == "" { // a driver's constraints come last by its convention
		o.warn(AboutOutputs, o.spec.UnlabelledDoubt(r))
	}
	if len(o.spec.Responses) == 0 && !o.spec.IsList {
		return r.Values[0], nil, nil
	}
	return f, r.Values, nil
}

// Expect takes the count of a list from an answer that an earlier process has recorded.
func (o *Objective) Expect(count int) { o.listed.Store(int64(count)) }

// misfit says why that many numbers cannot be the residuals of this fit, or is empty.
func (o *Objective) misfit(r output.Reading) string {
	if !o.spec.IsList {
		return ""
	}
	o.listed.CompareAndSwap(0, int64(len(r.Values)))
	named := len(o.spec.Responses)
	count, first := len(r.Values)-named, int(o.listed.Load())-named
	gave := "gave " + text.Count(count, "number")
	if r.IsUnlabelled {
		gave = fmt.Sprintf("gave no number labelled %s, and a list that leaves %d without that", text.List(o.spec.Responses), count)
	}
	switch {
	case o.spec.Rows > 0 && count != o.spec.Rows:
		return strings.TrimSuffix(fmt.Sprintf("%s, but %s: it must give a prediction for each. %s", gave, o.spec.Because, strings.TrimSuffix(r.Doubt, ".")), ". ")
	case o.spec.Rows == 0 && count != first:
		return fmt.Sprintf("%s, and %d in its first answer: it must give the same residuals at every point", gave, first)
	}
	return ""
}

// Release ends the workers and all that evaluations have left running, and returns what that
// has shown. No evaluation may be under way, but new ones may follow.
func (o *Objective) Release() []Hint {
	hadMore := o.workers.stopAll()
	o.launcher.sweep()
	removeIfEmpty(o.options.Scratch)
	if hadMore {
		return []Hint{{leftOverHint, AboutOutputs}}
	}
	return nil
}

// ClearLeftovers ends the processes of an owner that was killed, and removes the files of its evaluations, but for those to keep.
func (o *Objective) ClearLeftovers(keep func(index int) bool) {
	family{marker: o.launcher.marker}.terminate(plainNotice)
	if o.spec.Protocol == Dakota {
		releaseClaims(o.spec.Dir, o.options.Owner)
	}
	clearFolders(o.options.Scratch, keep)
}

// hint gives each piece of advice once.
func (o *Objective) hint(text string) { o.tell(text, Hint{Text: text}) }

// warn gives one warning for each concern.
func (o *Objective) warn(concern engine.Concern, text string) {
	o.tell(string(concern), Hint{text, concern})
}

func (o *Objective) tell(key string, hint Hint) {
	if _, given := o.hinted.LoadOrStore(key, true); !given && o.options.Hint != nil {
		o.options.Hint(hint)
	}
}
