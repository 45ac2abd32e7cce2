package level

import (
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
)

// Survey measures the outputs' noise by ever narrower rows. Each group takes the widest row that shows more than
// its shape: ripples are smooth up close, and stairs are level, and both are noise to a method that must get past them.
type Survey struct {
	outputs *Outputs
	// open lists the groups that have not taken a row yet, and wider has what the last one showed of them.
	open  []*group
	wider map[*group]reading
}

// Survey begins one. It replaces what was known of a repeatable noise.
func (o *Outputs) Survey() *Survey {
	return &Survey{outputs: o, open: slices.Clone(o.groups), wider: map[*group]reading{}}
}

// reading is what one row shows of a group.
type reading struct {
	drawn samples
	// These are sums of squares: of the levels in tables that settle and that do not, of the noise that was known, and of the outputs' ranges.
	settled, unsettled, known, ranges float64
	// middles has each output's size along the row.
	middles []float64
}

// showsShape is true if the level is only a limit, and above what is known.
func (r reading) showsShape(isRandom bool) bool {
	const roughest = 0.02 // the most of an output's range that a repeatable noise can be, and still be told from shape
	isDoubtful := r.unsettled > r.settled || !isRandom && r.settled > roughest*roughest*r.ranges
	return isDoubtful && r.settled+r.unsettled > r.known
}

// Take reads a row, and reports whether no narrower one is needed. The last settles every group.
func (s *Survey) Take(sample Sample, isLast bool) (isComplete bool) {
	points := make([][]float64, len(sample.Values.F))
	for k := range points {
		points[k] = sample.Values.Rest(k)
	}
	s.outputs.Observe(points...)
	s.open = slices.DeleteFunc(s.open, func(g *group) bool {
		r := s.read(sample, g)
		wider, isNarrowed := s.wider[g]
		isBlind := r.settled+r.unsettled == 0 && r.drawn.weight == 0
		switch {
		case isBlind && isNarrowed && !g.digits.isRounded():
			r = wider
		case r.showsShape(g.random) && !isLast:
			s.wider[g] = r
			return false
		}
		if g.random {
			g.takeIn(r.drawn, r.middles)
		} else if r.drawn.weight > 0 || g.digits.isRounded() {
			g.samples = r.drawn
		}
		return true
	})
	return len(s.open) == 0
}

func (s *Survey) read(sample Sample, g *group) reading {
	// A level may be so many times what is known, what doubles give, or what the digits do, and still be that.
	const ofKnown, ofDoubles, ofDigits = 2, 300, 3
	o, law := s.outputs, g.law()
	r := reading{middles: make([]float64, len(o.groupOf))}
	for _, i := range g.members {
		table := sample.Table(1 + i)
		middle := numeric.Norm(table.Values) / math.Sqrt(float64(len(table.Values)))
		level, weight := table.Level(), float64(len(table.Values)-1-table.Order)*differenceWorth/2
		switch table.Verdict {
		case noise.SpacingTooSmall:
			level, weight = table.leastStair()/math.Sqrt(12), 1
		case noise.OK:
			r.settled += level * level
		default:
			r.unsettled += level * level
		}
		r.middles[i] = middle
		r.known += numeric.Square(max(ofKnown*law(middle), ofDoubles*numeric.Epsilon*middle))
		r.ranges += numeric.Square(o.highest[i] - o.lowest[i])
		isRounding := !g.random && level < ofDigits*g.digits.rounding.Noise(numeric.Largest(table.Values))
		if !isRounding && (level > 0 || table.Verdict != noise.SpacingTooSmall) {
			r.drawn.add(level, middle, weight)
		}
	}
	return r
}

// leastStair is the least change between two neighbours, or 0 if all values are equal.
func (t Table) leastStair() float64 {
	least := 0.0
	for k, value := range t.Values[1:] {
		change := math.Abs(value - t.Values[k])
		if change > 0 && (least == 0 || change < least) {
			least = change
		}
	}
	return least
}
