package untidy

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
)

// Flaw is the kind of finding that an objective should get.
type Flaw string

// Sound is that of an objective that should get none.
const Sound Flaw = "sound"

// Flaws lists them all.
func Flaws() []Flaw {
	return []Flaw{
		"random", "drift", "outliers", "steps", "rounded-output", "rounded-input", "kink", "jump", "ripples",
		"edge", "failures", "inert", "misfit", "outlier-rows", Sound,
	}
}

// Flawed is a smooth objective with one flaw planted in it. The solver may see X0, Constraints and the Program only.
type Flawed struct {
	Flaw Flaw
	// IsAlsoRandom is true if the flaw lies under a little random noise, which may be named too.
	IsAlsoRandom bool
	X0           []float64
	// Constraints is nil unless the flaw is in a second output, beside a sound f.
	Constraints []engine.Constraint
	// Fit is nil unless the objective is one.
	Fit *Fit

	base    *Objective
	variant string
	observe func(x []float64, index int) float64
}

// NewFlawed returns the objective of that seed.
func NewFlawed(seed uint64, flaw Flaw) *Flawed {
	random := numeric.Stream(seed, 0x666c6177)
	shapes := []Shape{Bowl, Bowl, Well, CurvedValley, Wall, SteepValley}
	if !slices.Contains([]Flaw{"kink", "jump", "edge"}, flaw) { // these lie at one minimum, and waves have many
		shapes = append(shapes, Waves)
	}
	o := newAmong(seed, shapes, []Noise{None})
	f := &Flawed{Flaw: flaw, X0: o.X0, base: o}
	if flaw == "misfit" || flaw == "outlier-rows" || flaw == Sound && random.IntN(4) == 0 {
		f.plantInFit(seed, random)
		return f
	}
	f.plant(random)
	mayBeInLimit := slices.Contains([]Flaw{"random", "steps", "rounded-output", "kink", "ripples", Sound}, flaw)
	if mayBeInLimit && random.IntN(5) == 0 {
		f.Constraints = []engine.Constraint{{Name: "c", Relation: engine.AtMost, Limit: o.fUnit * (o.offset + 1e3)}}
	}
	return f
}

// Program is the objective, as a run takes it.
func (f *Flawed) Program() engine.Evaluator {
	if f.Fit != nil {
		return f.Fit.Program()
	}
	if f.Constraints == nil {
		return plainFlawed{f}
	}
	return engine.Responses{Names: f.Responses(), Respond: func(ctx context.Context, call engine.Call, responses []float64) error {
		_, outputs, err := f.Respond(ctx, call)
		copy(responses, outputs)
		return err
	}}
}

type plainFlawed struct{ *Flawed }

func (p plainFlawed) Evaluate(_ context.Context, call engine.Call) (float64, error) {
	return p.observe(call.X, call.Index), nil
}

// Responses names the outputs, if they have names.
func (f *Flawed) Responses() []string {
	if f.Constraints == nil {
		return nil
	}
	return []string{"f", "c"}
}

// Respond gives f with all the outputs.
func (f *Flawed) Respond(ctx context.Context, call engine.Call) (float64, []float64, error) {
	switch {
	case f.Fit != nil:
		outputs, err := f.Fit.Program().Compute(ctx, call)
		return f.Fit.Squares(call.X), outputs, err
	case f.Constraints != nil:
		sound := f.base.Observe(call.X, call.Index)
		return sound, []float64{sound, f.observe(call.X, call.Index)}, nil
	}
	return f.observe(call.X, call.Index), nil, nil
}

func (f *Flawed) String() string {
	if f.Fit != nil {
		return fmt.Sprintf("%s in a fit, %v", f.Flaw, f.Fit)
	}
	return fmt.Sprintf("%s (%s), %d constraints, %v", f.Flaw, f.variant, len(f.Constraints), f.base)
}

// plantInFit leaves the program exact, and spoils the data.
func (f *Flawed) plantInFit(seed uint64, random *rand.Rand) {
	fit := NewFit(seed, pick(random, Decay, Saturation, Growth, Peak, WidePeak, Calendar, Product)) // the others may misfit by themselves
	fit.Noise = None
	f.Fit, f.X0 = fit, fit.X0
	switch f.Flaw {
	case "misfit": // a wave that the model lacks
		height, waves, phase := logUniform(random, 3, 30)*fit.scatter, logUniform(random, 2, 4), 2*math.Pi*random.Float64()
		for i := range fit.observed {
			fit.observed[i] += height * math.Sin(phase+2*math.Pi*waves*float64(i)/float64(len(fit.observed)))
		}
	case "outlier-rows":
		for range 1 + random.IntN(1+len(fit.observed)/40) {
			fit.observed[random.IntN(len(fit.observed))] += pick(random, -1.0, 1.0) * logUniform(random, 12, 100) * fit.scatter
		}
	}
}
