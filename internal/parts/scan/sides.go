package scan

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/stencil"
)

// Ending is what one side of a direction leads to.
type Ending int

// The endings.
const (
	Level Ending = iota // f neither rises nor falls clearly
	Rise                // f rises clearly
	Fall                // f falls clearly
	Bound               // a bound comes first
	Edge                // failures, or a jump, come first
)

// Side is one side of a direction, as far as it was followed.
type Side struct {
	Ending Ending
	// Offset has the side's sign. Change is that of f there.
	Offset, Change float64
}

// walk follows one side outwards.
type walk struct {
	*Side
	direction int
	// next and limit are distances. blocked is the nearest one that failed or jumped.
	sign, next, limit, blocked float64
	isBounded                  bool
	// expected is the change on the direction's other side.
	expected        float64
	leaps, setbacks int
}

// Sides follows each side of the cuts, backwards and forwards, until it rises, falls or ends.
// It leaves out the directions that are silent or unscanned.
func Sides(source gate.Source, r Request, cuts []Cut) ([][2]Side, error) {
	sides := make([][2]Side, len(cuts))
	var walks []*walk
	for j, cut := range cuts {
		if cut.Finding == Silent {
			sides[j] = [2]Side{{Offset: -cut.Width()}, {Offset: cut.Width()}}
		}
		if cut.Finding == Unscanned || cut.Finding == Silent {
			continue
		}
		for k, sign := range [2]float64{-1, 1} {
			w := &walk{Side: &sides[j][k], direction: j, sign: sign}
			if !w.begin(&r, cut) {
				walks = append(walks, w)
			}
		}
	}
	for len(walks) > 0 {
		probes := make([]stencil.Probe, len(walks))
		for k, w := range walks {
			probes[k] = stencil.Probe{Direction: w.direction, Offset: w.sign * w.next}
		}
		values, err := source.Evaluate(r.Along.Batch(r.At.X, probes))
		if err != nil {
			return nil, err
		}
		var open []*walk
		for k, w := range walks {
			if !w.take(values.F[k]-r.At.F, r.Noise) {
				open = append(open, w)
			}
		}
		walks = open
	}
	return sides, nil
}

// begin reads what the cut already shows of the side, and reports whether that settles it.
func (w *walk) begin(r *Request, cut Cut) (isDone bool) {
	_, widest := r.Limits(w.direction)
	room, ahead := r.Along.Room(r.At.X, w.direction)
	if w.sign > 0 {
		room = ahead
	}
	w.limit, w.isBounded = min(room, widest), room <= widest
	if cut.Finding == Fails {
		w.Ending = Edge
		return true
	}
	own := -1
	for k := range cut.Count {
		isOwn := cut.Offsets[k]*w.sign > 0
		if !isOwn {
			w.expected = max(w.expected, math.Abs(cut.Changes[k]))
		} else if own < 0 || math.Abs(cut.Offsets[k]) > math.Abs(cut.Offsets[own]) {
			own = k
		}
	}
	if own < 0 {
		w.next = min(cut.Width(), w.limit)
		w.Ending = Bound
		return w.next == 0
	}
	if cut.Offsets[0]*cut.Offsets[1] >= 0 {
		w.expected = cut.Response()
	}
	if cut.Finding == Jumps {
		w.expected = 0
	}
	w.next = math.Abs(cut.Offsets[own])
	return w.take(cut.Changes[own], r.Noise)
}

// take reads the change at the next distance, and reports whether that settles the side.
func (w *walk) take(change, noise float64) (isDone bool) {
	const mostSetbacks = 4           // each looks for a rise short of the edge; more would only place the edge more finely
	const jumpRatio = 3 * mostSignal // well beyond any rise that a fitting width shows
	isJump := change > jumpRatio*max(w.expected, noise)
	earlier := w.Change
	if math.IsNaN(change) || isJump {
		w.blocked = w.next
	} else {
		w.Offset, w.Change = w.sign*w.next, change
	}
	reached := math.Abs(w.Offset)
	// Of many values on a level side, one may stand out by chance.
	isBorneOut := w.Change > 1.5*Clear*noise || earlier > Clear/2*noise || w.blocked > 0
	switch {
	case w.Change > Clear*noise && isBorneOut:
		w.Ending = Rise
	case w.Change < -Clear*noise:
		w.Ending = Fall
	case w.blocked > 0:
		w.Ending = Edge
		w.setbacks++
		w.next = max(math.Sqrt(reached*w.blocked), w.blocked/witnessStep/float64(w.setbacks))
		return w.setbacks > mostSetbacks
	case reached < w.limit*(1-1e-9): // short of it by more than rounding
		w.next = min(reached*leap(w.leaps)/2, w.limit)
		w.leaps++
		return false
	case w.isBounded:
		w.Ending = Bound
	default:
		w.Ending = Level
	}
	return true
}
