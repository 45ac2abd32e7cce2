package scan

import (
	"math"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/stencil"
)

const (
	// A width fits if its signal, in e, lies between the least, which is clear of the noise, and the most.
	// That spans a factor of three in a parabola's width, so a guess aimed near the middle seldom misses.
	leastSignal, idealSignal, mostSignal = 8.0, 22.0, 90.0
	// mostBend replaces the most for a bend, which only gives a size: ten times too wide is not worth more calls.
	mostBend = 1e4

	// A plateau gives the same signal at any width. So a second width, within
	// witnessRange, must show a signal that differs by witnessShare, which is 2e at the least signal.
	// One witnessStep changes a parabola's signal fivefold, and the range holds two of them.
	witnessStep, witnessRange, witnessShare = 2.2, 5.0, 0.75

	// sharpest is the ratio of widths within which only a jump leads from too little to too much: a smooth f would need a tenth power.
	sharpest = 1.25
	// edgeSharpness is that ratio for the width at which evaluations begin to fail. It is coarser, since failed calls tell nothing else.
	edgeSharpness = 1.6
	// treads is how many times the width of such a jump shows the stairs that it may belong to: it spans at least one more.
	treads = 3.0
	// mostTrials only ends a search that noise keeps going: leaps to either limit and a bisection take fewer.
	mostTrials = 24
)

// trial is one width, and what it showed.
type trial struct {
	stencil.Ray
	width float64
	// signal is the goal's size, in e.
	signal float64
}

// search narrows down the width of one direction.
type search struct {
	*Request
	narrowest, widest float64
	// room is the widest width that the bounds leave on both sides, and 0 once failures have been found to limit one.
	room float64
	// below is the widest trial that showed too little, above the narrowest that did not, and beyond the one before that.
	below, above, beyond trial
	// jump is the trial beyond a jump, while a wider one is under way.
	jump          trial
	leaps, trials int
}

func newSearch(r *Request, j int) *search {
	s := &search{Request: r}
	s.narrowest, s.widest = r.Limits(j)
	back, ahead := r.Along.Room(r.At.X, j)
	s.room = min(back, ahead)
	return s
}

// next takes in the ray that was asked for at h. It returns the next width, or else the cut.
func (s *search) next(h float64, r stencil.Ray) (float64, Cut) {
	s.trials++
	t := s.read(h, r)
	if s.Goal == Change && min(r.Changes[0], r.Changes[1]) < -Clear*s.Noise {
		return 0, Cut{Ray: r, Finding: Falls}
	}
	if s.trials == 1 && s.isForetold(r) {
		return 0, Cut{Ray: r, Finding: Fits, IsForetold: true}
	}
	if s.jump.width > 0 {
		switch {
		case s.jump.Count == 0 || t.Count == 0:
			return 0, s.unfinished()
		case t.Response() > 1.5*s.jump.Response(): // halfway from one stair to two
			return 0, Cut{Ray: r, Finding: Stairs}
		case t.Response() > 0.5*s.jump.Response(): // halfway from none to one
			return 0, Cut{Ray: r, Finding: Jumps}
		}
		s.jump, s.above, s.beyond = trial{}, trial{}, trial{} // that was a spike
	}
	isWhole := (r.IsCentral() || s.IsOneSided) && r.Width() > h/2
	if t.signal < leastSignal && !isWhole && h < s.room && t.Response() < Clear*s.Noise {
		t = trial{width: h, signal: math.Inf(1)} // whatever f does before it fails has been passed over
	}
	if t.signal < leastSignal {
		s.below = t
	} else {
		s.beyond, s.above = s.above, t
	}
	if fitting, ok := s.fitting(); ok {
		return 0, Cut{Ray: fitting.Ray, Finding: Fits, IsPointed: s.isPointed()}
	}
	switch {
	case s.trials >= mostTrials:
		return 0, s.unfinished()
	case s.above.width == 0:
		return s.widen(h)
	case s.below.width == 0:
		return s.narrow()
	}
	return s.bisect()
}

// isForetold reports whether both sides rise, and by about what a model of other points has said. That rules out a plateau as a second width would.
func (s *search) isForetold(r stencil.Ray) bool {
	const agreement = 1.7 // a curvature from a noisy stencil is seldom further off
	rise := (r.Changes[0] + r.Changes[1]) / 2
	isClear := r.IsCentral() && min(r.Changes[0], r.Changes[1]) > leastSignal*s.Noise
	return isClear && rise < agreement*s.Foretold && rise > s.Foretold/agreement
}

func (s *search) read(h float64, r stencil.Ray) trial {
	t := trial{Ray: r, width: r.Width()}
	noise := s.Noise + 4*numeric.Epsilon*r.Response() // a large response has a few roundings of its own
	switch {
	case r.Count == 0:
		t.width = h / 100 // the stencil has retreated already
		t.signal = math.Inf(1)
	case s.IsOneSided:
	case s.Goal == Change || r.Count == 1:
		t.signal = r.Response() / noise
	case r.Offsets[0]*r.Offsets[1] < 0:
		t.signal = math.Abs(r.Bend()) / 2 / noise
	default: // values on one side give a far noisier bend
		t.signal = math.Abs(r.Bend()) / 8 / noise
	}
	return t
}

func (s *search) most() float64 {
	if s.Goal == Bend {
		return mostBend
	}
	return mostSignal
}

// isSloped reports whether the trial lies on a line more than on a parabola, and so on no plateau.
func (t trial) isSloped() bool {
	slope, _ := t.Slope(0)
	return t.Count == 2 && math.Abs(t.Bend()) < 0.6*math.Abs(slope)*t.width // a plateau on one side gives 2
}

func differs(smaller, larger trial) bool { return smaller.signal+1 < witnessShare*larger.signal }

func (s *search) fitting() (trial, bool) {
	t := s.above
	switch {
	case t.Count == 0:
		return t, false
	case t.isSloped():
		return t, s.Goal == Bend || t.signal <= s.most()
	case t.signal > s.most():
		return t, false
	case s.beyond.Count > 0 && differs(t, s.beyond):
		isNearer := s.beyond.signal*t.signal < numeric.Square(1.3*idealSignal) // by ratio, with a leaning to the clearer one
		if isNearer && s.beyond.width < witnessRange*t.width {
			return s.beyond, true
		}
		return t, true
	}
	isNear := s.below.width*witnessRange >= t.width
	isAdjacent := s.below.width*sharpest >= t.width
	return t, isNear && differs(s.below, t) || isAdjacent
}

// power is that of the width with which the trial's signal presumably grows.
func (s *search) power(t trial) float64 {
	if s.Goal == Change && t.isSloped() {
		return 1
	}
	return 2
}

func (s *search) leap() float64 {
	s.leaps++
	return leap(s.leaps - 1)
}

func (s *search) widen(asked float64) (float64, Cut) {
	t := s.below
	isHemmedIn := t.width < asked/2 // by the bounds, or by failures
	hasEnough := s.Goal == Bend && t.Response() >= s.Enough
	if isHemmedIn || hasEnough || asked >= s.widest {
		return 0, s.unfinished()
	}
	factor := s.leap()
	if t.signal > Clear {
		factor = max(1.5, math.Pow(idealSignal/t.signal, 1/s.power(t))) // less would not be worth a trial
	}
	if s.Goal == Bend && t.Response() > Clear*s.Noise {
		factor = min(factor, 2*s.Enough/t.Response())
	}
	return min(asked*factor, s.widest), Cut{}
}

func (s *search) narrow() (float64, Cut) {
	t := s.above
	if t.Count == 0 && s.room > 0 && s.beyond.width > 0 && s.beyond.Count == 0 { // x lies on the edge
		s.room = 0
		s.above, s.beyond = trial{}, trial{}
		return t.width, Cut{}
	}
	if t.width <= s.narrowest*sharpest {
		return 0, s.unfinished()
	}
	isLevel := t.Count == 0 || s.beyond.width > 0 && !differs(t, s.beyond)
	factor := s.excess()
	if isLevel {
		factor = s.leap()
	}
	return max(t.width/factor, s.narrowest), Cut{}
}

// excess is how many times too wide the trial above seems. A wall would mislead without a limit.
func (s *search) excess() float64 {
	const limit = 1e3 // one prefix at a time
	t := s.above
	power := s.power(t)
	if s.beyond.Count > 0 && differs(t, s.beyond) {
		seen := math.Log(s.beyond.signal/t.signal) / math.Log(s.beyond.width/t.width)
		power = numeric.Clamp(numeric.Finite(seen), 1, 4) // from a cone to a quartic
	}
	return numeric.Clamp(math.Pow(t.signal/idealSignal, 1/power), witnessStep, limit)
}

func (s *search) bisect() (float64, Cut) {
	below, above := s.below, s.above
	gap := above.width / below.width
	// After no change at all, a large one proves a jump without closing in on it.
	isStair := below.Response() == 0 && above.Count > 0 && gap < witnessRange && above.signal > s.most()*math.Pow(gap, 4)
	if above.Count == 0 && gap < edgeSharpness { // an edge: go on along the other side
		if s.room == 0 {
			return 0, s.unfinished()
		}
		s.room = 0
		s.above, s.beyond = trial{}, trial{}
		return min(above.width*leap(0), s.widest), Cut{}
	}
	if gap <= sharpest || isStair {
		s.jump = above
		return treads * above.width, Cut{}
	}
	share := 1 - math.Log(s.excess())/math.Log(gap)
	isLevel := s.beyond.width > 0 && !differs(above, s.beyond)
	if isLevel || share < 0.2 {
		share = 0.5
	}
	if below.signal > Clear && above.signal > s.most() {
		share = math.Log(idealSignal/below.signal) / math.Log(above.signal/below.signal)
	}
	return below.width * math.Pow(gap, numeric.Clamp(share, 0.2, 0.9)), Cut{} // off both ends, so that the bracket shrinks
}

// unfinished is the cut of a search that can go no further.
func (s *search) unfinished() Cut {
	switch {
	case s.above.Count > 0 && s.above.signal <= s.most():
		return Cut{Ray: s.above.Ray, Finding: Fits}
	case s.above.Count > 0 && s.beyond.width > witnessStep*s.above.width && !differs(s.above, s.beyond):
		return Cut{Ray: s.above.Ray, Finding: Jumps}
	case s.above.Count > 0:
		return Cut{Ray: s.above.Ray, Finding: Steep}
	case s.below.Count == 0:
		return Cut{Finding: Fails}
	case s.below.Response() > 1.5*Clear*s.Noise: // with room for the luck of many trials
		return Cut{Ray: s.below.Ray, Finding: Straight}
	}
	return Cut{Ray: s.below.Ray, Finding: Silent}
}

// isPointed compares the two widest responses that were seen.
func (s *search) isPointed() bool {
	const conePower = 1.45 // about halfway from a cone's to a parabola's
	inner, outer := s.below, s.above
	if s.beyond.Count > 0 {
		inner, outer = s.above, s.beyond
	}
	return inner.width > 0 && outer.signal < inner.signal*math.Pow(outer.width/inner.width, conePower)
}
