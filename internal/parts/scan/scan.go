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

// Clear is the least change that is taken for one, in e. It is about [numeric.Clear] standard errors of a difference.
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
	// Foretold is 0, or the rise that a model expects at each guess.
	Foretold float64
	// Enough is a response beyond which a bend is not looked for.
	Enough float64
	// IsOneSided halves the calls of a search for a response. It then sees no bend.
	IsOneSided bool
	// Summary, if set, makes one output of many: it replaces the changes of f along direction j.
	Summary func(j int, r stencil.Ray) stencil.Ray
}

// Cut is what f does along one direction, at its natural width.
type Cut struct {
	stencil.Ray
	Finding Finding
	// IsPointed is true if f rose more like a cone than like a parabola.
	IsPointed bool
	// IsForetold is true if f rose as the model said, at the first width.
	IsForetold bool
}

// HasWidth reports whether the cut shows the goal, at its natural width or at the nearest that there is.
func (c Cut) HasWidth() bool { return c.Finding == Fits || c.Finding == Stairs || c.Finding == Steep }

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
		r.prefetch(st, searches, pending)
		request := stencil.Request{
			At: r.At, Along: r.Along, Intervals: pending, Formula: r.formula(),
			Noise: r.Noise, Usual: r.Usual, Expected: Clear / 2 * r.Noise, KeepJumps: r.Goal == Change,
		}
		if r.Summary != nil { // f says nothing of what to expect
			request.Expected, request.KeepJumps = 0, true
		}
		if err := st.Measure(request); err != nil {
			return nil, err
		}
		for j, s := range searches {
			ray := st.Rays()[j]
			if r.Summary != nil {
				ray = r.Summary(j, ray)
			}
			pending[j], cuts[j] = s.next(pending[j], ray)
			if cuts[j].Finding != Unscanned {
				st.Rays()[j] = cuts[j].Ray
				delete(searches, j)
			}
			hasFallen = hasFallen || cuts[j].Finding == Falls
		}
	}
	return cuts, nil
}

func (r Request) formula() stencil.Formula {
	if r.IsOneSided {
		return stencil.Forward
	}
	return stencil.Central
}

// prefetch has a batch's free places take the widths that most often come next: a witness, and a leap.
func (r Request) prefetch(st *stencil.Stencil, searches map[int]*search, pending []float64) {
	if st.Source().Width() == 1 {
		return
	}
	witnesses, leaps := make([]float64, len(pending)), make([]float64, len(pending))
	for j, s := range searches {
		if s.below.width == 0 && r.Goal == Change {
			witnesses[j] = pending[j] / witnessStep
		}
		if s.above.width == 0 && s.below.width > 0 {
			leaps[j] = min(pending[j]*leap(s.leaps), s.widest)
		}
	}
	for _, widths := range [][]float64{witnesses, leaps} {
		st.Prefetch(stencil.Request{At: r.At, Along: r.Along, Intervals: widths, Formula: r.formula()})
	}
}

// Limits gives the widths that variable i, at z, may be moved by. The narrowest is what its rounding, or doubles, resolve
// on its way from the start, within its reach. The widest passes any unit that the start might have missed.
func Limits(sp *space.Space, i int, z, reach float64) (narrowest, widest float64) {
	const resolved, tiniest = 64 * numeric.Epsilon, 1e-150 // two digits of a move; what can still be squared
	const beyond, beyondUnit, beyondLog = 1e9, 1e3, 25     // from nano to 1; one prefix; e²⁵ is beyond 1e10
	magnitude := max(math.Abs(z), math.Abs(z-sp.Start[i]))
	narrowest = max(resolved*max(math.Abs(z), min(magnitude, reach)), tiniest)
	narrowest = max(narrowest, sp.Quantum(i, z))
	switch {
	case sp.IsLog(i):
		return max(resolved*max(1, magnitude), sp.Quantum(i, z)), beyondLog
	case sp.HasUnit(i):
		return narrowest, numeric.Finite(beyondUnit * max(1, magnitude))
	}
	return narrowest, numeric.Finite(beyond * max(1, magnitude, reach))
}

// LimitsAlong keeps each variable of a move from x within its own widest, and moves at least one by its narrowest.
func LimitsAlong(sp *space.Space, x, reach, move []float64) (narrowest, widest float64) {
	narrowest, widest = math.Inf(1), math.Inf(1)
	for i, distance := range move {
		least, most := Limits(sp, i, x[i], reach[i])
		narrowest = min(narrowest, least/math.Abs(distance))
		widest = min(widest, most/math.Abs(distance))
	}
	return narrowest, max(narrowest, widest)
}

// leaps are the factors by which a width changes while it shows nothing new. The first are short, since most guesses are near; six pass 1e12.
var leaps = [...]float64{4, 12, 36, 100, 1e3, 1e4}

// leap is that factor, after so many earlier ones.
func leap(count int) float64 { return leaps[min(count, len(leaps)-1)] }
