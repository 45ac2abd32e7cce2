// Package blackbox evaluates a user's program: it hands over a point, runs the
// program here or through Slurm, and reads the value back.
package blackbox

import (
	"cmp"
	"context"
	"regexp"
	"sync"
	"time"

	"fdlm/engine"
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

	// The value is read from OutputFile, or else stdout, by Pattern, or else from Column
	// (counting from 1, or from -1 backwards), or else from a line of its own.
	OutputFile string
	Pattern    *regexp.Regexp
	Column     int

	// Folders runs each evaluation in a folder of its own, which is given these files.
	Folders               bool
	Templates, Copy, Link []string

	Timeout   time.Duration
	Slurm     bool
	SlurmArgs []string
}

// Options connects an objective to its run.
type Options struct {
	// Scratch is the folder for the evaluations' files. It is made when needed, and removed if empty at the end.
	Scratch string
	Jobs    int
	// Hint receives advice for the user. It may be called from any evaluation.
	Hint func(text string)
}

// Objective is an [engine.Evaluator] that is safe for concurrent use.
type Objective struct {
	spec      Spec
	options   Options
	templates []template
	launcher  *launcher
	workers   workerPool

	hinted sync.Map
}

// New reads the templates, and starts nothing yet.
func New(spec Spec, options Options) (*Objective, error) {
	if spec.Protocol == NOMAD && spec.Pattern == nil {
		spec.Column = cmp.Or(spec.Column, 1)
	}
	templates, err := loadTemplates(spec)
	if err != nil {
		return nil, err
	}
	return &Objective{spec: spec, options: options, templates: templates, launcher: newLauncher(spec)}, nil
}

// Evaluate returns the program's value, or a [*Failure].
func (o *Objective) Evaluate(ctx context.Context, call engine.Call) (float64, error) {
	if o.spec.Worker {
		return o.askWorker(ctx, call)
	}
	return o.runCommand(ctx, call)
}

// Release ends the workers and all that evaluations have left running. No
// evaluation may be under way, but new ones may follow.
func (o *Objective) Release() {
	o.workers.stopAll()
	o.launcher.sweep()
	removeIfEmpty(o.options.Scratch)
}

// hint gives each kind of advice once.
func (o *Objective) hint(text string) {
	if _, given := o.hinted.LoadOrStore(text, true); !given && o.options.Hint != nil {
		o.options.Hint(text)
	}
}
