package engine

import (
	"fmt"
	"math/rand/v2"

	"fdlm/engine/noise"
	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

// method is what differs between the solvers: the curvature model with its difference
// directions, the intervals, and the trial steps. Its only error is errEnded.
type method interface {
	// start measures the noise and the first gradient.
	start() error
	// direction proposes where to go from the current gradient.
	direction() search.Line
	// search looks along the line; its step means nothing if it failed.
	search(l search.Line) (search.Step, search.Outcome, error)
	// update measures the gradient after a step, and learns from its change.
	update(taken step) error
	// measureNoise estimates the noise anew, along the line or else a random direction.
	measureNoise(along *search.Line, reason string) error
	// bestInterval is the difference interval that suits the noise as now known.
	bestInterval() float64
	// assess says what the latest gradient shows.
	assess() assessment

	// slopes describes that gradient by variable. It may be costly, and changes nothing.
	slopes() quasi.Slopes
	// stencilBest is the paper's (x_s, f_s).
	stencilBest() gate.Point
	// inert marks the variables that have had no effect; it is nil before the first gradient.
	inert() []bool
	// resolution is how far each variable can move unnoticed, or nil if that is not known.
	resolution() []float64
	// audit is the last one, or nil. If it still holds, it bounds what is left to gain.
	audit() (last *Audit, holds bool)
	// merit is what its steps lower, and estimate what it knows of the outputs at the iterate.
	merit(p gate.Point) float64
	estimate() incumbent.Estimate
	// describeIterate and describeResult add what only this method knows.
	describeIterate(event *Iterated)
	describeResult(r *Result, best choice)
}

// step is the move of one iteration. Its length is 0 if it stays or leaves the line.
type step struct {
	search.Step
	// recovery is the case that chose it, or 0 after a successful search.
	recovery RecoveryCase
	// isFresh is true if the move was none of the method's, and so teaches it nothing.
	isFresh bool
}

type assessment struct {
	// gain is how much the model expects f to fall yet.
	gain         float64
	atFloor      bool
	isInfeasible bool
	// ending has no status while there is no reason to stop.
	ending ending
}

// environment is all that a method gets from the run.
type environment struct {
	tuning Tuning
	space  *space.Space
	now    *iterate
	calls  *caller
	report *reporter
	random *rand.Rand
	names  []string
	given  []Constraint
	// tolerance is the gain that the user does not care about, or 0.
	tolerance float64
}

func (env environment) nameOf(variable int) string { return env.nameAt(env.space.Position(variable)) }

func (env environment) nameAt(position int) string {
	if position < len(env.names) {
		return env.names[position]
	}
	return fmt.Sprintf("x%d", position+1)
}

// merit is f, for a method that has no constraints.
func (environment) merit(p gate.Point) float64 { return p.F }

// estimate is the iterate's one value, for a method that knows no better.
func (env environment) estimate() incumbent.Estimate {
	return incumbent.Estimate{Point: env.now.Point, Draws: 1, Noise: env.now.noise.Value}
}

func (environment) describeIterate(*Iterated) {}

func (environment) describeResult(*Result, choice) {}

// confirmStart follows the first measurement of the noise.
func (env environment) confirmStart() {
	env.now.f0, env.now.noise0 = env.now.F, env.now.noise.Value
	env.calls.keeper.Confirm(env.estimate())
}

// newMeter measures the outputs of those kinds from now on.
func (env environment) newMeter(scaling level.Scaling, kinds [][]int) *level.Meter {
	config := level.Config{
		Noise: env.now.noise, At: &env.now.Point, Kinds: kinds, Source: env.calls.sourceFor(ForNoise), Space: env.space,
		Scaling: scaling, Observer: env.report, Random: env.random, Guard: env.calls.guard,
		Count: env.tuning.NoiseValues, FirstSpacing: env.tuning.NoiseSpacing, SpacingFactor: env.tuning.SpacingFactor,
	}
	if isOfF := kinds[0][0] == 0; !isOfF && env.calls.several.IsFit {
		config.Fit = &env.calls.several.squares
	}
	env.calls.meter = level.NewMeter(config)
	env.calls.keeper.Noise, env.calls.guard.OnScatter = env.calls, env.calls.meter.NoteScatter
	return env.calls.meter
}

func (env environment) newBasis() *basis.Basis { return basis.New(env.space, env.newStencil()) }

func (env environment) newStencil() *stencil.Stencil {
	st := stencil.New(env.calls.sourceFor(ForGradient), env.space.Dim())
	st.OnFailures = env.report.stencilFailures
	st.Guard = env.calls.guard
	return st
}

func (env environment) searchRules() search.Rules {
	return search.Rules{
		Source: env.calls.sourceFor(ForLineSearch), Space: env.space, OnTrial: env.report.trial,
		Armijo: env.tuning.Armijo, Relaxation: *env.tuning.Relaxation, MaxTrials: env.tuning.MaxTrials,
	}
}

// iterate is where a run stands. The loop, Recovery, steering and the method all move it.
type iterate struct {
	// Point is the iterate, and f0 the value at the start. Both values have the solver's sign: lower is better.
	gate.Point
	f0   float64
	sign float64
	// noise0 is the noise at the start.
	noise0      float64
	noise       *level.Noise
	interval    float64
	differences Differences
	// automatic is true while the method may choose the differences.
	automatic bool
	// hasSearched is false until the first iteration begins.
	hasSearched bool
}

func (now *iterate) norm() gate.Norm { return gate.Norm{Start: now.f0, Current: now.F} }

func (now *iterate) formula() stencil.Formula {
	if now.differences == Forward {
		return stencil.Forward
	}
	return stencil.Central
}

func (now *iterate) isNoiseless() bool { return now.noise.Kind(now.F, now.f0) == level.Machine }

var noiseKinds = map[level.Kind]NoiseKind{level.Random: RandomNoise, level.Deterministic: DeterministicNoise, level.Machine: NoNoise}

func (now *iterate) describeNoise() Noise {
	known := now.noise
	described := Noise{Level: numeric.Finite(known.Value), Kind: noiseKinds[known.Kind(now.F, now.f0)]}
	if known.RoundingExplains(now.F) {
		described.Rounding = known.Rounding
	} else if known.IsUnseen && !known.IsRandom && known.Rounding == (noise.Rounding{}) {
		described.Kind = NoNoise
	}
	return described
}
