// Package probe examines an objective at its start, without optimizing: its noise,
// the parameters that it ignores, and the accuracy to expect.
package probe

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"fdlm/engine"
	"fdlm/engine/noise"
	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/conjugate"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

const (
	repeats     = 5
	sliceValues = 8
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
	caller *caller
	space  *space.Space
	random *rand.Rand
	start  gate.Point
	// sizes has each variable's.
	sizes []float64
	found Diagnosis
}

// UsualEvaluations is about what [Examine] takes for n parameters, if nothing fails or hides in the noise.
func UsualEvaluations(n int) int { return repeats + len(spacings)*(sliceValues-1) + 3*n }

// Examine honours the settings' bounds, scales, seed and jobs.
func Examine(ctx context.Context, objective engine.Evaluator, names []string, x0 []float64, settings engine.Settings) (Diagnosis, error) {
	parameters := make([]space.Parameter, len(x0))
	for i, start := range x0 {
		parameters[i] = space.Parameter{Start: start, Lower: settings.Lower[i], Upper: settings.Upper[i], Scale: settings.Scale[i]}
	}
	sp := space.New(parameters)
	e := &examination{caller: newCaller(ctx, objective, sp, settings.Jobs), space: sp, random: rand.New(rand.NewPCG(settings.Seed, 0))}
	for _, step := range []func() error{e.repeatStart, e.measureNoise, e.checkSizes} {
		if err := step(); err != nil {
			return Diagnosis{}, err
		}
	}
	err := e.measureParameters(names)
	tally := e.caller.gate.Tally()
	e.found.Evaluations = tally.Finished
	e.found.Failed = tally.Failed + e.caller.penalties
	e.found.SecondsPerCall = time.Duration(e.caller.busy.Load()).Seconds() / float64(tally.Finished)
	return e.found, err
}

func (e *examination) repeatStart() error {
	var err error
	e.start, err = gate.At(e.caller, e.space.Start)
	if err != nil {
		return err
	}
	if math.IsNaN(e.start.F) {
		return fmt.Errorf("the objective cannot be evaluated at the start: %w", e.caller.gate.LastFailure())
	}
	e.caller.norm = gate.Norm{Start: e.start.F, Current: e.start.F}
	again, err := e.caller.Evaluate(gate.Repeated(e.start.X, repeats-1))
	e.found.repeats = slices.DeleteFunc(append([]float64{e.start.F}, again.F...), math.IsNaN)
	e.found.F = numeric.Mean(e.found.repeats)
	return err
}

func (e *examination) newBasis() *conjugate.Differencer {
	return conjugate.New(conjugate.Config{Basis: basis.New(e.space, stencil.New(e.caller, e.space.Dim())), Random: e.random})
}

func (e *examination) measureNoise() error {
	if e.sizes == nil {
		e.sizes = e.newBasis().Reach()
	}
	err := e.takeSlices()
	e.judgeNoise()
	return err
}

// checkSizes measures the noise again if the start has misled about the sizes. It finds them as a run does.
func (e *examination) checkSizes() error {
	if e.space.Dim() == 0 {
		return nil
	}
	site := conjugate.Site{Point: e.start, Noise: e.found.Noise, Usual: math.Abs(e.start.F)}
	survey, err := e.newBasis().Survey(site, stencil.Forward)
	if err != nil || !survey.CastsDoubt(site) {
		return err
	}
	differencer := e.newBasis()
	tuning := engine.Settings{}.WithDefaults(e.space.Dim()).Tuning
	meter := level.NewMeter(level.Config{
		Noise: &level.Noise{}, Kinds: [][]int{{0}}, At: new(e.start.Clone()), Source: e.caller, Space: e.space, Scaling: differencer, Observer: unwatched{}, Random: e.random,
		Count: tuning.NoiseValues, FirstSpacing: tuning.NoiseSpacing, SpacingFactor: tuning.SpacingFactor,
	})
	if _, err := differencer.FirstSurvey(meter, site.Usual, stencil.Forward); err != nil {
		return err
	}
	e.sizes = differencer.Reach()
	return e.measureNoise()
}

// takeSlices moves every variable by about the same share of its size.
func (e *examination) takeSlices() error {
	direction := make([]float64, len(e.sizes))
	for i, size := range e.sizes {
		direction[i] = size * math.Copysign(0.5+e.random.Float64()/2, e.random.NormFloat64())
	}
	e.found.Slices = nil
	for _, spacing := range spacings {
		row := level.Row{Through: e.start, Direction: direction, Spacing: spacing, Count: sliceValues}
		sample, ok, err := row.Sample(e.caller, e.space)
		if err != nil {
			return err
		}
		slice := Slice{Spacing: spacing, Values: []float64{}}
		if ok {
			table := sample.Table(0)
			slice = Slice{table.Spacing, table.Values, table.Estimate}
		}
		e.found.Slices = append(e.found.Slices, slice)
	}
	return nil
}

func (e *examination) judgeNoise() {
	d := &e.found
	all := slices.Clone(d.repeats)
	levels := []float64{0}
	for _, slice := range d.Slices {
		all = append(all, slice.Values...)
		levels = append(levels, slice.Noise)
	}
	roundoff := numeric.Epsilon * numeric.Largest(all)
	rounding := noise.DetectRounding(all)
	if rounding.Kind != "" {
		d.Rounding = &rounding
	}
	d.Kind = engine.DeterministicNoise
	scatter := slices.Max(d.repeats) - slices.Min(d.repeats)
	if scatter > 100*roundoff {
		d.Kind = engine.RandomNoise
		levels = append(levels, stat.StdDev(d.repeats, nil))
	}
	// A deterministic noise fades at close spacings, so only the levels near the largest count.
	largest := slices.Max(levels)
	levels = slices.DeleteFunc(levels, func(level float64) bool { return level < largest/10 })
	pooled := numeric.Norm(levels) / math.Sqrt(float64(len(levels)))
	d.Noise = max(pooled, rounding.Noise(d.F), numeric.Epsilon*math.Abs(d.F), level.Tiny)
	if d.Kind != engine.RandomNoise && d.Rounding == nil && d.Noise <= max(1e3*roundoff, level.Tiny) {
		d.Kind = engine.NoNoise
	}
	d.Accuracy = d.Noise
}
