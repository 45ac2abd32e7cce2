// Package audit decides whether a point has been shown to be a minimum: f must rise, clear of the
// noise, on both sides along every direction of a spanning set, and those rises must leave no room
// for a gain beyond the noise. It takes a solver's noise, sizes and directions as first guesses only,
// and is cheap where its own values bear them out.
// Minuit does the like when it measures the Hessian anew. Below, e is the least change that counts.
package audit

import (
	"math"
	"math/rand/v2"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/outlier"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
	"fdlm/internal/parts/valley"
)

// Request describes an audit.
type Request struct {
	Space  *space.Space
	Source gate.Source
	Random *rand.Rand
	Guard  *outlier.Guard
	// At is the point to examine. Rival is the lowest that was ever seen, which may have been luck.
	At, Rival gate.Point

	// Noise is what the solver believes, and IsRandom whether it has seen a repeat differ.
	Noise    float64
	IsRandom bool
	// IsRounding is true if the outputs' own digits show all of that noise, so that it cannot be f's shape.
	IsRounding bool
	// Least is the smallest change that counts anyway, for rounding or because it is negligible.
	Least float64
	// Negligible is 0, or a change that does not matter to the user. Where it is above the noise, it takes its place in Widths and Hints.
	Negligible float64
	// Gained is how far f has fallen in the whole run, and Usual the size of f that is known to be real.
	Gained, Usual float64

	// HasResponded is true if f clearly did so at the start, and so is not flat.
	HasResponded bool
	// FirstNoise is the noise at the start.
	FirstNoise float64

	// Reach has a typical distance for each variable, and Widths one at which f may rise by [Rise] times the noise,
	// or 0 if the variable has had no effect.
	Reach, Widths []float64
	// Hints are directions of about that rise. With one for each variable, all cross terms are measured.
	Hints [][]float64
	// AreHintsRough is true if they come from so few steps that they are worth a scan only where the axes bear the model out.
	AreHintsRough bool
	// IsHasty is true for a solver that could still go on. The audit then leaves a valley that the model has missed to that solver.
	IsHasty bool

	// Valleys are those that a solver knows of which has seen more than f. Without any, the audit looks for its own.
	Valleys []valley.Valley
	// IsInformed is true for such a solver.
	IsInformed bool
	// OnProgress hears of the directions under examination.
	OnProgress func([]Direction)
}

// Verdict is what an audit has shown.
type Verdict int

// The verdicts.
const (
	pending   Verdict = iota
	Closed            // a minimum
	Lower             // a lower point
	Misjudged         // the noise is not what the solver thought
	Open              // neither a minimum nor a lower point
	Flat              // f responds to nothing
	Deferred          // a hasty audit has met a valley
)

// Direction is one that was scanned.
type Direction struct {
	// Variable is that of an axis. Otherwise it is -1, and Tangent is the direction.
	Variable int
	Tangent  []float64
	Finding  scan.Finding
	// Sides are backwards and forwards.
	Sides [2]scan.Side
	// IsUnsettled marks a valley that grew flatter at every look, or whose floor was not seen to rise.
	IsUnsettled bool
}

// IsClosed reports whether nothing can be gained along the direction, as far as f can be followed.
func (d Direction) IsClosed() bool {
	ends := func(side scan.Side) bool { return side.Ending == scan.Rise || side.Ending == scan.Bound }
	return d.Finding == scan.Silent || ends(d.Sides[0]) && ends(d.Sides[1]) && !d.IsUnsettled
}

// Report is an audit's outcome.
type Report struct {
	Verdict Verdict
	// Best is the audited point with a value measured anew, or a lower one.
	Best gate.Point
	// Gain is by how much that is lower, and IsAlongAxis is true if only one variable has moved.
	Gain        float64
	IsAlongAxis bool
	// Draws counts the values behind Best.
	Draws int
	// Noise is that of one value. Unit is e: it is less where values were averaged, and more where f moves in stairs.
	Noise, Unit float64
	IsRandom    bool
	// Drift is by how much the value at the point has changed during the audit, if that is clear.
	Drift float64
	// Bound is the most that is left to gain at a closed point, and Expected what the measured parabolas predict.
	Bound, Expected float64
	// Directions holds the axes, and then the combined directions.
	Directions []Direction
	// IsPartial is true if the verdict is open only because there are too many directions to examine under such a noise.
	IsPartial bool
	// Ripples is their size, if the verdict is open because they are far deeper than the noise that was examined.
	Ripples float64
	// Edge is the direction in which f fell up to an edge, if that ended the audit.
	Edge *Direction
	// Widths has each axis's natural width, or 0.
	Widths []float64
}

// MeetsEdge reports whether f fails or jumps to some side.
func (r Report) MeetsEdge() bool {
	return r.Edge != nil || slices.ContainsFunc(r.Directions, func(d Direction) bool { return d.Sides[0].Ending == scan.Edge || d.Sides[1].Ending == scan.Edge })
}

// examination is the state of one audit.
type examination struct {
	Request
	Report
	// source gives the mean of that many draws.
	source   gate.Source
	averaged float64
	stencil  *stencil.Stencil
	// centre is the point, and repeats are the values behind its F.
	centre  gate.Point
	repeats []gate.Point
	axes    []scan.Cut
	// walked has the valleys whose floors were followed.
	walked     []Direction
	crossTerms *crossTerms
}

// Run examines the point. A heavy noise proves nothing yet: such a point is examined again, with averaged values.
func Run(r Request) (Report, error) {
	found, err := run(r, 1)
	if err != nil || found.Verdict != Closed {
		return found, err
	}
	// A noise that has fallen with f may fall further, and so is no floor while it is a fair share of f.
	share := 0.0
	if found.Noise < r.FirstNoise/agreement && found.Noise > r.Least {
		share = found.Noise / math.Abs(found.Best.F)
	}
	isHeavy := share > heavyShare || found.Noise > max(heavyShare*r.Gained, r.Least)
	switch {
	case share > partialShare && !r.isSpanned() && math.Abs(found.Best.F) > found.Bound:
		found.Verdict = Open
		found.IsPartial = true
	case isHeavy && found.IsRandom:
		r.At, r.Rival = found.Best, found.Best
		return run(r, heavyDraws)
	}
	return found, nil
}

func (r Request) isSpanned() bool { return len(r.Hints) == r.Space.Dim() }

func run(r Request, averaged int) (Report, error) {
	e := &examination{Request: r, source: r.Source, averaged: float64(averaged)}
	if averaged > 1 {
		e.source = gate.Averaged(r.Source, averaged)
	}
	e.Report.Widths = make([]float64, r.Space.Dim())
	e.stencil = stencil.New(e.source, r.Space.Dim())
	e.stencil.Guard = r.Guard
	steps := []func() error{
		e.measureCentre, e.tryRival, e.walkGiven, e.scanAxes, e.checkNoise, e.shrink, e.sweep, e.scanValleys,
		e.tryNewtonPoint, e.walkFloor, e.lookFurther, e.checkDrift,
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return Report{}, err
		}
		if e.Verdict != pending {
			return e.Report, nil
		}
	}
	e.Verdict = Closed
	e.Directions = append(e.Directions, e.walked...)
	if slices.ContainsFunc(e.Directions, func(d Direction) bool { return !d.IsClosed() }) {
		e.Verdict = Open
	}
	return e.Report, nil
}

func (e *examination) limits(i int) (narrowest, widest float64) {
	return scan.Limits(e.Space, i, e.centre.X[i], e.Reach[i])
}
