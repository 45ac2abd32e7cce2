package engine

import (
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/regression"
	"fdlm/internal/parts/sqp"
)

// Averaging describes a model that is fitted to many calls, under a random noise too loud for single ones.
type Averaging struct {
	// Seeds counts the replications of the stencil that its slopes rest on.
	Seeds int `json:"seeds"`
	// MeanError is the standard error of the model's own f.
	MeanError float64 `json:"mean_error"`
	// Between is the noise from one seed to the next, and Within the roughness of f on one seed. Without shared seeds they are the same.
	Between float64 `json:"between_seeds"`
	Within  float64 `json:"within_seed"`
	// Saving is how many times more calls the same slopes would take without shared seeds. It is 0 if there are none.
	Saving float64 `json:"saving,omitzero"`
	// Expected is what is probably left to gain. Bound is the most, and is nil until the model has shown a minimum.
	Expected float64  `json:"expected"`
	Bound    *float64 `json:"bound"`
	// CallsToHalve is about how many more calls would halve what is expected, or 0 while the run is still on its way.
	CallsToHalve int `json:"calls_to_halve,omitzero"`
}

// Improvement is how much better the result's mean is than the start's, on draws that had no say in the result.
type Improvement struct {
	Value float64 `json:"value"`
	Error float64 `json:"error"`
}

// loud is nil unless a run goes by the means of many calls.
func (s *solver) loud() *averaging {
	if r, isRelay := s.method.(*relay); isRelay && r.averaging.goesByMeans() {
		return r.averaging
	}
	return nil
}

func (v *averaging) describe() *Averaging {
	model, verdict, noise := v.model, v.verdict(), v.calls.meter.OfF(v.mean())
	described := &Averaging{
		Seeds: int(math.Round(model.Seeds)), Between: noise, Within: noise,
		MeanError: v.errorOfMean(model.Draws), Expected: numeric.Finite(verdict.Expected),
	}
	if model.SharesSeeds {
		described.Within, described.Saving = described.Between*min(1, numeric.Finite(model.NoiseOf(model.Roughness)/model.NoiseOf(model.Spreads))), model.Saving()
	}
	if verdict.IsShown && v.holds() {
		described.Bound = new(verdict.Bound)
		described.CallsToHalve = int(numeric.ToDigits(verdict.Halving*float64(v.calls.searched()-v.report.spent.Result), 2))
	}
	return described
}

// choose draws at the iterate and at the start, on the same new seeds.
func (v *averaging) choose(draws int) (incumbent.Estimate, *incumbent.Gain) {
	points := [2][]float64{v.now.X, v.space.Start}
	paired := incumbent.Paired{SharesSeeds: v.model.SharesSeeds, Value: v.valueOf}
	paired.Iterate, paired.Start = v.calls.pairsOf(points, v.calls.gate.Aside(ForResult, v.calls.inPairs(points, draws/2)))
	return v.calls.keeper.ChooseByMeans(v.estimate(), paired)
}

// isLevelTo reports whether x lies so near the iterate that the model holds there, and is no more than the margin higher.
func (v *averaging) isLevelTo(x []float64, margin float64) bool {
	rise := v.model.Goal.Value(v.model.OutputsAt(x)) - v.model.Goal.Value(v.model.OutputsAt(v.now.X))
	return rise < margin && basis.Extent(numeric.Difference(x, v.now.X), v.descent.reach()) < basis.WidestCentral
}

func (v *averaging) isFit() bool { return !v.isPlain && v.calls.several.IsFit }

// valueOf is f, given the means of some draws. A fit's is of the mean residuals.
func (v *averaging) valueOf(mean gate.Point) float64 {
	if v.isFit() {
		return v.model.Goal.Value(mean.Rest)
	}
	return mean.F
}

// goesByMeans reports whether the results come from the model, since single calls could not show them.
func (v *averaging) goesByMeans() bool {
	return v.isOn && !v.calls.hasMetTarget && (v.isLoud || v.isRefining())
}

func (v *averaging) describeIterate(event *Iterated) {
	if v.model.IsFourthOrder() {
		event.Differences = FourthOrder
	}
	if !v.goesByMeans() {
		v.descent.describeIterate(event)
		return
	}
	iterate, verdict := v.estimate(), v.verdict()
	event.F, event.Averaging, event.Errors = v.now.sign*iterate.F, v.describe(), v.errorsOfX(verdict)
	if v.isPlain {
		return
	}
	known := v.linearization(verdict)
	event.Constraints = known.statesAt(iterate, !v.model.IsElastic())
	if ofFit := known.errorsAt(iterate); verdict.IsShown && slices.ContainsFunc(ofFit, func(e *float64) bool { return e != nil }) {
		event.Errors = ofFit
	}
}

// describeResult says what a run has: its errors, and what more calls would bring.
func (v *averaging) describeResult(r *Result, best choice) {
	if !v.goesByMeans() {
		v.descent.describeResult(r, best)
		return
	}
	r.Averaging, r.F, r.Noise.Level = v.describe(), v.now.sign*best.F, best.Noise
	if !r.Fresh {
		r.Draws = best.Draws
	}
	r.FError = new(best.Noise / math.Sqrt(float64(r.Draws)))
	if v.isFit() {
		r.FError = new(v.errorOfMean(best.Draws))
	}
	if best.gain != nil {
		r.Improvement = &Improvement{best.gain.Value, best.gain.Error}
	}
	verdict, unpriced := v.verdict(), ""
	if !v.isAt(best.X) {
		verdict = regression.Verdict{}
		r.Averaging.Bound, r.Averaging.CallsToHalve, r.Gain = nil, 0, nil
	}
	if r.Status == Converged && r.Averaging.Bound != nil {
		r.Gain = r.Averaging.Bound
	}
	r.XError = v.errorsOfX(verdict)
	if !verdict.IsShown {
		r.Gain, unpriced = nil, "the calls have not yet shown a minimum within the constraints"
	}
	if !v.isPlain {
		v.linearization(verdict).describe(r, best.Estimate, unpriced)
	}
}

// errorsOfX is nil until the model has located a minimum, since until then they would be too small.
func (v *averaging) errorsOfX(verdict regression.Verdict) []*float64 {
	if !verdict.IsLocated {
		return nil
	}
	errors := make([]*float64, len(v.space.Parameters(v.now.X)))
	for i, z := range v.now.X {
		if !verdict.IsHeld[i] {
			errors[v.space.Position(i)] = new(numeric.Finite(verdict.Errors[i] * v.space.Stretch(i, z)))
		}
	}
	return errors
}

// errorOfMean is that of f, if the outputs are the means of so many draws.
func (v *averaging) errorOfMean(draws int) float64 {
	goal, errors := v.model.Goal, numeric.Scaled(1/math.Sqrt(float64(draws)), v.model.Spreads)
	return sqp.NoiseOf(goal, v.means(), goal.Factors(v.means()), errors)
}

func (v *averaging) linearization(verdict regression.Verdict) linearization {
	meets := v.calls.keeper.MeetsOnAverage
	if !verdict.IsLocated { // the means are still carried here from far away
		meets = v.calls.keeper.SurelyMeets
	}
	return linearization{
		environment: v.environment, model: v.model.Model.Model, multipliers: v.model.Multipliers, normals: v.model.Normals(),
		averaged: v.model.Draws, ofNoise: verdict.Errors, isAtMinimum: verdict.IsShown, meets: meets,
	}
}

// warnOfSeeds speaks if seeds would help the run, or did nothing for it.
func (s *solver) warnOfSeeds(r *Result) {
	switch meter := s.calls.meter; {
	case !s.settings.Seeded && r.Averaging != nil:
		r.warn(randomLimits, "Random noise limits this run. If the program can take a seed, pass --seeded: points that share one can be compared with far fewer calls.")
	case s.settings.Seeded && meter != nil && !meter.HasRandom() && s.now.noise.IsRepeatable:
		r.warn(IgnoredSeed, "Every seed gives the same value, so the result may hold for one run of the simulation only. Have the program use the seed that it is given.")
	}
}

// outlook completes the message on a budget that is spent.
func (v *averaging) outlook() string {
	described := v.describe()
	if described.Bound == nil {
		return fmt.Sprintf("the means of %d seeds have not yet shown a minimum through the noise", described.Seeds)
	}
	return fmt.Sprintf("about %.1g is left to gain, and at most %.2g. About %d more calls would halve that",
		described.Expected, numeric.RoundUp(*described.Bound), described.CallsToHalve)
}
