// Package scan finds the natural width of each direction from f's own response: the distance at which
// f changes clearly, but no more than that. It assumes no size. It widens faster and faster while nothing
// shows, narrows where too much does, and bisects in between. All directions share each batch.
// Below, e is the noise.
package scan

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

// Clear is the least change that is taken for one, in e.
const Clear = 4.0

// Goal is what a width must show.
type Goal int

// The goals.
const (
	// Change is a change on either side. The first clear fall ends the scan of all directions.
	Change Goal = iota
	// Bend is a curvature, whatever the slope.
	Bend
)

// Finding is how the scan of one direction ended.
type Finding int

// The findings.
const (
	Unscanned Finding = iota
	Fits              // the goal shows, clear of the noise
	Falls             // one side is clearly lower
	Straight          // f responds, but the goal does not show
	Silent            // f does not respond, as far as the direction could be followed
	Stairs            // f moves in steps: no width lies between too little and too much
	Steep             // even the narrowest width shows too much
	Jumps             // f jumps once
	Fails             // no point has a value
)

// Request describes a scan.
type Request struct {
	At    gate.Point
	Along stencil.Frame
	Goal  Goal
	// Guesses has a first width for each direction, or 0 to leave it out.
	Guesses []float64
	// Limits gives the narrowest and the widest width of direction j.
	Limits func(j int) (narrowest, widest float64)
	// Noise and Usual are those of a [stencil.Request].
	Noise, Usual float64
	// Enough is a response beyond which a bend is not looked for.
	Enough float64
}

// Cut is what f does along one direction, at its natural width.
type Cut struct {
	stencil.Ray
	Finding Finding
	// IsPointed is true if f rose more like a cone than like a parabola.
	IsPointed bool
}

// HasWidth reports whether the cut shows the goal, at its natural width or at the nearest that there is.
func (c Cut) HasWidth() bool { return c.Finding == Fits || c.Finding == Stairs || c.Finding == Steep }

// Roughness is the deterministic noise that the cut's stairs amount to, or its jumps on both sides, or else 0.
func (c Cut) Roughness() float64 {
	switch c.Finding {
	case Stairs:
		return c.Response() / treads / math.Sqrt(12)
	case Jumps:
		return min(math.Abs(c.Changes[0]), math.Abs(c.Changes[1]))
	}
	return 0
}

// Widths scans the directions, and leaves each one's ray in the stencil.
func Widths(st *stencil.Stencil, r Request) ([]Cut, error) {
	cuts := make([]Cut, len(r.Guesses))
	pending := make([]float64, len(r.Guesses))
	searches := map[int]*search{}
	for j, guess := range r.Guesses {
		if guess != 0 {
			searches[j] = newSearch(&r, j)
			pending[j] = numeric.Clamp(guess, searches[j].narrowest, searches[j].widest)
		}
	}
	for hasFallen := false; len(searches) > 0 && !hasFallen; {
		r.foresee(st, searches, pending)
		err := st.Measure(stencil.Request{
			At: r.At, Along: r.Along, Intervals: pending, Formula: stencil.Central,
			Noise: r.Noise, Usual: r.Usual, Expected: Clear / 2 * r.Noise, KeepJumps: r.Goal == Change,
		})
		if err != nil {
			return nil, err
		}
		for j, s := range searches {
			pending[j], cuts[j] = s.next(pending[j], st.Rays()[j])
			if cuts[j].Finding != Unscanned {
				st.Rays()[j] = cuts[j].Ray
				delete(searches, j)
			}
			hasFallen = hasFallen || cuts[j].Finding == Falls
		}
	}
	return cuts, nil
}

// foresee has a batch's free places take the widths that most often come next: a witness, and a leap.
func (r Request) foresee(st *stencil.Stencil, searches map[int]*search, pending []float64) {
	if st.Source().Width() == 1 {
		return
	}
	witnesses, leaps := make([]float64, len(pending)), make([]float64, len(pending))
	for j, s := range searches {
		if s.below.width == 0 && r.Goal == Change {
			witnesses[j] = pending[j] / witnessStep
		}
		if s.above.width == 0 && s.below.width > 0 {
			leaps[j] = min(pending[j]*Leap(s.leaps), s.widest)
		}
	}
	for _, widths := range [][]float64{witnesses, leaps} {
		st.Foresee(stencil.Request{At: r.At, Along: r.Along, Intervals: widths, Formula: stencil.Central})
	}
}

// Limits gives the widths that variable i, at z, may be moved by. The narrowest is what doubles resolve
// on its way from the start. The widest passes any unit that the start might have missed.
func Limits(sp *space.Space, i int, z float64) (narrowest, widest float64) {
	const resolved, tiniest = 64 * numeric.Epsilon, 1e-150
	const beyond, beyondUnit, beyondLog = 1e9, 1e3, 25
	magnitude := max(math.Abs(z), math.Abs(z-sp.Start[i]))
	switch {
	case sp.IsLog(i):
		return resolved * max(1, magnitude), beyondLog
	case sp.HasUnit(i):
		return max(resolved*magnitude, tiniest), numeric.Finite(beyondUnit * max(1, magnitude))
	}
	return max(resolved*magnitude, tiniest), numeric.Finite(beyond * max(1, magnitude))
}

// leaps are the factors by which a width changes while it shows nothing new.
var leaps = [...]float64{4, 12, 36, 100, 1e3, 1e4}

// Leap is that factor, after so many earlier ones.
func Leap(count int) float64 { return leaps[min(count, len(leaps)-1)] }
