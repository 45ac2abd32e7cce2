package untidy

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
)

// Fit is a generated table with its model. The solver may see X0, Upper and the Program only.
type Fit struct {
	disturbance
	Curve     Curve
	X0, Upper []float64

	model                 func(b []float64, t float64) float64
	truth, axis, observed []float64
	scatter               float64
	hasSigma              bool
	best                  reference
}

// NewFit returns the fit of that seed. Its curve is drawn too, unless one is given.
func NewFit(seed uint64, curve Curve) *Fit {
	random := rand.New(rand.NewPCG(seed, 0x666974))
	f := &Fit{Curve: pick(random, Curves()...), hasSigma: random.IntN(3) == 0}
	if curve != "" {
		f.Curve = curve
	}
	rows, unit := int(logUniform(random, 15, 150)), drawUnit(random, random.IntN(2) == 0)
	f.drawCurve(random, rows, unit)
	f.scatter = unit * logUniform(random, 0.003, 0.1)
	f.observed = f.predict(f.truth)
	usual := numeric.Largest(f.observed)
	for i := range f.observed {
		f.observed[i] += f.scatter * random.NormFloat64()
	}
	f.disturbance = disturbance{
		Noise: pick(random, OutputNoises()...), seed: seed,
		sizes: numeric.Filled(rows, f.scatter*logUniform(random, 1e-4, 0.1)), usual: numeric.Filled(rows, usual),
	}
	f.best = f.descend(f.truth)
	return f
}

func (f *Fit) predict(b []float64) []float64 {
	predictions := make([]float64, len(f.axis))
	for i, t := range f.axis {
		predictions[i] = f.model(b, t)
	}
	return predictions
}

// Program gives the predictions, with their noise.
func (f *Fit) Program() engine.Residuals {
	program := engine.Residuals{Observed: f.observed, Compute: func(_ context.Context, call engine.Call) ([]float64, error) {
		return f.apply(f.predict(call.X), call.X, call.Index), nil
	}}
	if f.hasSigma {
		program.Sigma = numeric.Filled(len(f.observed), f.scatter)
	}
	return program
}

// Squares is the true sum of the squared residuals, in units of the data's variance.
func (f *Fit) Squares(x []float64) float64 {
	return numeric.Square(numeric.Norm(numeric.Difference(f.predict(x), f.observed)) / f.scatter)
}

// NoiseAt is what the program's noise, or else the rounding of its terms, gives those squares.
func (f *Fit) NoiseAt(x []float64) float64 {
	noise, ofTerms := 0.0, numeric.Epsilon*math.Abs(f.model(x, 0))
	for i, exact := range f.predict(x) {
		level := max(f.level(i, exact), numeric.Epsilon*math.Abs(exact), ofTerms) / f.scatter
		noise = math.Hypot(noise, level*math.Hypot(2*(exact-f.observed[i])/f.scatter, math.Sqrt2*level))
	}
	return noise
}

// IsRight reports whether x is within a third of a standard error of the best fit, or within three times the noise there.
func (f *Fit) IsRight(x []float64) bool {
	return f.Squares(x)-f.best.squares <= max(0.1, 3*f.NoiseAt(f.best.x))
}

// IsMinimum reports whether x is within 30 times the noise of the best fit, or of another that the data determine.
func (f *Fit) IsMinimum(x []float64) bool {
	allowed := max(1e-4, 30*f.NoiseAt(x))
	if f.Squares(x)-f.best.squares <= allowed {
		return true
	}
	own := f.descend(x)
	return f.Squares(x)-own.squares <= allowed && own.errors != nil
}

// HasRightErrors reports whether those standard errors are all within 20% of the best fit's.
func (f *Fit) HasRightErrors(errors []*float64) bool {
	scale := 1.0
	if !f.hasSigma {
		scale = math.Sqrt(f.best.squares / float64(len(f.axis)-len(f.X0)))
	}
	for j, exact := range f.best.errors {
		if errors[j] == nil || math.Abs(*errors[j]/(scale*exact)-1) > 0.2 {
			return false
		}
	}
	return f.best.errors != nil
}

func (f *Fit) String() string {
	return fmt.Sprintf("seed %d: %s, n = %d, %d rows, %s noise of %.1g", f.seed, f.Curve, len(f.X0), len(f.axis), f.Noise, f.NoiseAt(f.best.x))
}
