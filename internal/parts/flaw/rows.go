package flaw

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/engine/noise"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
)

// Spacings are in sizes. None is round, since that could keep step with rounded input.
const (
	// The wide row spans most of a size, and has enough points to tell several waves from one peak.
	wideCount, wideSpacing = 25, 0.037
	// The near row shows what lies at the point itself, where f's own shape may drown it in the wide one.
	rowCount, nearSpacing = 9, 1.3e-3
	// siteDistance is far enough from a minimum for f to have a slope, and near enough to have the same noise.
	siteDistance = 0.113
)

// ladderSpacings end where the rounding of x begins to show.
var ladderSpacings = []float64{9.7e-3, 1.03e-3, 9.7e-5, 1.03e-5, 9.7e-7, 1.03e-7, 9.7e-9, 1.03e-9}

// line has the points through + t·along.
type line struct{ through, along []float64 }

func (l line) at(t float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(l.through)), l.through, t, l.along)
}

// axis moves variable i alone, by its size.
func (e *examiner) axis(through []float64, i int) line {
	l := line{through, make([]float64, len(through))}
	l.along[i] = e.Sizes[i]
	return l
}

func (e *examiner) valuesAt(l line, positions ...float64) gate.Values {
	return e.evaluate(gate.Points(len(positions), func(k int, z []float64) { copy(z, l.at(positions[k])) }))
}

func (e *examiner) valueAt(l line, output int, t float64) float64 {
	return e.valuesAt(l, t).Output(0, output)
}

// row holds all outputs at equally spaced points.
type row struct {
	line
	spacing float64
	t       []float64
	values  gate.Values
	// strays is nil, or has how far each output lies off the row's curve between its points.
	strays []float64
}

func (r row) of(output int) []float64 { return r.values.Column(output) }

// sample takes a row about the line's own point, or as near as the bounds allow.
func (e *examiner) sample(l line, spacing float64, count int) row {
	back, ahead := e.Space.Room(l.through, l.along)
	gaps := float64(count - 1)
	r := row{line: l, spacing: min(spacing, (back+ahead)/gaps)}
	before := max(min(gaps/2, back/r.spacing), gaps-ahead/r.spacing)
	if !(r.spacing > 0) {
		r.t, r.values = make([]float64, count), gate.NewValues(count, len(e.scatter))
		return r
	}
	for k := range count {
		r.t = append(r.t, (float64(k)-before)*r.spacing)
	}
	r.values = e.valuesAt(l, r.t...)
	return r
}

// table is ECnoise's reading of f.
func (r row) table() level.Table {
	if slices.ContainsFunc(r.values.F, math.IsNaN) {
		return level.Table{Spacing: r.spacing}
	}
	return level.Sample{Spacing: r.spacing, Values: r.values}.Table(0)
}

// differences of that order are scaled so that a noise keeps its size in them.
func differences(values []float64, order int) []float64 {
	for k := 1; k <= order && len(values) > 0; k++ {
		values = numeric.Scaled(math.Sqrt(float64(k)/float64(4*k-2)), numeric.Difference(values[1:], values[:len(values)-1]))
	}
	return values
}

// roughOrder is that of the differences in which shape has mostly gone, and of which a row still has five.
const roughOrder = 4

// roughness is the noise that would explain the values. It is 0 where too many have failed.
func roughness(values []float64) float64 {
	d := finite(differences(values, roughOrder))
	return numeric.Norm(d) / math.Sqrt(float64(max(1, len(d))))
}

func (r row) roughness(output int) float64 {
	if r.strays == nil {
		return roughness(r.of(output))
	}
	return max(roughness(r.of(output)), r.strays[output]/numeric.Clear)
}

// lookBetween finds stairs or waves that keep step with the row, as they do one time in four.
func (e *examiner) lookBetween(r *row) {
	middle := len(r.t) / 2
	positions := []float64{r.t[middle] + 0.382*r.spacing, r.t[middle] - 0.147*r.spacing} // golden shares, which keep step with nothing
	between := e.valuesAt(r.line, positions...)
	r.strays = make([]float64, len(e.scatter))
	for output := range r.strays {
		for k, t := range positions {
			r.strays[output] = max(r.strays[output], numeric.Finite(math.Abs(between.Output(k, output)-interpolate(r.t, r.of(output), t))))
		}
	}
}

// interpolate is Lagrange's formula.
func interpolate(nodes, values []float64, t float64) (sum float64) {
	for k, value := range values {
		term := value - values[0]
		for j, other := range nodes {
			if j != k {
				term *= (t - other) / (nodes[k] - other)
			}
		}
		sum += term
	}
	return values[0] + sum
}

func (e *examiner) isSmooth(r row, output int) bool {
	return r.roughness(output) <= numeric.Clear*e.floor(r, output)
}

// isShape reports whether the differences go on falling with their order. Those of a break or a noise do not.
func (r row) isShape(output int) bool {
	const further, fall = 3, 20
	values := r.of(output)
	return roughness(differences(values, further)) < roughness(values)/fall && r.roughness(output) == roughness(values)
}

// survey holds the rows that all detectors share.
type survey struct {
	wide, near row
	// ladder has rows of falling spacing about one site, down to the first in which all is smooth.
	ladder []row
}

// inward has a sign for each variable: towards more room where a bound is near, and else at random.
func (e *examiner) inward() []float64 {
	signs := make([]float64, len(e.Sizes))
	for i, z := range e.At.X {
		signs[i] = math.Copysign(1, e.Random.NormFloat64())
		if below, above := z-e.Space.Lower[i], e.Space.Upper[i]-z; min(below, above) < e.Sizes[i] {
			signs[i] = math.Copysign(1, above-below)
		}
	}
	return signs
}

// diagonal moves every variable by about the same share of its size.
func (e *examiner) diagonal(signs []float64) line {
	l := line{e.At.X, make([]float64, len(signs))}
	for i, sign := range signs {
		l.along[i] = sign * e.Sizes[i] * (0.5 + e.Random.Float64()/2)
	}
	return l
}

// freeLine leaves out the variables at a bound, so that it passes through the point. Its signs are new, in case the others run along a kink.
func (e *examiner) freeLine(signs []float64) line {
	l := e.diagonal(signs)
	free := slices.Clone(l.along)
	for i, z := range e.At.X {
		free[i] *= math.Copysign(1, e.Random.NormFloat64())
		if min(z-e.Space.Lower[i], e.Space.Upper[i]-z) < rowCount*nearSpacing*e.Sizes[i] {
			free[i] = 0
		}
	}
	if numeric.Largest(free) > 0 {
		l.along = free
	}
	return l
}

func (e *examiner) takeRows(inward []float64) (s survey) {
	const fewestRungs = 3 // for the tables of ECnoise
	const wider = 7.3     // as far as a start may be too small without all else being wrong
	diagonal := e.diagonal(inward)
	s.wide = e.vetted(e.sample(diagonal, wideSpacing, wideCount))
	if distinct := slices.Compact(finite(s.wide.values.F)); len(distinct) < 4 && numeric.AllFinite(s.wide.values.F) && slices.Contains(e.report.Inert, false) {
		diagonal.along = numeric.Scaled(wider, diagonal.along)
		s.wide = e.vetted(e.sample(diagonal, wideSpacing, wideCount))
	}
	distance := e.findEdge(s.wide)
	s.near = e.vetted(e.sample(e.freeLine(inward), nearSpacing, rowCount))
	site := line{diagonal.at(distance), diagonal.along}
	for k, spacing := range ladderSpacings {
		r := e.vetted(e.sample(site, spacing, rowCount))
		e.countGaps(r)
		if k == 0 {
			e.readDigits(s.wide, r)
		}
		isRough := func(output int) bool { return e.scatter[output] == 0 && !e.isSmooth(r, output) }
		isLast := func() bool { return k+1 >= fewestRungs && !slices.ContainsFunc(slices.Concat(e.Kinds...), isRough) }
		if isLast() && !e.isRandom() {
			e.lookBetween(&r)
		}
		s.ladder = append(s.ladder, r)
		if isLast() {
			break
		}
	}
	return s
}

// readDigits pools the outputs of a kind, since one program prints them alike.
func (e *examiner) readDigits(rows ...row) {
	const mostMembers = 8 // more would show nothing new
	for _, members := range e.Kinds {
		var values []float64
		for k := 0; k < len(members); k += 1 + len(members)/mostMembers {
			for _, r := range rows {
				values = append(values, r.of(members[k])...)
			}
		}
		rounding := noise.DetectRounding(values)
		for _, output := range members {
			e.digits[output] = rounding
		}
	}
}
