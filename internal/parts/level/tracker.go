package level

import (
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
)

const (
	notableFall     = 0.2  // the share of its size to which f must fall before the noise is checked
	decisiveFall    = 0.04 // after such a fall, a noise that has stayed is taken to be constant
	nearZero        = 1e3  // a noise this many times |f| cannot be the noise at x
	roundoff        = 1e3 * numeric.Epsilon
	heldShare       = 0.5 // the share of an earlier noise that outlasts one table without it
	agreement       = 5.0 // estimates within this factor are pooled
	randomAgreement = 15.0
	differenceWorth = 0.7  // the degrees of freedom in one difference, which shares values with its neighbours
	heaviestWeight  = 12.0 // the most degrees of freedom that earlier estimates count for
)

// tracker carries the latest estimate forward as f changes.
type tracker struct {
	// level was measured where |f| was size.
	level, size float64
	// proportional is true once the noise has been seen to fall with |f|, and steady once it has not.
	proportional, steady bool
	// visibleAt is the relative spacing at which deterministic noise last showed, or 0.
	// Closer up such noise may look smooth, and its ripples would trap the run.
	visibleAt float64
	// missed is true if the latest table showed no noise. Its values have that range and median.
	missed         bool
	spread, middle float64
}

// at is the tracked level for that value of f.
func (t *tracker) at(f float64) float64 {
	if t.proportional && t.size > 0 {
		return t.level * (math.Abs(f) / t.size)
	}
	return t.level
}

func (t *tracker) adopt(level, f float64) {
	t.level = level
	t.size = math.Abs(f)
}

// read takes in a table whose spacing was that share of the variables' reach. If the
// noise has just proved to fall with f, it returns the noise's share of f, and otherwise 0.
func (t *tracker) read(known *Level, table Table, extent, f float64) (newShare float64) {
	known.ReadRounding(table.Values)
	t.spread = slices.Max(table.Values) - slices.Min(table.Values)
	t.middle = numeric.Median(table.Values)
	if table.Verdict == noise.SpacingTooSmall { // the table shows nothing, so the rounding or the last estimate must do
		t.size = math.Abs(f)
		if known.isRounded() {
			t.level = 0
		}
		return 0
	}
	size := numeric.Norm(table.Values) / math.Sqrt(float64(len(table.Values)))
	fall := size / t.size
	measured := t.noteVisibility(known, table, extent, fall)

	// Under a heavy noise the draw that called for this table may have overstated the fall.
	isHeavy := known.random && t.level > heavyShare*t.size
	follows := measured < math.Sqrt(min(fall, notableFall))*t.level
	if fall < notableFall || isHeavy && follows && fall < math.Sqrt(notableFall) {
		if follows && !t.proportional && !known.unseen {
			newShare = measured / math.Abs(f)
		}
		t.proportional = follows
		t.steady = !follows && fall < decisiveFall
	}
	expected := t.level
	if t.proportional {
		expected *= fall
	}
	// A constant noise this large could hardly have let f come so near 0: it belongs to the sample's larger values.
	dwarfsF := !t.missed && measured > nearZero*math.Abs(f)
	if dwarfsF && t.size > 0 && !known.random {
		t.proportional = true
	}
	weight := float64(len(table.Values)-1-table.Order) * differenceWorth
	t.level = known.pool(expected, measured, weight)
	t.size = size
	return newShare
}

// noteVisibility records whether the table showed any noise, and returns the level that it stands for.
func (t *tracker) noteVisibility(known *Level, table Table, extent, fall float64) float64 {
	measured := table.Level()
	aboveRoundoff := measured > roundoff*numeric.Largest(table.Values)
	seen := table.Verdict == noise.OK && aboveRoundoff
	if seen && t.visibleAt == 0 {
		t.visibleAt = extent
	}
	if !seen && t.visibleAt > 0 && !known.random {
		// One table that misses a noise seen before may just have run along a ripple.
		if aboveRoundoff && !t.missed {
			measured = max(measured, heldShare*min(fall, 1)*t.level)
		} else {
			t.visibleAt = 0
		}
	}
	t.missed = !seen
	known.unseen = t.missed && t.visibleAt == 0
	return measured
}

// pool joins a measurement with the level that was expected if they agree, and otherwise starts over from it.
func (l *Level) pool(expected, measured, weight float64) float64 {
	ratio := agreement
	if l.random {
		ratio = randomAgreement
	}
	agree := measured < ratio*expected && expected < ratio*measured
	if !agree {
		l.weight = weight
		return measured
	}
	level := pooled(expected, l.weight, measured, weight)
	l.weight = min(l.weight+weight, heaviestWeight)
	return level
}

// ripples remembers the latest table that settled above the rounding of doubles, whatever was believed later.
type ripples struct{ level, size float64 }

func (r *ripples) note(table Table) {
	size := numeric.Largest(table.Values)
	if table.Verdict == noise.OK && table.Noise > roundoff*size {
		*r = ripples{table.Noise, size}
	}
}

// at allows for a noise that falls with f.
func (r *ripples) at(f float64) float64 { return numeric.Finite(r.level * min(1, math.Abs(f)/r.size)) }
