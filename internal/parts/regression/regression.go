// Package regression fits one quadratic model to many stencils, where the noise is so large that no single comparison means anything.
// It is a response surface method (Box and Wilson, 1951) whose samples grow as it closes in. Differences are taken within a seed,
// so what a seed adds to all its points drops out: the method of common random numbers. Below, e is the noise within one seed.
//
// Read it in the order of a round: frame.go, round.go, design.go, weights.go, fit.go, lagrangian.go, step.go, search.go, verdict.go.
// Constants that are marked as tuned were so on the simulations of package problems and on nine more. None has units.
package regression

import (
	"math"
	"math/rand/v2"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/sqp"
)

const (
	// mostSamples bounds the memory, and the time of a fit. Since the rounds grow, older samples hold under a hundredth of the seeds.
	mostSamples = 128
	// mostNumbers bounds the readings' memory for a fit with very many residuals, at 160 MB.
	mostNumbers = 20_000_000
)

// Config holds what a [Regression] needs for a whole run.
type Config struct {
	Space  *space.Space
	Source gate.Source
	Random *rand.Rand
	// Goal is of the outputs beside f. With nil it is f, which is then the only output.
	Goal   sqp.Goal
	Limits []roles.Limit
	// IsRandom tells the outputs whose repeats differ.
	IsRandom func(output int) bool
	// OnRepeats hears of two calls at one point, before they are read.
	OnRepeats func(draws ...gate.Point)
	// SharesSeeds is true if the objective is told each call's seed.
	SharesSeeds bool
	// HasCrossTerms is false for more variables than a full quadratic can be fitted for.
	HasCrossTerms bool
}

// Start is what another method has learnt.
type Start struct {
	// Moves are conjugate, and each has a curvature of 1. Widths has a distance along each axis over which the outputs change clearly.
	// Without them, [Regression.Scan] must come first.
	Moves  [][]float64
	Widths []float64
	// Noises has each output's, and Outputs their values.
	Noises, Outputs []float64
	Multipliers     []float64
	// IsLight is true for a noise so small that f is nearly a quadratic far beyond the widths that it asks for.
	IsLight bool
}

// Regression holds the samples, and their latest model.
type Regression struct {
	Config
	// Guard, if set, repeats the values that surprise. Without it they count for the mean, as a heavy tail must.
	Guard *outlier.Guard
	// Model has no X before the first round.
	Model

	isPlain bool
	start   Start
	// widths begin as the start's, and follow how much the outputs change over them.
	widths  []float64
	samples []*sample
	// latest is the last round, on whose seeds a long step is tried.
	latest round
	rounds int
	// caution narrows the stencils while their points fail.
	caution float64
}

// New has no samples yet.
func New(config Config, start Start) *Regression {
	r := &Regression{Config: config, start: start, widths: slices.Clone(start.Widths), isPlain: config.Goal == nil, caution: 1}
	if r.isPlain {
		r.Goal = sqp.Output{Sign: 1}
	}
	r.Outputs, r.Spreads, r.Roughness = start.Outputs, start.Noises, start.Noises
	r.Multipliers = make([]float64, len(config.Limits))
	copy(r.Multipliers, start.Multipliers)
	r.steady = r.Multipliers
	return r
}

// Round takes stencils around x on new seeds, fits the model anew, and plans a step. The model stays if too many points have failed.
func (r *Regression) Round(x []float64) error {
	f := r.frameAt(x)
	taken, err := r.takeRound(x, f)
	if err != nil {
		return err
	}
	r.heedFailures(taken)
	if taken.isVoid() {
		return nil
	}
	r.latest = taken
	r.samples = append(r.samples, taken.samples[:]...)
	room := min(mostSamples, max(2*len(taken.samples), mostNumbers/(len(taken.samples[0].readings)*len(r.Outputs))))
	r.samples = slices.Delete(r.samples, 0, max(0, len(r.samples)-room))
	if r.X == nil || r.Limits != nil { // the first fit finds the weights and the multipliers for the second
		r.refit(x, f)
	}
	r.refit(x, f)
	r.rounds++
	return nil
}

func (r *Regression) refit(x []float64, f frame) {
	const negligible = 1e-3 // a weight that only costs time
	model, ok := r.fit(x, f)
	if !ok {
		return
	}
	model.planned = r.planned
	r.Model = model
	r.resize()
	r.plan()
	r.samples = slices.DeleteFunc(r.samples, func(s *sample) bool { return s.nearness < negligible })
}

// RepeatsItself evaluates one of the latest round's calls again, on the same seed, and reports whether f is the same.
func (r *Regression) RepeatsItself(source gate.Source) (bool, error) {
	if len(r.latest.seeds) == 0 {
		return true, nil
	}
	values, err := source.Evaluate(gate.Repeated(r.latest.samples[0].centre, 1).Seeded(func(int) int { return r.latest.seeds[0] }))
	return err != nil || !level.Differ(r.latest.firstF, values.F[0]), err
}

// heedFailures narrows the stencils if their outer points fail more often than their centres, and lets them widen again otherwise.
func (r *Regression) heedFailures(taken round) {
	const tolerated, narrowing, widening = 0.2, 0.5, 1.2 // a share of the points; it takes four rounds to undo one narrowing
	if taken.failedOutside-taken.failedInside > tolerated || taken.isVoid() {
		r.caution *= narrowing
	} else {
		r.caution = min(1, widening*r.caution)
	}
}

// factors is how much the Lagrangian changes with each output.
func (r *Regression) factors(outputs []float64) []float64 {
	factors := r.Goal.Factors(outputs)
	for k, limit := range r.Limits {
		factors[limit.Output] += limit.Sign * r.steady[k]
	}
	return factors
}

// NoiseOf is that of the merit, where each output has its own. It counts the limits that are near, or beyond.
func (r *Regression) NoiseOf(noises []float64) float64 {
	factors := r.Goal.Factors(r.Outputs)
	for k, weight := range r.planned.weights {
		limit := r.Limits[k]
		if r.Multipliers[k] != 0 || limit.Excess(r.Outputs) > -numeric.Clear*r.Spreads[limit.Output] {
			factors[limit.Output] = math.Abs(factors[limit.Output]) + weight
		}
	}
	return sqp.NoiseOf(r.Goal, r.Outputs, factors, noises)
}

// noiseWithin is e. It is never taken for far less than the spread between seeds, since a narrow stencil would miss the rare jumps within one.
func (r *Regression) noiseWithin() float64 {
	const quietest = 0.02 // of that spread
	spread := r.NoiseOf(r.Spreads)
	if !r.SharesSeeds || spread == 0 {
		return spread
	}
	return numeric.Clamp(r.NoiseOf(r.Roughness), quietest*spread, spread)
}
