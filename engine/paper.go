package engine

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/stencil"
)

// paper is the published method: one interval for all axes, L-BFGS, and an Armijo-Wolfe search.
type paper struct {
	environment
	axes     stencil.Axes
	stencil  *stencil.Stencil
	model    quasi.LBFGS
	searcher search.Wolfe
	// curvature is ν₂, which also stands in for ν₃.
	curvature float64
	digits    level.Digits

	latest                      quasi.Slopes
	previousX, previousGradient []float64
	descent                     []float64
	held, silent                []bool
	recent                      []float64 // f at the latest iterates
}

var lineTests = map[LineSearch]search.Test{ArmijoWolfe: search.ArmijoWolfe, Backtracking: search.RelaxedArmijo, FixedStep: search.AnyValue}

func newPaper(k environment) *paper {
	n, tuning := k.space.Dim(), k.tuning
	vector := func() []float64 { return make([]float64, n) }
	return &paper{
		environment: k, axes: stencil.Axes{Space: k.space, Lengths: numeric.Filled(n, 1.0)}, stencil: k.newStencil(), curvature: 1,
		model: quasi.LBFGS{Memory: *tuning.Memory, Guard: tuning.CurvatureGuard},
		searcher: search.Wolfe{
			Rules: k.searchRules(), Test: lineTests[tuning.LineSearch],
			First: tuning.Step, Shrink: tuning.Shrink, Expand: tuning.Expand, Curvature: tuning.Wolfe,
		},
		latest:    quasi.Slopes{Gradient: vector(), Errors: vector(), Intervals: vector()},
		previousX: vector(), previousGradient: vector(), descent: vector(), held: make([]bool, n),
	}
}

func (p *paper) start() error {
	if err := p.measureNoise(nil, "at the start"); err != nil {
		return err
	}
	p.now.interval = p.bestInterval()
	return p.measureGradient()
}

func (p *paper) direction() search.Line {
	x, gradient := p.now.X, p.latest.Gradient
	copy(p.previousX, x)
	scaled := p.model.Descend(p.space, x, p.descent, gradient, p.held)
	length := numeric.Norm(p.descent)
	if !scaled && p.model.Memory > 0 && length > 1 {
		floats.Scale(1/length, p.descent)
	}
	intervalStep := p.now.interval / numeric.Norm(p.descent)
	if p.isSmooth() {
		intervalStep *= max(1, numeric.Largest(x))
	}
	return search.Line{
		From: p.now.Point, Direction: p.descent, Slope: numeric.Dot(gradient, p.descent),
		Gradient: gradient, IntervalStep: intervalStep,
	}
}

func (p *paper) search(l search.Line) (search.Step, search.Outcome, error) {
	return p.searcher.Search(l, p.now.noise.Value)
}

func (p *paper) update(step) error {
	wasComplete := p.stencil.Complete()
	copy(p.previousGradient, p.latest.Gradient)
	if err := p.measureGradient(); err != nil {
		return err
	}
	hasPair := wasComplete && p.stencil.Complete() && !slices.Equal(p.now.X, p.previousX)
	if !hasPair || p.model.Memory == 0 {
		return nil
	}
	s := floats.SubTo(p.previousX, p.now.X, p.previousX)
	y := floats.SubTo(p.previousGradient, p.latest.Gradient, p.previousGradient)
	stored := p.model.Add(s, y)
	if !stored {
		p.report.note(AboutModel, fmt.Sprintf("skipped a curvature pair: s.y = %.2g fails the guard", numeric.Dot(s, y)))
	}
	return nil
}

func (p *paper) measureGradient() error {
	now, noise := p.now, p.now.noise.Value
	for i, x := range now.X {
		if p.isSmooth() {
			p.latest.Intervals[i] = now.interval * max(1, math.Abs(x))
		} else {
			p.latest.Intervals[i] = max(now.interval, 4*numeric.Epsilon*math.Abs(x))
		}
	}
	p.stencil.ForgetLowest()
	err := p.stencil.Measure(stencil.Request{
		At: now.Point, Along: p.axes, Intervals: p.latest.Intervals, Formula: now.formula(), Noise: noise, Usual: now.norm().Usual(),
	})
	if err != nil {
		return err
	}
	if p.silent == nil {
		p.silent = numeric.Filled(len(now.X), true)
	}
	for i, r := range p.stencil.Rays() {
		slope, sensitivity := r.Slope(0)
		p.latest.Gradient[i] = slope
		p.latest.Errors[i] = sensitivity * max(noise, numeric.Epsilon*math.Abs(now.F))
		if r.Count == 1 {
			p.latest.Errors[i] += p.curvature * r.Width() / 2
		}
		p.silent[i] = p.silent[i] && r.Count > 0 && r.Response() == 0
	}
	outdated := max(0, len(p.recent)+1-p.tuning.StagnationWindow)
	p.recent = append(p.recent[outdated:], now.F)
	return nil
}

func (p *paper) slopes() quasi.Slopes { return p.latest }

func (p *paper) stencilBest() gate.Point { return p.stencil.Lowest() }

func (p *paper) inert() []bool { return p.silent }

// resolution is unknown: one curvature along a random direction says nothing about each variable.
func (p *paper) resolution() []float64 { return nil }

func (p *paper) audit() (last *Audit, holds bool) { return nil, false }
