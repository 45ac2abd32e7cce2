// Package config turns a config file and flags into one checked description of a run.
package config

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"time"

	"github.com/BurntSushi/toml"
	"github.com/google/shlex"

	"fdlm/engine"
	"fdlm/engine/noise"
	"fdlm/internal/blackbox"
	"fdlm/internal/feed"
	"fdlm/internal/ledger"
	"fdlm/internal/output"
	"fdlm/internal/table"
	"fdlm/internal/text"
	"fdlm/problems"
)

// Run has the shape of the config file. The journal stores it under the same names.
type Run struct {
	Objective  Objective     `toml:"objective" json:"objective"`
	Parameters []Parameter   `toml:"parameter" json:"parameter"`
	Solver     Solver        `toml:"solver" json:"solver"`
	Tuning     engine.Tuning `toml:"tuning" json:"tuning"`
	Output     Output        `toml:"output,omitempty" json:"output,omitzero"`

	// Data holds the columns of the objective's data file, or is nil. The journal has a record of its own for it.
	Data *table.Data `toml:"-" json:"-"`
	// Rounding is nil, or says how the formats of fields round each parameter.
	Rounding []noise.Rounding `toml:"-" json:"-"`
}

// Objective is a built-in problem or a user's program; see [blackbox.Spec].
type Objective struct {
	Problem string `toml:"problem,omitempty" json:"problem,omitzero"`
	Dim     int    `toml:"dim,omitzero" json:"dim,omitzero"`
	Noise   string `toml:"noise,omitempty" json:"noise,omitzero"`

	Command        []string          `toml:"command,omitempty" json:"command,omitzero"`
	Dir            string            `toml:"dir,omitempty" json:"dir,omitzero"`
	Worker         bool              `toml:"worker,omitempty" json:"worker,omitzero"`
	Seeded         bool              `toml:"seeded,omitempty" json:"seeded,omitzero"`
	Protocol       blackbox.Protocol `toml:"protocol,omitempty" json:"protocol,omitzero"`
	Responses      []string          `toml:"responses,omitempty" json:"responses,omitzero"`
	Value          string            `toml:"value,omitempty" json:"value,omitzero"`
	Pattern        string            `toml:"pattern,omitempty" json:"pattern,omitzero"`
	Column         int               `toml:"column,omitzero" json:"column,omitzero"`
	OutputFile     string            `toml:"output_file,omitempty" json:"output_file,omitzero"`
	Folders        bool              `toml:"folders,omitempty" json:"folders,omitzero"`
	Templates      []string          `toml:"templates,omitempty" json:"templates,omitzero"`
	Copy           []string          `toml:"copy,omitempty" json:"copy,omitzero"`
	Link           []string          `toml:"link,omitempty" json:"link,omitzero"`
	Stdin          string            `toml:"stdin,omitempty" json:"stdin,omitzero"`
	FailOn         []string          `toml:"fail_on,omitempty" json:"fail_on,omitzero"`
	IgnoreExitCode bool              `toml:"ignore_exit_code,omitempty" json:"ignore_exit_code,omitzero"`
	Timeout        Duration          `toml:"timeout,omitzero" json:"timeout,omitzero"`
	Slurm          bool              `toml:"slurm,omitempty" json:"slurm,omitzero"`
	SlurmArgs      string            `toml:"slurm_args,omitempty" json:"slurm_args,omitzero"`

	Constraints []string `toml:"constraints,omitempty" json:"constraints,omitzero"`

	Residuals bool   `toml:"residuals,omitempty" json:"residuals,omitzero"`
	Data      string `toml:"data,omitempty" json:"data,omitzero"`
	Observed  string `toml:"observed,omitempty" json:"observed,omitzero"`
	Sigma     string `toml:"sigma,omitempty" json:"sigma,omitzero"`
	Against   string `toml:"against,omitempty" json:"against,omitzero"`
	List      string `toml:"list,omitempty" json:"list,omitzero"`

	Sheet       string          `toml:"sheet,omitempty" json:"sheet,omitzero"`
	Lines       string          `toml:"lines,omitempty" json:"lines,omitzero"`
	Separator   table.Separator `toml:"separator,omitempty" json:"separator,omitzero"`
	Decimal     table.Mark      `toml:"decimal,omitempty" json:"decimal,omitzero"`
	SkipMissing bool            `toml:"skip_missing,omitempty" json:"skip_missing,omitzero"`

	AnalysisComponents []string `toml:"analysis_components,omitempty" json:"analysis_components,omitzero"`
	Aprepro            bool     `toml:"aprepro,omitempty" json:"aprepro,omitzero"`

	Maximize bool `toml:"maximize,omitempty" json:"maximize,omitzero"`
}

func (o Objective) usesFolders() bool {
	return o.Folders || len(o.Templates)+len(o.Copy)+len(o.Link) > 0
}

// Parameter is one input of the objective. A nil bound is none.
type Parameter struct {
	Name     string   `toml:"name" json:"name"`
	Start    *float64 `toml:"start" json:"start"`
	Lower    *float64 `toml:"lower" json:"lower,omitzero"`
	Upper    *float64 `toml:"upper" json:"upper,omitzero"`
	Scale    float64  `toml:"scale,omitzero" json:"scale,omitzero"`
	LogScale bool     `toml:"log_scale,omitempty" json:"log_scale,omitzero"`
	Fix      bool     `toml:"fix,omitempty" json:"fix,omitzero"`
}

// bound is the start of a fixed parameter, or else the given one, or else the infinity of that sign.
func (p Parameter) bound(given *float64, sign int) float64 {
	if p.Fix && p.Start != nil {
		return *p.Start
	}
	return *cmp.Or(given, new(math.Inf(sign)))
}

// Solver holds the fields of [engine.Settings] that concern the whole run.
type Solver struct {
	Method     engine.Method      `toml:"method" json:"method"`
	Diff       engine.Differences `toml:"diff" json:"diff"`
	NoiseLevel *float64           `toml:"noise_level" json:"noise_level,omitzero"`
	Starts     int                `toml:"starts,omitzero" json:"starts,omitzero"`
	Budget     int                `toml:"budget" json:"budget"`
	MaxTime    Duration           `toml:"max_time,omitzero" json:"max_time,omitzero"`
	Target     *float64           `toml:"target" json:"target,omitzero"`
	Tolerance  float64            `toml:"tolerance,omitzero" json:"tolerance,omitzero"`
	KeepGoing  bool               `toml:"keep_going,omitempty" json:"keep_going,omitzero"`
	Seed       int                `toml:"seed" json:"seed"`
	Jobs       int                `toml:"jobs" json:"jobs"`
	Batch      int                `toml:"batch,omitzero" json:"batch,omitzero"`
	Retries    int                `toml:"retries,omitzero" json:"retries,omitzero"`
}

// Output says how the run is shown and kept. Only the pace outlasts the process.
type Output struct {
	Pace     *Duration `toml:"pace" json:"pace,omitzero"`
	Headless bool      `toml:"headless,omitempty" json:"-"`
	JSON     bool      `toml:"json,omitempty" json:"-"`
	Out      string    `toml:"out,omitempty" json:"-"`
	NoRecord bool      `toml:"no_record,omitempty" json:"-"`
	Detach   bool      `toml:"detach,omitempty" json:"-"`

	// Source is the config file that was read, or empty. It has no key.
	Source string `toml:"-" json:"-"`
}

func column[T string | float64 | bool](parameters []Parameter, field func(Parameter) T) []T {
	values := make([]T, len(parameters))
	for i, p := range parameters {
		values[i] = field(p)
	}
	return values
}

// Names lists the parameters' names.
func (r Run) Names() []string {
	return column(r.Parameters, func(p Parameter) string { return p.Name })
}

// X0 is the start.
func (r Run) X0() []float64 {
	return column(r.Parameters, func(p Parameter) float64 { return *cmp.Or(p.Start, new(math.NaN())) })
}

// Settings are the solver's.
func (r Run) Settings() engine.Settings {
	s := r.Solver
	return engine.Settings{
		Method: s.Method, Differences: s.Diff, Maximize: r.Objective.Maximize, Constraints: r.Objective.constraints(),
		Lower:    column(r.Parameters, func(p Parameter) float64 { return p.bound(p.Lower, -1) }),
		Upper:    column(r.Parameters, func(p Parameter) float64 { return p.bound(p.Upper, 1) }),
		Scale:    column(r.Parameters, func(p Parameter) float64 { return p.Scale }),
		LogScale: column(r.Parameters, func(p Parameter) bool { return p.LogScale }),
		Rounding: r.Rounding,
		Names:    column(r.Parameters, func(p Parameter) string { return p.Name }),
		Starts:   s.Starts, Budget: s.Budget, MaxTime: time.Duration(s.MaxTime), Target: s.Target, Tolerance: s.Tolerance, KeepGoing: s.KeepGoing,
		NoiseLevel: s.NoiseLevel, Seed: uint64(s.Seed), Seeded: r.Objective.Seeded, Jobs: s.Jobs, Batch: s.Batch, Retries: s.Retries, Tuning: r.Tuning,
	}
}

// BuiltIn returns the problem and its noise, if the objective is no program.
func (r Run) BuiltIn() (problem problems.Problem, noise problems.Noise, ok bool) {
	problem, ok = r.Objective.builtIn()
	if ok && problem.Set == problems.Extended {
		var err error
		problem, err = problems.Rosenbrock(len(r.Parameters))
		ok = err == nil
	}
	noise, _ = problems.ParseNoise(r.Objective.Noise) // none, if there is no text
	return problem, noise, ok && len(problem.X0) == len(r.Parameters)
}

// Program describes how to call the user's program.
func (r Run) Program() (blackbox.Spec, error) {
	o := r.Objective
	spec := blackbox.Spec{
		Command: o.Command, Dir: o.Dir, Names: r.Names(), Worker: o.Worker, Seeded: o.Seeded, Protocol: o.Protocol,
		AnalysisComponents: o.AnalysisComponents, Aprepro: o.Aprepro,
		Format: output.Format{Responses: o.Responses, Column: o.Column, IsList: o.IsList(), Label: o.List}, Roles: r.roles(),
		OutputFile: o.OutputFile, Templates: o.Templates, Copy: o.Copy, Link: o.Link,
		Folders: o.usesFolders(), Stdin: o.Stdin, IgnoresExitCode: o.IgnoreExitCode,
		Timeout: time.Duration(o.Timeout), Slurm: o.Slurm, Budget: r.Solver.Budget,
	}
	r.addData(&spec)
	for _, expression := range o.FailOn {
		pattern, err := regexp.Compile(expression)
		if err != nil {
			return spec, &keyError{"objective.fail_on", fmt.Sprintf("is no regular expression in RE2 syntax: %v", err)}
		}
		if pattern.MatchString("") && pattern.MatchString("1") {
			return spec, &keyError{"objective.fail_on", fmt.Sprintf("%q matches every line: give words that only a failure prints", expression)}
		}
		spec.FailOn = append(spec.FailOn, pattern)
	}
	var err error
	spec.SlurmArgs, err = shlex.Split(o.SlurmArgs)
	if err != nil {
		return spec, &keyError{"objective.slurm_args", "has a quote that is not closed"}
	}
	if o.Pattern == "" {
		return spec, nil
	}
	_, err = regexp.Compile(o.Pattern)
	if err != nil {
		return spec, &keyError{"objective.pattern", fmt.Sprintf("is no regular expression in RE2 syntax: %v", err)}
	}
	spec.Pattern = regexp.MustCompile("(?m)" + o.Pattern)
	if spec.Pattern.NumSubexp() == 0 {
		return spec, &keyError{"objective.pattern", `needs a group around the value, as in 'cost = (\S+)'`}
	}
	if len(o.Responses) > 0 && spec.Pattern.NumSubexp() != len(o.Responses) {
		return spec, &keyError{"objective.pattern", fmt.Sprintf("needs a group for each of the %s, in their order", text.Count(len(o.Responses), "response"))}
	}
	return spec, nil
}

// Describe is the first entry of the run's feed.
func (r Run) Describe(folder string) feed.Opened {
	settings := r.Settings()
	opened := feed.Opened{
		Title: text.Command(r.Objective.Command...), Script: cmp.Or(r.Objective.Problem, Script(r.Objective.Command)), Names: r.Names(), X0: r.X0(),
		Lower: settings.Lower, Upper: settings.Upper, Maximize: settings.Maximize, Folder: folder,
		Responses: r.Objective.Responses, Value: r.Objective.valuePosition(),
		IsFit: r.Objective.IsFit(), Constraints: settings.Constraints, Jobs: r.Solver.Jobs, Batch: r.Solver.Batch, Seeded: settings.Seeded,
		HasTarget: settings.Target != nil,
	}
	if opened.IsFit {
		opened.Value = ledger.NoValue
	}
	if problem, noise, ok := r.BuiltIn(); ok {
		opened.Title, opened.BuiltIn = problem.Name+" "+noise.String(), true
		if problem.Set == SimulationSet {
			opened.Title = problem.Name + " simulation"
		}
		if !settings.Maximize {
			opened.FStar = &problem.FStar
		}
	}
	return opened
}

// WriteTOML writes a config file that gives the same run.
func (r Run) WriteTOML(w io.Writer) error {
	r.Output = Output{Pace: r.Output.Pace}
	encoder := toml.NewEncoder(w)
	encoder.Indent = ""
	return encoder.Encode(r)
}
