package engine

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/engine/noise"
)

// paper is the published method: one interval for all axes, L-BFGS, and an Armijo-Wolfe search.
type paper struct {
	*solver
	axes    axes
	stencil *stencil
	model   lbfgs
	// curvature is ν₂, which also stands in for ν₃.
	curvature float64

	gradient, errors, intervals []float64
	complete                    bool // no slope is missing through failures
	previousX, previousGradient []float64
	descent                     []float64
	held                        []bool

	recent []float64 // f at the latest iterates
	// runaways counts the searches in a row whose every trial was too short.
	runaways int
}

func newPaper(s *solver) *paper {
	vector := func() []float64 { return make([]float64, len(s.x)) }
	return &paper{
		solver: s, axes: axes{s.space, fill(vector(), 1)}, stencil: newStencil(s), curvature: 1,
		model:    lbfgs{memory: *s.tuning.Memory, guard: s.tuning.CurvatureGuard},
		gradient: vector(), errors: vector(), intervals: vector(),
		previousX: vector(), previousGradient: vector(), descent: vector(), held: make([]bool, len(s.x)),
	}
}

func (p *paper) start() {
	p.measureNoise(nil, "at the start")
	p.interval = p.bestInterval()
	p.measureGradient()
}

func (p *paper) smooth() bool { return p.noise.given && p.noise.level == 0 }

func (p *paper) measureNoise(along *line, reason string) {
	if p.smooth() {
		return
	}
	direction := randomUnit(p.random, len(p.x))
	if along != nil && along.slope < 0 {
		floats.ScaleTo(direction, 1/norm(along.direction), along.direction)
	}
	var table sample
	if !p.noise.given {
		table = p.estimateNoise(direction, reason)
	}
	curvature, ok := noise.Curvature(func(h float64) (below, above float64) {
		row := p.evaluateRow(direction, h, 3, 1)
		// Next to a bound the row is shifted, and its middle value is not f.
		return row[0] + p.f - row[1], row[2] + p.f - row[1]
	}, p.f, p.noise.level, noise.CurvatureTest{Signal: p.tuning.CurvatureSignal, Change: p.tuning.CurvatureChange})
	if !ok {
		curvature = noise.TableCurvature(table.values, table.spacing)
		// The table shows a curvature only if its second differences stand clear of the noise.
		if !(curvature*square(table.spacing) > 2*p.noise.level) {
			curvature = max(1, math.Abs(p.f))
		}
	}
	p.curvature = curvature
}

// estimateNoise runs ECnoise, changing the spacing as its verdicts ask.
func (p *paper) estimateNoise(direction []float64, reason string) (table sample) {
	spacing := p.tuning.NoiseSpacing * max(1, norm(p.x))
	defer func() {
		p.noise.level = max(p.noise.level, epsilon*math.Abs(p.f), square(epsilon)*math.Abs(p.f0), tinyNoise)
	}()
	for attempt := 1; attempt <= p.tuning.NoiseAttempts; attempt++ {
		next, ok := p.sampleLine(direction, spacing, p.tuning.NoiseValues, p.tuning.NoiseValues/2)
		if !ok {
			continue
		}
		table = next
		p.detectRounding(table)
		// Regular rounding can hide from the table, and an interval below it would find a slope of 0.
		p.noise.level = max(table.level(), p.noise.rounding.Noise(p.f), epsilon*math.Abs(p.f))
		p.reportSample(table, reason, table.Verdict == noise.OK || attempt == p.tuning.NoiseAttempts)
		switch table.Verdict {
		case noise.OK:
			return table
		case noise.SpacingTooSmall:
			spacing *= p.tuning.SpacingFactor
		case noise.SpacingTooLarge:
			spacing /= p.tuning.SpacingFactor
		}
	}
	return table
}

// bestInterval follows the paper's equations (2.3) and (2.4) without noise, where it is
// relative to max(1, |xᵢ|), and (3.3) and (3.4) with noise.
func (p *paper) bestInterval() float64 {
	switch forward := p.differences == Forward; {
	case p.smooth() && forward:
		return math.Sqrt(epsilon)
	case p.smooth():
		return math.Cbrt(epsilon)
	case forward:
		return math.Pow(8, 0.25) * math.Sqrt(p.noise.level/p.curvature)
	}
	return math.Cbrt(3 * p.noise.level / p.curvature)
}

func (p *paper) measureGradient() {
	for i, x := range p.x {
		if p.smooth() {
			p.intervals[i] = p.interval * max(1, math.Abs(x))
		} else {
			p.intervals[i] = max(p.interval, 4*epsilon*math.Abs(x))
		}
	}
	p.stencilBest.f = math.Inf(1)
	p.stencil.measure(p.axes, p.intervals, p.differences)
	if p.inert == nil {
		p.inert = fill(make([]bool, len(p.x)), true)
	}
	p.complete = true
	for i, r := range p.stencil.rays {
		slope, sensitivity := r.fit(0)
		p.gradient[i], p.errors[i] = slope, sensitivity*max(p.noise.level, epsilon*math.Abs(p.f))
		if r.count == 1 {
			p.errors[i] += p.curvature * r.width() / 2
		}
		p.inert[i] = p.inert[i] && r.count > 0 && r.response() == 0
		p.complete = p.complete && r.count > 0
	}
	p.recent = append(p.recent[max(0, len(p.recent)+1-p.tuning.StagnationWindow):], p.f)
}

func (p *paper) direction() line {
	copy(p.previousX, p.x)
	scaled := p.model.descendWithin(p.space, p.x, p.descent, p.gradient, p.held)
	if length := norm(p.descent); !scaled && p.model.memory > 0 && length > 1 {
		floats.Scale(1/length, p.descent)
	}
	length := norm(p.descent)
	step := p.interval / length
	if p.smooth() {
		step *= max(1, floats.Norm(p.x, math.Inf(1)))
	}
	return line{direction: p.descent, slope: dot(p.gradient, p.descent), gradient: p.gradient, intervalStep: step}
}

func (p *paper) update(step) {
	wasComplete := p.complete
	copy(p.previousGradient, p.gradient)
	p.measureGradient()
	if slices.Equal(p.x, p.previousX) || p.model.memory == 0 || !wasComplete || !p.complete {
		return
	}
	s, y := floats.SubTo(p.previousX, p.x, p.previousX), floats.SubTo(p.previousGradient, p.gradient, p.previousGradient)
	if !p.model.add(s, y) {
		p.note(AboutModel, fmt.Sprintf("skipped a curvature pair: s.y = %.2g fails the guard", dot(s, y)))
	}
}

func (p *paper) assess() assessment {
	const runawayLimit = 3
	p.model.descendWithin(p.space, p.x, p.descent, p.gradient, p.held)
	found := assessment{gain: math.Abs(dot(p.gradient, p.descent)) / 2, atFloor: p.complete}
	for i, slope := range p.gradient {
		found.atFloor = found.atFloor && (p.held[i] || math.Abs(slope) <= 3*p.errors[i])
	}
	settled := p.noiseKind() == NoNoise && found.gain <= p.stagnationLimit()
	switch {
	case p.runaways >= runawayLimit && norm(p.x) > 100*max(1, norm(p.space.start)):
		found.ending = p.unboundedEnding()
	case !p.stagnates():
	case settled && !found.atFloor:
		found.ending = ending{Converged, fmt.Sprintf("f has settled to within %.2g over %d iterations, with about %.1g left to gain.",
			p.stagnationLimit(), len(p.recent), found.gain), true}
	case found.atFloor:
		found.ending = p.floorEnding(found.gain)
	default:
		found.ending = p.stalledEnding(len(p.recent)-1, found.gain)
	}
	return found
}

// stagnates is the paper's test on function values.
func (p *paper) stagnates() bool {
	if p.tuning.Stagnation == LastChange {
		return len(p.recent) > 1 && math.Abs(p.f-p.recent[len(p.recent)-2]) <= p.stagnationLimit()
	}
	return len(p.recent) == p.tuning.StagnationWindow && math.Abs(mean(p.recent)-p.f) <= p.stagnationLimit()
}

func (p *paper) stagnationLimit() float64 {
	tolerance, average := *p.tuning.StagnationTolerance, math.Abs(mean(p.recent))
	switch p.tuning.Stagnation {
	case RelativeGap:
		return tolerance * average
	case LastChange:
		return tolerance * p.noise.level
	case NoisePower:
		if p.differences == Forward {
			return tolerance * math.Sqrt(p.noise.level)
		}
		return tolerance * math.Pow(p.noise.level, 2.0/3)
	}
	return tolerance * max(1, average)
}

func (p *paper) slopes() slopes { return slopes{p.gradient, p.errors, p.intervals} }

// resolution is unknown: one curvature along a random direction says nothing about each variable.
func (p *paper) resolution() []float64 { return nil }
