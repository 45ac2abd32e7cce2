// Package slice samples f along lines, and says what the values look like.
package slice

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"fdlm/engine"
	"fdlm/internal/figure"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
	"fdlm/internal/text"
)

// Request describes slices along parameters.
type Request struct {
	// Settings gives the names, bounds, scales and jobs.
	Settings engine.Settings
	Through  []float64
	// Along lists the parameters, counting from 0. None may be fixed.
	Along  []int
	Points int
	// Widths has how far to go on each side, for some of them. The others go a tenth of their size.
	Widths map[int]float64
	// Noise is what is known already.
	Noise engine.Noise
	// Limits has no constraints for a run without.
	Limits Limits
}

// Slice is f along one parameter. Users' scripts depend on its JSON names.
type Slice struct {
	Along string    `json:"along"`
	X     []float64 `json:"x"`
	// F is nil where an evaluation failed.
	F     []*float64 `json:"f"`
	Shape flaw.Shape `json:"shape,omitzero"`
	// Findings has one if the shape is a flaw.
	Findings []flaw.Finding `json:"findings"`
	// Feasible is nil without constraints. It has nil where F has.
	Feasible []*bool `json:"feasible,omitzero"`

	reading flaw.Reading
	centre  float64
	isLog   bool
}

// Take evaluates the slices. If nothing has a value, the error says why.
func Take(ctx context.Context, objective Objective, r Request) ([]Slice, error) {
	s := r.Settings
	parameters := make([]space.Parameter, len(r.Through))
	for i, x := range r.Through {
		parameters[i] = space.Parameter{Start: x, Lower: s.Lower[i], Upper: s.Upper[i], Scale: s.Scale[i], LogScale: s.LogScale[i]}
		if s.Rounding != nil {
			parameters[i].Rounding = s.Rounding[i]
		}
	}
	sp := space.New(parameters)
	var violated violations
	calls := gate.New(ctx, gate.Config[engine.Purpose]{
		Space: sp, Jobs: max(s.Jobs, 1), CutOff: engine.ErrRetry,
		Objective: func(ctx context.Context, call gate.Call[engine.Purpose]) (float64, error) {
			f, responses, err := objective.Respond(ctx, engine.Call{Index: call.Index, Purpose: call.Purpose, X: call.X})
			if r.Limits.AreViolated(responses) {
				violated.add(call.X)
			}
			return f, err
		},
	})
	var taken []Slice
	var atCentre []float64
	for _, parameter := range r.Along {
		i := variableOf(sp, parameter)
		if i < 0 {
			return nil, fmt.Errorf("%s is fixed by its bounds, so there is nothing to slice", s.Names[parameter])
		}
		positions := positionsOf(sp, i, r.Widths[parameter], r.Points)
		values, err := calls.Evaluate(engine.ForSlice, gate.Variations(r.Points, sp.Start, func(k int) (int, float64) { return i, positions[k] }))
		if err != nil {
			return nil, err
		}
		one := Slice{Along: s.Names[parameter], F: make([]*float64, r.Points), centre: r.Through[parameter], isLog: sp.IsLog(i)}
		for k, z := range positions {
			one.X = append(one.X, sp.Parameter(i, z))
			if !values.Failed(k) {
				one.F[k] = new(values.F[k])
			}
			if z == sp.Start[i] && !values.Failed(k) {
				atCentre = append(atCentre, values.F[k])
			}
		}
		if r.Limits.Constraints != nil {
			one.Feasible = violated.feasibility(one, parameter)
		}
		taken = append(taken, one)
	}
	tally := calls.Tally()
	if tally.Failed == tally.Finished {
		return nil, fmt.Errorf("no point of the slice can be evaluated: %w", calls.LastFailure())
	}
	for k := range taken {
		taken[k].reading = Read(Values(taken[k].F), cmp.Or(r.Noise.Kind, kindOf(atCentre)))
		taken[k].Shape, taken[k].Findings = taken[k].reading.Shape, []flaw.Finding{}
		if found := taken[k].reading.Finding; found != nil {
			taken[k].Findings = []flaw.Finding{*found}
		}
	}
	return taken, nil
}

func variableOf(sp *space.Space, parameter int) int {
	for i := range sp.Dim() {
		if sp.Position(i) == parameter {
			return i
		}
	}
	return -1
}

func positionsOf(sp *space.Space, i int, width float64, count int) []float64 {
	const usualShare = 0.103 // no round number, which could keep step with rounded input
	z := sp.Start[i]
	switch {
	case width > 0 && sp.IsLog(i):
		width = math.Log1p(width / sp.Stretch(i, z))
	case width > 0:
		width /= sp.Stretch(i, z)
	case z == 0 || sp.HasUnit(i):
		width = usualShare * min(1, sp.Width(i))
	default:
		width = usualShare * min(math.Abs(z), sp.Width(i))
	}
	back, ahead := min(width, z-sp.Lower[i]), min(width, sp.Upper[i]-z)
	positions := make([]float64, count)
	for k := range positions {
		share := float64(k) / float64(count-1)
		positions[k] = numeric.Finite(z + (share*ahead - (1-share)*back))
	}
	return positions
}

// kindOf goes by the point that several slices share.
func kindOf(repeats []float64) engine.NoiseKind {
	switch {
	case len(repeats) < 2:
		return ""
	case slices.Min(repeats) < slices.Max(repeats):
		return engine.RandomNoise
	}
	return engine.DeterministicNoise
}

// Read says what equally spaced values show, given what is known of their noise.
func Read(values []float64, kind engine.NoiseKind) flaw.Reading {
	return flaw.Read(values, map[engine.NoiseKind]level.Kind{engine.RandomNoise: level.Random, engine.DeterministicNoise: level.Deterministic}[kind])
}

// Values has NaN where there is none.
func Values(optional []*float64) []float64 {
	values := numeric.Filled(len(optional), math.NaN())
	for k, f := range optional {
		if f != nil {
			values[k] = *f
		}
	}
	return values
}

// Figure shows the values and their parabola.
func (s Slice) Figure() figure.Figure {
	points, parabola := figure.Curve{Name: "f", Dotted: true}, figure.Curve{Name: "parabola", Joined: true}
	infeasible, failed := figure.Curve{Name: "infeasible", Dotted: true}, 0
	for k, f := range Values(s.F) {
		if s.Feasible != nil && s.Feasible[k] != nil && !*s.Feasible[k] {
			infeasible.Add(s.X[k], f)
		} else {
			points.Add(s.X[k], f)
		}
		if s.reading.Parabola != nil {
			parabola.Add(s.X[k], s.reading.Parabola[k])
		}
		if math.IsNaN(f) {
			failed++
		}
	}
	title := fmt.Sprintf("f along %s, through %s", s.Along, text.Number(s.centre, 6))
	if s.Shape != "" {
		title += ": " + string(s.Shape)
	}
	if failed > 0 {
		title += fmt.Sprintf(" (%d failed)", failed)
	}
	curves := []figure.Curve{parabola, points}
	if infeasible.X != nil {
		curves = append(curves, infeasible)
	}
	return figure.Figure{Title: title, XLabel: s.Along, YLabel: "f", LogX: s.isLog, Curves: curves}
}
