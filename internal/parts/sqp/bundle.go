package sqp

import (
	"math"
	"slices"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
)

// bundle keeps earlier linearizations of the limits that have shown a kink, such as the largest of several
// stresses. Each is a further constraint on the step, as in Kelley's cutting planes (1960).
type bundle struct {
	isKinked []bool
	// unused counts the plans in a row in which a kinked limit had no need of its earlier planes.
	unused []int
	// models has one for each smooth piece that was met, the newest first.
	models []jacobian.Model
}

// cut is a limit's excess at the iterate and its gradient, by one model.
type cut struct {
	excess float64
	normal []float64
}

// HasKinks reports whether some limit has shown one. A stencil must then keep clear of the iterate, which is likely to lie on it.
func (b *bundle) HasKinks() bool { return slices.Contains(b.isKinked, true) }

// Kinked lists the limits that have.
func (b *bundle) Kinked() (limits []int) {
	for k, isKinked := range b.isKinked {
		if isKinked {
			limits = append(limits, k)
		}
	}
	return limits
}

func (s *Stepper) normalOf(m jacobian.Model, k int) []float64 {
	return numeric.Scaled(s.Limits[k].Sign, m.Row(s.Limits[k].Output))
}

// cutsOf lowers each plane by as much as it misses the iterate, since one that lies above it cannot be trusted either (Kiwiel, 1985).
func (s *Stepper) cutsOf(k int) (cuts []cut) {
	const nearby = 3 // times the way to the iterate: a plane that misses another model's point within that is as doubtful here
	limit, x := s.Limits[k], s.model.X
	excess := limit.Excess(s.model.Outputs)
	if !s.isKinked[k] || s.models == nil {
		return []cut{{excess, s.normalOf(s.model, k)}}
	}
	nearest := math.Inf(1)
	for _, m := range s.models {
		normal := s.normalOf(m, k)
		miss := math.Abs(limit.Excess(m.Outputs) + numeric.Dot(normal, numeric.Difference(x, m.X)) - excess)
		for _, other := range s.models {
			way := numeric.Difference(other.X, m.X)
			if s.lengthOf(way) < nearby*s.lengthOf(numeric.Difference(x, m.X)) {
				miss = max(miss, limit.Excess(m.Outputs)+numeric.Dot(normal, way)-limit.Excess(other.Outputs))
			}
		}
		cuts, nearest = append(cuts, cut{excess - miss, normal}), min(nearest, miss)
	}
	for j := range cuts {
		cuts[j].excess += nearest
	}
	return cuts
}

// turnBetween is the angle, roughly, by which limit k's normal differs between two models, as far as the noise does not explain that.
func (s *Stepper) turnBetween(m, other jacobian.Model, k int) float64 {
	own, others := s.normalOf(m, k), s.normalOf(other, k)
	ofNoise := numeric.Clear * s.noises[s.Limits[k].Output] * math.Hypot(sensitivity(m, s.reach), sensitivity(other, s.reach))
	length := max(numeric.WeightedNorm(own, s.reach), numeric.WeightedNorm(others, s.reach))
	return numeric.Finite((numeric.WeightedNorm(numeric.Difference(own, others), s.reach) - ofNoise) / length)
}

// keep adds a model. It returns the latest one of the same piece, which has no X if the piece is new.
func (s *Stepper) keep(m jacobian.Model) (same jacobian.Model) {
	const alike = 0.15   // normals within that angle are of one piece
	const smoothTurn = 3 // radians over the reach, where an ordinary limit turns by one
	previous := s.measured
	distance := 0.0
	if previous.X != nil {
		distance = s.lengthOf(numeric.Difference(m.X, previous.X))
	}
	for k, limit := range s.Limits {
		if previous.X != nil && !limit.IsEquality && s.planned.Multipliers[k] != 0 && s.turnBetween(m, previous, k) > max(2*alike, smoothTurn*distance) {
			s.noteKink(k)
		}
	}
	if !s.HasKinks() {
		if !s.isStiff() && len(s.Limits) > 0 { // a fit's models are large
			s.remember(m)
		}
		return previous
	}
	isSamePiece := func(other jacobian.Model) bool {
		return !slices.ContainsFunc(s.Kinked(), func(k int) bool { return s.turnBetween(m, other, k) > alike })
	}
	if position := slices.IndexFunc(s.models, isSamePiece); position >= 0 {
		same = s.models[position]
	}
	s.models = slices.DeleteFunc(s.models, isSamePiece)
	s.remember(m)
	return same
}

func (s *Stepper) remember(m jacobian.Model) {
	s.models = slices.Insert(s.models, 0, m)
	s.models = s.models[:min(len(s.models), 2*(len(m.X)+1))] // twice as many as can meet in a point
}

func (s *Stepper) noteKink(k int) {
	if !s.HasKinks() { // what has been learnt across the kink is worthless
		s.curvature = s.newCurvature()
		s.Reopen()
	}
	if s.models == nil {
		s.remember(s.measured)
	}
	s.isKinked[k], s.unused[k] = true, 0
}

func (s *Stepper) lengthOf(move []float64) float64 {
	return numeric.Norm(numeric.Quotients(move, s.reach))
}

// AddCut takes a model that was measured where a trial met another piece.
func (s *Stepper) AddCut(m jacobian.Model) {
	replaced := s.keep(m)
	if replaced.X != nil {
		s.learn(replaced, m)
		s.radius = min(s.radius, s.latest.length*mostShrinkage)
	}
	s.plan()
}

// age takes a limit for smooth again once the steps have left its kinks behind.
func (s *Stepper) age() {
	const patience = 6 // plans; with twice as many, fewer untidy designs are solved
	for _, k := range s.Kinked() {
		s.unused[k]++
		if slices.Contains(s.planned.Kinks, k) {
			s.unused[k] = 0
		}
		s.isKinked[k] = s.unused[k] < patience
	}
}

// meetsKink reports whether a trial has found an inequality higher than its noise and a smooth curvature explain.
func (s *Stepper) meetsKink(t trial) (meets bool) {
	// A smooth limit turns by about one radian over the reach. Where kinks are known, less is needed to suspect another.
	const sharp, known = 10.0, 2.0
	// Over more reach than these, any limit may surprise. One that rises by more than steep times its slope has met a wall, not a kink.
	const short, shortIfKnown, steep = 0.1, 0.3, 5
	move := numeric.Difference(t.X, s.model.X)
	squared := numeric.Square(s.lengthOf(move))
	for k, limit := range s.Limits {
		noise := s.noises[limit.Output]
		surprise := limit.Excess(t.Rest) - s.program.excess(k, t.u) - numeric.Certain*math.Hypot(noise, s.model.Error(move, noise, 0))
		turn, longest := sharp, short
		if s.isKinked[k] {
			turn, longest = known, shortIfKnown
		}
		// Within a hundredth of the reach, any rise may be a kink.
		isFar := squared > longest*longest || squared > 1e-4 && surprise > steep*s.program.lengths[k]*math.Sqrt(squared)
		if isFar || limit.IsEquality || limit.Excess(t.Rest) <= 0 || !(surprise > turn*s.program.lengths[k]*squared) {
			continue
		}
		s.noteKink(k)
		meets = true
	}
	return meets
}

// relaxed asks of the kinked limits only as much as the radius allows (Powell, 1978), and reports whether that is less than all.
// A penalty on each plane would lower their sum, and not the largest.
func (s *Stepper) relaxed(p program, radius float64) (program, bool) {
	const halvings = 6 // find the share to 2%
	leaving := func(share float64) program {
		return p.shifted(func(k int) float64 {
			if !s.isKinked[k] {
				return 0
			}
			return -share * max(0, s.Limits[k].Excess(s.model.Outputs))
		})
	}
	canMeet := func(share float64) bool {
		t := terms{radius: radius, penalty: strictest * p.force}
		solution, ok := s.solve(leaving(share), t)
		return ok && !p.isSaturated(solution, t.penalty)
	}
	if !s.HasKinks() || canMeet(0) {
		return p, false
	}
	share := 1.0
	for k, step := 0, 0.5; k < halvings; k, step = k+1, step/2 {
		if canMeet(share - step) {
			share -= step
		}
	}
	return leaving(share + leftOver*(1-share)), true
}
