package level

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

const (
	// memory is the share of their weight that earlier samples keep at each new one, since the run has moved on.
	memory = 0.9
	// A sample starts its level anew if it is surge times what was expected, or so small that it has a chance of lull.
	// Two estimates of three degrees of freedom are that far apart about once in 200 times.
	surge, lull = 7.0, 2e-3
	// telling is the degrees of freedom beyond which a sample is not trusted more, since tails are heavier than Gauss's.
	telling = 5
	// decisive is the logarithm of the odds, 150 to 1, at which one law of the noise has won.
	decisive = 5.0
	// enoughWeight is the degrees of freedom that give a standard deviation to a third.
	enoughWeight = 4.0
	// notableChange is by how many times the outputs must change before a new sample can tell the two laws apart.
	notableChange = 5.0
)

// Level is the noise of outputs of one kind, such as a fit's residuals. They are pooled, so that a
// single repeat measures many well. Their noise is constant, or goes with each one's size.
type Level struct {
	// members are the outputs' positions, as in [gate.Point.Output].
	members []int
	digits  Digits
	estimate
	// isRandom is true once a repeat has differed; equalRepeats counts those that did not.
	isRandom     bool
	equalRepeats int
	// hasTied is true once most of a table's values were equal. Equal repeats then prove little: counts tie at some points, and not at others.
	hasTied bool
}

// estimate is the part of a level that a table can be taken back from.
type estimate struct {
	samples
	// size is that of the outputs at the latest sample.
	size float64
	// visibleAt is the spacing, in reach, at which a repeatable noise last showed, or 0.
	// Closer up it may look smooth, and its ripples would trap the run.
	visibleAt float64
}

// samples holds weighted sums over draws d of the noise, in outputs y: of 1, d², (d/y)² and log y².
// The second is kept as its root, since the square of a noise may be beyond doubles.
type samples struct{ weight, absolute, relative, logSizes float64 }

func (s *samples) add(draw, output, weight float64) {
	size := max(math.Abs(output), math.Abs(draw))
	if size > 0 {
		*s = s.plus(samples{1, math.Abs(draw), numeric.Square(draw / size), 2 * math.Log(size)}, weight)
	}
}

func (s samples) plus(other samples, share float64) samples {
	absolute := math.Hypot(s.absolute, math.Sqrt(share)*other.absolute)
	return samples{s.weight + share*other.weight, absolute, s.relative + share*other.relative, s.logSizes + share*other.logSizes}
}

// odds is the logarithm of how much likelier the samples are if the noise goes with the outputs.
func (s samples) odds() float64 {
	return numeric.Finite(s.weight*math.Log(s.absolute/math.Sqrt(s.relative)) - s.logSizes/2)
}

// isProportional is false where the outputs are hardly larger than their noise, and so have no size to speak of.
func (s samples) isProportional() bool {
	return s.odds() > decisive/2 && s.share() < 1/numeric.Likely
}

// deviation is the noise if it is constant, and share its part of the outputs if it is not.
func (s samples) deviation() float64 { return numeric.Finite(s.absolute / math.Sqrt(s.weight)) }

// usualSize is the geometric mean of the outputs that were sampled.
func (s samples) usualSize() float64 { return numeric.Finite(math.Exp(s.logSizes / s.weight / 2)) }

func (s samples) share() float64 { return numeric.Finite(math.Sqrt(s.relative / s.weight)) }

// law gives a member's noise where it has some value.
func (l *Level) law() func(output float64) float64 {
	constant, share := l.deviation(), 0.0
	if l.isProportional() {
		constant, share = 0, l.share()
	}
	return func(output float64) float64 {
		size := math.Abs(output)
		return numeric.Finite(max(constant, share*size, l.digits.Noise(size), numeric.Epsilon*size))
	}
}

// sizeAt is the root mean square of the members there.
func (l *Level) sizeAt(p gate.Point) float64 {
	values := make([]float64, len(l.members))
	for k, i := range l.members {
		values[k] = p.Output(i)
	}
	return rootMeanSquare(values)
}

func rootMeanSquare(values []float64) float64 {
	return numeric.Norm(values) / math.Sqrt(float64(len(values)))
}

// isStale reports whether the outputs have changed enough for a new sample to say which law holds, and that is still open.
func (l *Level) isStale(p gate.Point) bool {
	change := l.sizeAt(p) / l.size
	return (change > notableChange || change < 1/notableChange) && math.Abs(l.odds()) < decisive
}

// noteRepeats takes in calls at one point, as one sample.
func (l *Level) noteRepeats(draws []gate.Point) {
	var drawn samples
	differs := false
	for k, second := range draws[1:] {
		for _, i := range l.members {
			a, b := draws[k].Output(i), second.Output(i)
			drawn.add((b-a)/math.Sqrt2, a/2+b/2, 1)
			differs = differs || Differ(a, b)
		}
	}
	if differs && !l.isRandom {
		l.isRandom, l.estimate = true, estimate{}
	}
	if !l.isRandom {
		l.equalRepeats += len(draws) - 1
		return
	}
	l.pool(drawn, l.sizeAt(draws[len(draws)-1]))
}

// pool joins a sample with the earlier ones if they agree, and otherwise starts over from it.
func (l *Level) pool(drawn samples, size float64) {
	joined := drawn.plus(l.samples, memory)
	ratio := drawn.deviation() / l.deviation()
	if joined.isProportional() {
		ratio = drawn.share() / l.share()
	}
	isChance := drawn.weight < enoughWeight/2 || drawn.absolute == 0 && drawn.weight < enoughWeight // among many repeats, one is bound to be close; counts tie
	hasSurged := ratio > surge && l.weight >= enoughWeight/2
	hasLulled := ratio < math.Pow(lull, 1/min(drawn.weight, telling)) && !isChance
	if hasSurged || hasLulled {
		joined = drawn
	}
	l.samples, l.size = joined, size
}

// replace makes that deviation the only sample, at outputs of that size.
func (l *Level) replace(deviation, size float64) {
	l.samples, l.size = samples{}, size
	l.add(deviation, size, enoughWeight)
}

// observe reads the rounding from a few of the members' values at those points.
func (l *Level) observe(points []gate.Point) {
	const most = 24 // more would cost time with many residuals, and show nothing new
	var values []float64
	count := len(l.members) * len(points)
	for k := 0; k < count; k += 1 + count/most {
		values = append(values, points[k%len(points)].Output(l.members[k/len(points)]))
	}
	l.digits.Read(values)
}
