package level

import (
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
)

const (
	// memory is the share of their weight that earlier samples keep at each new one.
	memory = 0.9
	// A sample starts its group anew if it is surge times what was expected, or so small that it has a chance of lull.
	surge, lull = 7.0, 2e-3
	// decisive is the logarithm of the odds at which one law of the noise has won.
	decisive = 5.0
	// A group is sampled until it has enoughWeight degrees of freedom, and while its law is
	// open, whenever its outputs have changed by notableChange times.
	enoughWeight, notableChange = 4.0, 4.0
	// digitsRead is how many of a group's values show their rounding.
	digitsRead = 24
)

// Outputs is the noise of many outputs. Those of one kind, such as a fit's residuals, form a group and are
// pooled, so that a single repeat measures them well. A group's noise is constant, or goes with each output's size.
type Outputs struct {
	groups []*group
	// groupOf has each output's.
	groupOf []*group
	// lowest and highest hold each output's extremes so far.
	lowest, highest []float64
}

type group struct {
	members []int
	// digits knows the rounding.
	digits Level
	random bool
	samples
	// size is the outputs' norm at the latest sample.
	size float64
}

// samples holds weighted sums over draws d of the noise, in outputs y: of 1, d², (d/y)² and log y².
type samples struct{ weight, absolute, relative, logSizes float64 }

func (s *samples) add(draw, output, weight float64) {
	size := max(math.Abs(output), math.Abs(draw))
	if size == 0 {
		return
	}
	s.weight += weight
	s.absolute += weight * draw * draw
	s.relative += weight * numeric.Square(draw/size)
	s.logSizes += weight * 2 * math.Log(size)
}

func (s samples) plus(other samples, share float64) samples {
	return samples{s.weight + share*other.weight, s.absolute + share*other.absolute, s.relative + share*other.relative, s.logSizes + share*other.logSizes}
}

// odds is the logarithm of how much likelier the samples are if the noise goes with the outputs.
func (s samples) odds() float64 {
	return numeric.Finite((s.weight*math.Log(s.absolute/s.relative) - s.logSizes) / 2)
}

// isProportional is false where the outputs are no larger than their noise, and so have no size to speak of.
func (s samples) isProportional() bool {
	const largestShare = 0.35
	return s.odds() > decisive/2 && s.relative < largestShare*largestShare*s.weight
}

// NewOutputs knows nothing yet of that many outputs. One that is in no group counts as exact.
func NewOutputs(count int, groups [][]int) *Outputs {
	o := &Outputs{groupOf: slices.Repeat([]*group{{}}, count), lowest: numeric.Filled(count, math.Inf(1)), highest: numeric.Filled(count, math.Inf(-1))}
	for _, members := range groups {
		g := &group{members: members}
		o.groups = append(o.groups, g)
		for _, i := range members {
			o.groupOf[i] = g
		}
	}
	return o
}

// At is each output's noise where they have those values.
func (o *Outputs) At(outputs []float64) []float64 {
	levels := make([]float64, len(outputs))
	for _, g := range o.groups {
		law := g.law()
		for _, i := range g.members {
			levels[i] = law(outputs[i])
		}
	}
	return levels
}

// Of is one output's noise where it has that value.
func (o *Outputs) Of(output int, value float64) float64 { return o.groupOf[output].law()(value) }

func (g *group) law() func(output float64) float64 {
	var constant, share float64
	if g.isProportional() {
		share = math.Sqrt(g.relative / g.weight)
	} else if g.weight > 0 {
		constant = math.Sqrt(g.absolute / g.weight)
	}
	return func(output float64) float64 {
		size := math.Abs(output)
		return numeric.Finite(max(constant, share*size, g.digits.rounding.Noise(size), numeric.Epsilon*size))
	}
}

// IsRandom reports whether a repeat has changed any output.
func (o *Outputs) IsRandom() bool {
	return slices.ContainsFunc(o.groups, func(g *group) bool { return g.random })
}

// HasRepeatable reports whether some group is not random, so that only a table can show its noise.
func (o *Outputs) HasRepeatable() bool {
	return slices.ContainsFunc(o.groups, func(g *group) bool { return !g.random })
}

// Describe tells what is known of one output's kind of noise.
func (o *Outputs) Describe(output int) (isRandom bool, rounding noise.Rounding) {
	g := o.groupOf[output]
	return g.random, g.digits.rounding
}

// WantsRepeat reports whether one would tell much that is new, where the outputs have those values.
func (o *Outputs) WantsRepeat(outputs []float64) bool {
	return slices.ContainsFunc(o.groups, func(g *group) bool {
		change := g.norm(outputs) / g.size
		hasChanged := change > notableChange || change < 1/notableChange
		return g.random && (g.weight < enoughWeight || hasChanged && math.Abs(g.odds()) < decisive)
	})
}

func (g *group) norm(outputs []float64) float64 {
	sum := 0.0
	for _, i := range g.members {
		sum += outputs[i] * outputs[i]
	}
	return math.Sqrt(sum)
}

// NoteRepeat takes in two calls at one point.
func (o *Outputs) NoteRepeat(first, second []float64) {
	for _, g := range o.groups {
		var drawn samples
		wasRandom := g.random
		for _, i := range g.members {
			difference := second[i] - first[i]
			drawn.add(difference/math.Sqrt2, first[i]/2+second[i]/2, 1)
			g.random = g.random || math.Abs(difference) > sameValue*math.Abs(first[i])
		}
		if !wasRandom && g.random {
			g.samples = samples{}
		}
		if g.random {
			g.takeIn(drawn, second)
		}
	}
}

func (g *group) takeIn(drawn samples, outputs []float64) {
	const telling = 5 // degrees of freedom beyond which a sample is not trusted more
	if drawn.weight == 0 {
		return
	}
	joined := drawn.plus(g.samples, memory)
	ratio := drawn.absolute / g.absolute
	if joined.isProportional() {
		ratio = drawn.relative / g.relative
	}
	ratio = math.Sqrt(ratio * g.weight / drawn.weight)
	isTie := drawn.absolute == 0 && drawn.weight < enoughWeight // counts do that
	hasSurged := ratio > surge && g.weight >= enoughWeight/2
	hasLulled := ratio < math.Pow(lull, 1/min(drawn.weight, telling)) && !isTie
	if hasSurged || hasLulled {
		joined = drawn
	}
	g.samples = joined
	g.size = g.norm(outputs)
}

// Observe takes the outputs of some points, which show their rounding and their range.
func (o *Outputs) Observe(points ...[]float64) {
	for _, outputs := range points {
		for i, output := range outputs {
			o.lowest[i], o.highest[i] = min(o.lowest[i], output), max(o.highest[i], output)
		}
	}
	for _, g := range o.groups {
		var values []float64
		stride := 1 + len(g.members)*len(points)/digitsRead
		for k := 0; k < len(g.members)*len(points); k += stride {
			values = append(values, points[k%len(points)][g.members[k/len(points)]])
		}
		g.digits.ReadRounding(values)
	}
}
