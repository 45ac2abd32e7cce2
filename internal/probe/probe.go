// Package probe examines an objective at its start, without optimizing: its noise,
// the parameters that it ignores, and the accuracy to expect.
package probe

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"fdlm/engine"
	"fdlm/engine/noise"
)

const (
	repeats     = 5
	sliceValues = 8
	epsilon     = 0x1p-52
)

// spacings are shares of each parameter's size. None is round, since that could keep step with rounded input.
var spacings = []float64{9.7e-3, 1.03e-3, 9.7e-5, 1.03e-6}

// Diagnosis is what `fdlm noise --json` prints.
type Diagnosis struct {
	F        float64          `json:"f"`
	Noise    float64          `json:"noise"`
	Kind     engine.NoiseKind `json:"kind"`
	Rounding *noise.Rounding  `json:"rounding"`
	Inert    []string         `json:"inert"`
	// Accuracy is about how close to its minimum f can be brought.
	Accuracy       float64     `json:"accuracy"`
	Evaluations    int         `json:"evaluations"`
	Failed         int         `json:"failed"`
	SecondsPerCall float64     `json:"seconds_per_call"`
	Slices         []Slice     `json:"slices"`
	Parameters     []Parameter `json:"parameters"`

	repeats []float64
}

// Slice is f along a line from the start. Values is empty if evaluations on it failed.
type Slice struct {
	Spacing float64   `json:"spacing"`
	Values  []float64 `json:"values"`
	noise.Estimate
}

// Parameter holds the figures that could be measured for one parameter, and nil for the others.
type Parameter struct {
	Name      string   `json:"name"`
	Slope     *float64 `json:"slope"`
	Curvature *float64 `json:"curvature"`
	// ForwardInterval and CentralInterval balance noise against truncation.
	ForwardInterval *float64 `json:"forward_interval"`
	CentralInterval *float64 `json:"central_interval"`
	// Resolution is how far the parameter can move from a minimum before f shows it.
	Resolution *float64 `json:"resolution"`
	Remark     string   `json:"remark,omitzero"`
}

// examination is the state of one call of [Examine].
type examination struct {
	*caller
	x0, sizes []float64
	settings  engine.Settings
	found     Diagnosis
}

// UsualEvaluations is what [Examine] takes for n parameters, if nothing fails or hides in the noise.
func UsualEvaluations(n int) int { return repeats + len(spacings)*(sliceValues-1) + 2*n }

// Examine takes about three dozen evaluations, and two to six for each parameter.
// It honours the settings' bounds, scales, seed and jobs.
func Examine(ctx context.Context, objective engine.Evaluator, names []string, x0 []float64, settings engine.Settings) (Diagnosis, error) {
	e := &examination{caller: &caller{ctx: ctx, objective: objective, jobs: settings.Jobs}, x0: x0, settings: settings}
	for i, start := range x0 {
		size := math.Abs(start)
		if settings.Scale[i] > 0 {
			size = settings.Scale[i]
		} else if size == 0 {
			size = 1
		}
		e.sizes = append(e.sizes, min(size, settings.Upper[i]-settings.Lower[i]))
	}
	first := e.evaluate([][]float64{x0})[0]
	if math.IsNaN(first) && ctx.Err() == nil {
		return Diagnosis{}, fmt.Errorf("the objective cannot be evaluated at the start: %w", e.lastFailure)
	}
	e.penalty = 1e6 * max(1, math.Abs(first))
	e.found.repeats = withoutFailures(append(e.evaluate(slices.Repeat([][]float64{x0}, repeats-1)), first))
	e.found.F = stat.Mean(e.found.repeats, nil)
	e.takeSlices(first)
	e.judgeNoise()
	e.measureParameters(names)
	e.found.Evaluations, e.found.Failed, e.found.SecondsPerCall = e.count, e.failed, e.busy.Seconds()/float64(e.count)
	return e.found, context.Cause(ctx)
}

func withoutFailures(values []float64) []float64 { return slices.DeleteFunc(values, math.IsNaN) }

// moved is x0 + step·direction, held within the bounds.
func (e *examination) moved(step float64, direction []float64) []float64 {
	x := floats.AddScaledTo(make([]float64, len(e.x0)), e.x0, step, direction)
	for i := range x {
		x[i] = min(max(x[i], e.settings.Lower[i]), e.settings.Upper[i])
	}
	return x
}

// direction moves every parameter by about its size, to the side of the signs where the bounds leave room.
func (e *examination) direction(signs []float64) []float64 {
	direction := floats.MulTo(make([]float64, len(signs)), signs, e.sizes)
	for i, end := range e.moved(spacings[0]*sliceValues, direction) {
		if end == e.settings.Lower[i] || end == e.settings.Upper[i] {
			direction[i] = -direction[i]
		}
	}
	return direction
}

func (e *examination) takeSlices(first float64) {
	random, signs := rand.New(rand.NewPCG(e.settings.Seed, 0)), make([]float64, len(e.x0))
	for i := range signs {
		signs[i] = math.Copysign(0.5+random.Float64()/2, random.NormFloat64())
	}
	for _, spacing := range spacings {
		slice := Slice{Spacing: spacing, Values: []float64{}}
		for range 2 { // after a failure, the other side
			direction, points := e.direction(signs), make([][]float64, sliceValues-1)
			for k := range points {
				points[k] = e.moved(float64(k+1)*spacing, direction)
			}
			values := append([]float64{first}, e.evaluate(points)...)
			if estimate, err := noise.ECnoiseAnyRange(values); err == nil {
				slice.Values, slice.Estimate = values, estimate
				break
			}
			floats.Scale(-1, signs)
		}
		e.found.Slices = append(e.found.Slices, slice)
	}
}

func (e *examination) judgeNoise() {
	d := &e.found
	all, levels := slices.Clone(d.repeats), []float64{0}
	for _, slice := range d.Slices {
		all, levels = append(all, slice.Values...), append(levels, slice.Noise)
	}
	roundoff := epsilon * floats.Norm(all, math.Inf(1))
	rounding := noise.DetectRounding(all)
	if rounding.Kind != "" {
		d.Rounding = &rounding
	}
	scatter := slices.Max(d.repeats) - slices.Min(d.repeats)
	if d.Kind = engine.DeterministicNoise; scatter > 100*roundoff {
		d.Kind, levels = engine.RandomNoise, append(levels, stat.StdDev(d.repeats, nil))
	}
	// A deterministic noise fades at close spacings, so only the levels near the largest count.
	largest := slices.Max(levels)
	levels = slices.DeleteFunc(levels, func(level float64) bool { return level < largest/10 })
	d.Noise = max(floats.Norm(levels, 2)/math.Sqrt(float64(len(levels))), rounding.Noise(d.F), epsilon*math.Abs(d.F))
	if d.Kind != engine.RandomNoise && d.Rounding == nil && d.Noise <= 1e3*roundoff {
		d.Kind = engine.NoNoise
	}
	d.Accuracy = d.Noise
}
