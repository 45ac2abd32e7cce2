package level

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"fdlm/engine/noise"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
	"fdlm/internal/parts/space"
)

// Row describes equally spaced points on a line.
type Row struct {
	Through   gate.Point
	Direction []float64
	Spacing   float64
	Count     int
	// Centre is the position of Through, unless the bounds shift the row. It may lie outside the row.
	Centre int
	// Guard, if set, repeats a value that lies off the others' curve.
	Guard *outlier.Guard
	// OnBegin, if set, hears of the row before it is evaluated, with the position of Through or else -1.
	OnBegin func(count, known int)
}

// Beside is the Centre of a row that begins one spacing after its point.
const Beside = -1

// Evaluate gives all outputs along the row, in memory of their own.
func (r Row) Evaluate(source gate.Source, sp *space.Space) (gate.Values, error) {
	points, positions, known := r.points(sp)
	row := gate.NewValues(r.Count, 1+len(r.Through.Rest))
	if known >= 0 {
		row.Put(known, r.Through.F, r.Through.Rest)
	}
	if r.OnBegin != nil {
		r.OnBegin(r.Count, known)
	}
	values, err := source.Evaluate(points.Subset(positions))
	if err != nil {
		return gate.Values{}, err
	}
	for k, position := range positions {
		row.Put(position, values.F[k], values.Rest(k))
	}
	if r.Guard == nil {
		return row, nil
	}
	return r.Guard.Vet(source, points, row, len(r.Through.X), 0, outlier.OnLine(row.F))
}

// Prefetch has the row evaluated with the next batch, as far as there is room.
func (r Row) Prefetch(source gate.Source, sp *space.Space) {
	points, positions, _ := r.points(sp)
	source.Prefetch(points.Subset(positions))
}

// points also lists the positions that must be evaluated, and gives that of Through, or else -1.
func (r Row) points(sp *space.Space) (all gate.Batch, unknown []int, known int) {
	origin, stride := r.fitInto(sp)
	all = gate.Points(r.Count, func(k int, z []float64) {
		floats.AddScaledTo(z, origin, float64(k-r.Centre), stride)
	})
	isUnshifted := slices.Equal(origin, r.Through.X)
	unknown, known = make([]int, 0, r.Count), -1
	for k := range r.Count {
		if k == r.Centre && isUnshifted {
			known = k
		} else {
			unknown = append(unknown, k)
		}
	}
	return all, unknown, known
}

// fitInto shortens and shifts the row, variable by variable, until it lies in the box.
func (r Row) fitInto(sp *space.Space) (origin, stride []float64) {
	origin = slices.Clone(r.Through.X)
	stride = numeric.Scaled(r.Spacing, r.Direction)
	for i := range stride {
		longest := sp.Width(i) / float64(r.Count-1)
		stride[i] = numeric.Clamp(stride[i], -longest, longest)
		first := -float64(r.Centre) * stride[i]
		last := float64(r.Count-1-r.Centre) * stride[i]
		origin[i] = numeric.Clamp(origin[i], sp.Lower[i]-min(first, last), sp.Upper[i]-max(first, last))
	}
	return origin, stride
}

// Sample is the stretch of a row in which no point failed. It has at least [noise.MinValues] points.
type Sample struct {
	Spacing float64
	Values  gate.Values
}

// Sample evaluates the row. Where some points fail it goes by the rest, or tries again on the
// side that works. It is false if too few are left.
func (r Row) Sample(source gate.Source, sp *space.Space) (Sample, bool, error) {
	const attempts = 3 // enough for both sides, or for a narrower row; each costs a whole table
	for attempt := 1; attempt <= attempts; attempt++ {
		values, err := r.Evaluate(source, sp)
		if err != nil {
			return Sample{}, false, err
		}
		dropJumps(source, values)
		from, to := longestUsableRun(values)
		needed := min(r.Count, noise.MinValues+1)
		if attempt == attempts {
			needed = noise.MinValues
		}
		if to-from >= needed {
			return Sample{r.Spacing, values.Slice(from, to)}, true, nil
		}
		r = r.towards(from, to)
	}
	return Sample{}, false, nil
}

// towards moves the row to the side of its usable positions, or else narrows it.
func (r Row) towards(from, to int) Row {
	const narrowing = 3 // the row then spans only what lay next to its centre
	isCentred := r.Centre > 0 && r.Centre < r.Count-1
	switch {
	case isCentred && from == 0 && to > r.Centre:
		r.Centre = r.Count - 1
	case isCentred && to == r.Count && from <= r.Centre:
		r.Centre = 0
	case r.Centre == Beside:
		r.Centre = r.Count
	default:
		r.Spacing /= narrowing
	}
	return r
}

// dropJumps goes by the median change between neighbours.
func dropJumps(source gate.Source, row gate.Values) {
	const fewestChanges = 3 // the fewest whose median survives a jump
	var changes []float64
	for k := 1; k < len(row.F); k++ {
		change := math.Abs(row.F[k] - row.F[k-1])
		if change > 0 { // two equal penalties say nothing about the function
			changes = append(changes, change)
		}
	}
	if len(changes) < fewestChanges {
		return
	}
	slices.Sort(changes)
	usual := changes[(len(changes)-1)/2]
	for k, f := range row.F {
		if source.Rejects(f, usual) {
			row.Drop(k)
		}
	}
}

func longestUsableRun(row gate.Values) (from, to int) {
	start := 0
	for k := range row.F {
		if row.Failed(k) {
			start = k + 1
		} else if k+1-start > to-from {
			from, to = start, k+1
		}
	}
	return from, to
}

// Table is one output's values in a sample, and ECnoise's reading of them.
type Table struct {
	Spacing float64
	Values  []float64
	noise.Estimate
}

// Table reads one output.
func (s Sample) Table(output int) Table {
	values := s.Values.Column(output)
	estimate, _ := noise.ECnoiseAnyRange(values) // a sample's values are finite, and enough
	return Table{s.Spacing, values, estimate}
}

// Level is the table's estimate, or else its smallest level: no noise can be above that.
func (t Table) Level() float64 {
	if t.Verdict == noise.OK {
		return t.Noise
	}
	return numeric.Finite(slices.Min(t.Levels))
}

// withoutJump closes the oddest gap between neighbours, if that leaves the values far smoother: one jump is no noise.
func (t Table) withoutJump() (_ Table, hadJump bool) {
	const smoother = 100 // a noise leaves all the other gaps that even less than once in a million tables
	if t.Verdict == noise.SpacingTooSmall {
		return t, false
	}
	gaps := numeric.Difference(t.Values[1:], t.Values[:len(t.Values)-1])
	usual, odd := numeric.Median(gaps), 0
	for k, gap := range gaps {
		if math.Abs(gap-usual) > math.Abs(gaps[odd]-usual) {
			odd = k
		}
	}
	var expected float64 // on a parabola
	switch odd {
	case 0:
		expected = 2*gaps[1] - gaps[2]
	case len(gaps) - 1:
		expected = 2*gaps[odd-1] - gaps[odd-2]
	default:
		expected = (gaps[odd-1] + gaps[odd+1]) / 2
	}
	if math.Abs(gaps[odd]-expected) < numeric.Clear*math.Abs(usual) { // gaps of three stairs and of four
		return t, false
	}
	closed := Table{Spacing: t.Spacing, Values: slices.Clone(t.Values)}
	floats.AddConst(expected-gaps[odd], closed.Values[odd+1:])
	var err error
	if closed.Estimate, err = noise.ECnoiseAnyRange(closed.Values); err != nil || !(closed.Level() < t.Level()/smoother) {
		return t, false
	}
	closed.Verdict = noise.SpacingTooLarge // what is left may be the rounding of the jump
	return closed, true
}

// ofTies is the noise in a table whose values mostly tie: their scatter if they are random, and otherwise that of the least stair.
func (t Table) ofTies(isRandom bool) float64 {
	if isRandom {
		return stat.StdDev(t.Values, nil)
	}
	var stairs []float64
	for k, value := range t.Values[1:] {
		if value != t.Values[k] {
			stairs = append(stairs, math.Abs(value-t.Values[k]))
		}
	}
	if len(stairs) < 2 { // one is a jump
		return 0
	}
	return slices.Min(stairs) / math.Sqrt(12)
}

func (s Sample) points() []gate.Point {
	points := make([]gate.Point, len(s.Values.F))
	for k, f := range s.Values.F {
		points[k] = gate.Point{F: f, Rest: s.Values.Rest(k)}
	}
	return points
}
