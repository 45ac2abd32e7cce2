// Package flaw names what is wrong with an objective near a point.
//
// Repeats of the point show what changes with time. Lines through it show what happens at one place: an edge, a kink or
// a jump. Rows of falling spacing a little way off, where f has a slope, show what happens everywhere: steps and ripples.
// Each suspicion is then tested by looking closer, since a smooth function gets smoother there and a flaw does not.
package flaw

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
)

// Request describes an examination.
type Request struct {
	// Source takes penalties for failures.
	Source gate.Source
	Space  *space.Space
	Random *rand.Rand
	// At has its outputs. Start has those of a run's start, or else is At.
	At, Start gate.Point
	// Sizes has each variable's natural unit, or more.
	Sizes []float64
	// Refused is nil, or a move from At that is likely to end in a failure.
	Refused []float64
	// Kinds lists the outputs as [level.Config] does. Of each kind, the roughest one is examined.
	Kinds [][]int
	// Names has each parameter's, and NameOf gives an output's.
	Names  []string
	NameOf func(output int) string
	// Sign is -1 if output 0 is the negative of the user's f, and else 1.
	Sign     float64
	IsSeeded bool
}

// Report is what an examination saw. Its figures are those of output 0.
type Report struct {
	Findings []Finding
	F, Noise float64
	Kind     level.Kind
	// Rounding is that of the first kind of outputs.
	Rounding noise.Rounding
	// Drift is the change with each call.
	Drift float64
	// Tables holds the rows of falling spacing. One without values has failed.
	Tables []level.Table
	// Span is the range of f over most of the Sizes.
	Span  float64
	Sizes []float64
	Inert []bool
	// Vetted counts the values among which a wild one would have been noticed.
	Vetted int
}

// examiner is the state of one examination. After an error every call fails, and nothing more is found.
type examiner struct {
	Request
	report Report
	err    error

	calls, failed int
	// scatter has each output's noise in repeats, and is 0 for one that repeats exactly.
	scatter []float64
	digits  map[int]noise.Rounding
	wild    []wildValue
	// gaps counts the failures that lie between sound points, and flukes those at points that also work.
	gaps, flukes int
}

// mostFollowed is how many kinds of outputs may cost calls of their own. The roughest go first.
const mostFollowed = 6

// UsualCalls is about what [Examine] takes for n variables, if it finds nothing to follow up.
func UsualCalls(n int) int { return 2*repeatCount + wideCount + 4*rowCount + 2*n }

func newExaminer(r Request) *examiner {
	r.Sizes = slices.Clone(r.Sizes)
	return &examiner{Request: r, scatter: make([]float64, 1+len(r.At.Rest)), digits: map[int]noise.Rounding{}}
}

// Examine looks for every kind of flaw.
func Examine(r Request) (Report, error) {
	e := newExaminer(r)
	draws := e.repeat(nil, repeatCount)
	e.readScatter(draws)
	inward := e.surveyAxes()
	e.followRefusal()
	var s survey
	if e.Space.Dim() > 0 {
		s = e.takeRows(inward)
	}
	count := repeatCount
	if e.isRandom() {
		count = randomCount
	}
	draws = e.repeat(draws, count)
	e.readRepeats(draws, s)
	if e.Space.Dim() > 0 && len(e.wild) == 0 && !Has(e.report.Findings, Drift) { // either would pass for any shape
		e.readShapes(s)
	}
	e.readOutliers()
	e.readFailures()
	e.report.Sizes = e.Sizes
	e.describeNoise(s)
	return e.report, e.err
}

// Explain looks only for what stops a run at the point, in few calls: an edge, or a kink or a jump of f, which has that noise. It may find none.
func Explain(r Request, noise float64) (*Finding, error) {
	e := newExaminer(r)
	e.scatter[0] = noise
	if e.followRefusal(); e.report.Findings == nil {
		b, ok := e.findBreakNear(e.sample(e.freeLine(e.inward()), nearSpacing, rowCount), 0)
		if ok && (b.height == 0 || e.standsAlone(b)) {
			e.add(e.describeBreak(b))
		}
	}
	if e.report.Findings == nil {
		return nil, e.err
	}
	return &e.report.Findings[0], e.err
}

// standsAlone is false for a jump that may be one stair of many, which only a whole examination tells.
func (e *examiner) standsAlone(b fracture) bool {
	beside := e.sample(line{b.at(b.t + siteDistance), b.along}, ladderSpacings[0], rowCount)
	return roughness(beside.of(b.output)) < math.Abs(b.height)/100 && len(slices.Compact(beside.of(b.output))) == rowCount
}

func (e *examiner) add(found Finding) {
	if e.err == nil {
		e.report.Findings = append(e.report.Findings, found)
	}
}

// evaluate gives values of its own.
func (e *examiner) evaluate(b gate.Batch) gate.Values {
	var values gate.Values
	if e.err == nil {
		values, e.err = e.Source.Evaluate(b)
	}
	if e.err != nil {
		return gate.NewValues(b.Size, len(e.scatter))
	}
	e.calls += b.Size
	e.failed += numeric.Count(values.F, math.IsNaN)
	return values.Clone()
}

func (e *examiner) isRandom() bool { return slices.Max(e.scatter) > 0 }

// usual is the size that an output is known to reach.
func (e *examiner) usual(output int) float64 {
	return max(math.Abs(e.At.Output(output)), math.Abs(e.Start.Output(output)))
}

// floor is the scatter in a row that needs no other explanation: from repeats, from digits, and from the doubles that hold f and x.
func (e *examiner) floor(r row, output int) float64 {
	const operations = 1e3 // roundings of a double, as a long computation piles up
	values := finite(r.of(output))
	if len(values) == 0 {
		return level.Tiny
	}
	size, slope := numeric.Largest(values), (slices.Max(values)-slices.Min(values))/(r.t[len(r.t)-1]-r.t[0])
	ofX := numeric.Certain * numeric.Epsilon * slope * numeric.Norm(numeric.Quotients(r.through, e.Sizes))
	return max(e.scatter[output], e.digits[output].Noise(size), operations*numeric.Epsilon*max(size, e.usual(output)), ofX, level.Tiny)
}

// roughest has one output of each kind, by the roughness of the rows: the first of them in which any shows decides.
func (e *examiner) roughest(rows ...row) (outputs []int) {
	shares := map[int]float64{}
	for _, members := range e.Kinds {
		chosen, most := members[0], 0.0
		for _, r := range rows {
			for _, output := range members {
				if !e.isSmooth(r, output) && r.roughness(output) > most {
					chosen, most = output, r.roughness(output)
				}
			}
			if most > 0 {
				break
			}
		}
		outputs, shares[chosen] = append(outputs, chosen), most/max(e.usual(chosen), level.Tiny)
	}
	slices.SortStableFunc(outputs, func(a, b int) int { return cmp.Compare(shares[b], shares[a]) })
	return outputs[:min(len(outputs), mostFollowed)]
}

func (e *examiner) nameOfVariable(i int) string { return e.Names[e.Space.Position(i)] }

// signed is an output's value, or its change, as the user knows it.
func (e *examiner) signed(output int, value float64) float64 {
	if output == 0 {
		return e.Sign * value
	}
	return value
}

func (e *examiner) describeNoise(s survey) {
	r := &e.report
	for _, one := range s.ladder {
		r.Tables = append(r.Tables, one.table())
	}
	if wide := finite(s.wide.values.F); len(wide) > 0 {
		r.Span = numeric.Finite(slices.Max(wide) - slices.Min(wide))
	}
	r.Rounding = e.digits[e.Kinds[0][0]]
	r.Kind = level.Machine
	if r.Rounding.Kind != "" || Has(r.Findings, Steps, RoundedInput, Ripples) {
		r.Kind = level.Deterministic
	}
	if e.scatter[0] > 0 {
		r.Kind, r.Noise = level.Random, e.scatter[0]
		return
	}
	// A repeatable noise fades at close spacings, and shape passes for none in a table that has settled.
	settled := 0.0
	for _, table := range r.Tables {
		if table.Verdict == noise.OK && len(e.wild) == 0 && !Has(r.Findings, Kink, Jump, Drift) {
			settled = max(settled, table.Noise)
		}
	}
	if r.Kind == level.Machine && len(s.ladder) > 0 && settled > e.floor(s.ladder[0], 0) {
		r.Kind = level.Deterministic
	}
	if e.Kinds[0][0] == 0 && r.Noise == 0 && r.Rounding.Kind != "" {
		settled = 0 // the digits say it better
	}
	r.Noise = max(cmp.Or(r.Noise, settled), e.digits[0].Noise(r.F), numeric.Epsilon*math.Abs(r.F), level.Tiny)
}

func finite(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !numeric.IsFinite(v) })
}
