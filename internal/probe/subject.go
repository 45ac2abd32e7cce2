package probe

import (
	"context"
	"fmt"
	"math"
	"slices"

	"fdlm/engine"
	"fdlm/engine/noise"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/parts/space"
)

// Objective gives f, and all the outputs if they have names or are those of a fit.
type Objective interface {
	Respond(ctx context.Context, call engine.Call) (f float64, outputs []float64, err error)
}

// Subject is what to examine, and where.
type Subject struct {
	Objective Objective
	// Settings gives the names, bounds, scales, constraints, seed and jobs.
	Settings engine.Settings
	X0       []float64
	// Responses names the first outputs. With IsFit, those without a constraint are a model's.
	Responses []string
	IsFit     bool
	// Best is nil, or a run's best point, which is then examined in place of the start. Known holds that run's findings.
	Best  []float64
	Known []flaw.Finding
	// Refused is nil, or a point at which the run has failed.
	Refused []float64
}

func (s Subject) hasSeveral() bool { return s.IsFit || len(s.Settings.Constraints) > 0 }

func (s Subject) sign() float64 {
	if s.Settings.Maximize {
		return -1
	}
	return 1
}

func (s Subject) spaceAt(x []float64) *space.Space {
	parameters := make([]space.Parameter, len(x))
	for i, start := range x {
		parameters[i] = space.Parameter{
			Start: start, Lower: entry(s.Settings.Lower, i, math.Inf(-1)), Upper: entry(s.Settings.Upper, i, math.Inf(1)),
			Scale: entry(s.Settings.Scale, i, 0), LogScale: entry(s.Settings.LogScale, i, false),
			Rounding: entry(s.Settings.Rounding, i, noise.Rounding{}),
		}
	}
	return space.New(parameters)
}

// entry reads a setting that may have been left out.
func entry[T any](values []T, i int, absent T) T {
	if i < len(values) {
		return values[i]
	}
	return absent
}

// kinds keeps f, or else a fit's rows, apart from each constrained output.
func (s Subject) kinds(outputs int) [][]int {
	kinds, rows := [][]int{{0}}, []int{}
	for position := range outputs {
		isLimited := position < len(s.Responses) && slices.ContainsFunc(s.Settings.Constraints, func(c engine.Constraint) bool { return c.Name == s.Responses[position] })
		if isLimited {
			kinds = append(kinds, []int{1 + position})
		} else {
			rows = append(rows, 1+position)
		}
	}
	if s.IsFit && len(rows) > 0 {
		kinds[0] = rows
	}
	return kinds
}

func (s Subject) nameOf(output int) string {
	switch {
	case output == 0:
		return "f"
	case output <= len(s.Responses):
		return s.Responses[output-1]
	}
	return fmt.Sprintf("row %d", output-len(s.Responses))
}

// withKnown adds those of the run's findings that a look at one point cannot judge, or may have missed.
func (s Subject) withKnown(found []flaw.Finding) []flaw.Finding {
	all := append([]flaw.Finding{}, found...)
	for _, known := range s.Known {
		rivals := []flaw.Kind{known.Kind}
		switch known.Kind {
		case flaw.Random, flaw.Steps, flaw.RoundedOutput, flaw.Ripples, flaw.Inert, flaw.Kink:
			continue
		case flaw.Edge, flaw.Jump, flaw.Failures, flaw.RoundedInput:
			rivals = []flaw.Kind{flaw.Edge, flaw.Kink, flaw.Jump, flaw.Failures, flaw.RoundedInput, flaw.Steps, flaw.Ripples, flaw.RoundedOutput, flaw.Drift}
		case flaw.Outliers, flaw.Drift:
			rivals = []flaw.Kind{flaw.Outliers, flaw.Drift}
		}
		if !flaw.Has(found, rivals...) {
			all = append(all, known)
		}
	}
	return all
}
