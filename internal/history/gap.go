package history

import (
	"cmp"
	"math"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

// Gap turns values of f, which may be negative, into positive distances that a log axis can show.
type Gap struct {
	Name                   string
	sign, reference, floor float64
	// isTwoSided is true under constraints, where f may come from either side.
	isTwoSided bool
}

// Gap measures from the known minimum, or else from a little beyond the best level of the first count moments.
// That little is the noise, or what the run still expects to gain: so a run at its floor looks level.
func (h *History) Gap(count int) Gap {
	latest := h.Moments[count-1]
	level, standardError := h.bestLevel(count), latest.Noise.Level
	if latest.Averaging != nil { // the latest mean knows the most
		level, standardError = latest.F, latest.Averaging.MeanError
	}
	margin := leastMargin(level, standardError)
	if h.FStar != nil {
		return Gap{Name: "f - f*", sign: 1, reference: *h.FStar, floor: max(standardError/3, 1e-300)}
	}
	if count > 1 && !latest.AtFloor && latest.Averaging == nil {
		margin = max(margin, min(latest.Gain, math.Abs(h.F.At(count-2)-level)))
	}
	if len(latest.Minima) > 0 {
		level, margin = h.levelOfEnds(latest)
	}
	gap := Gap{sign: h.sign(), reference: level - h.sign()*margin, floor: margin}
	if latest.Averaging != nil { // room for the band, and for earlier means that were too good
		gap.reference = level - h.sign()*numeric.Certain*margin
	}
	digits := min(max(int(math.Log10(math.Abs(gap.reference)/margin))+2, 1), 10)
	if h.IsConstrained() {
		return Gap{Name: "|" + Less("f", level, digits) + "|", reference: level, floor: margin, isTwoSided: true}
	}
	gap.Name = Less("f", gap.reference, digits)
	if h.Maximize {
		gap.Name = text.Number(gap.reference, digits) + " - f"
	}
	return gap
}

// leastMargin is above 0 even without noise, since a gap is drawn by its logarithm.
func leastMargin(level, standardError float64) float64 {
	return max(standardError, 1e-16*math.Abs(level), 1e-300)
}

// levelOfEnds leaves the best level a margin that keeps the other ends apart. Its noise alone would squeeze them into one row.
func (h *History) levelOfEnds(latest Moment) (level, margin float64) {
	const share = 0.01 // of the way to the second best: two decades
	best := latest.Minima[0]
	level = best.F
	if latest.IsFeasible() && h.sign()*latest.F < h.sign()*level {
		level = latest.F
	}
	margin = leastMargin(level, *cmp.Or(best.FError, new(0.0)))
	for _, m := range latest.Minima {
		if distance := math.Abs(m.F - level); !m.IsRival && distance > numeric.Certain*margin {
			return level, max(margin, share*distance)
		}
	}
	return level, margin
}

// bestLevel is the middle one of the latest values that the noise cannot tell from the best. The best itself is mostly the luckiest.
func (h *History) bestLevel(count int) float64 {
	const recent, luck = 15, 6
	from := h.firstCurrent(count)
	span := h.F.Span(from, count)
	best := span.Low
	if h.Maximize {
		best = span.High
	}
	if h.IsConstrained() {
		best = h.F.At(count - 1)
	}
	alike := []float64{best}
	for _, m := range h.Moments[max(from, count-recent):count] {
		if math.Abs(m.F-best) <= luck*m.Noise.Level {
			alike = append(alike, m.F)
		}
	}
	return numeric.Median(alike)
}

// Of is the distance of one value.
func (g Gap) Of(f float64) float64 {
	if g.isTwoSided {
		return min(math.Abs(f-g.reference)+g.floor, math.MaxFloat64)
	}
	return min(max(g.sign*(f-g.reference), g.floor), math.MaxFloat64)
}

// OfRange is the range of the distances of the values in a span.
func (g Gap) OfRange(s Span) Span {
	if s.Empty() {
		return s
	}
	nearest := numeric.Clamp(g.reference, s.Low, s.High)
	return Point(g.Of(s.Low)).Join(Point(g.Of(s.High))).Join(Point(g.Of(nearest)))
}

// Less writes a quantity from which a number has been taken.
func Less(name string, number float64, digits int) string {
	switch {
	case number > 0:
		return name + " - " + text.Number(number, digits)
	case number < 0:
		return name + " + " + text.Number(-number, digits)
	}
	return name
}
