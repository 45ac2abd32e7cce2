package flaw

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"fdlm/engine/noise"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
)

const (
	// repeatCount draws come first, and as many last. All of one group lie above all of the other by chance once in 6000 times.
	repeatCount = 8
	// randomCount replaces the last under random noise, whose tails must be known before a value can be called wild.
	randomCount = 40
	// wildness is how many times the others' scatter a wild value lies from them. An exponential tail gets there once in 2500 draws.
	wildness = 10.0
)

// draw is a call at the point, with the count of calls before it.
type draw struct {
	gate.Point
	time float64
}

type wildValue struct {
	output       int
	value, usual float64
}

func (e *examiner) repeat(draws []draw, count int) []draw {
	before := e.calls
	values := e.evaluate(gate.Repeated(e.At.X, count))
	for k, f := range values.F {
		if values.Failed(k) {
			e.flukes++
		} else {
			draws = append(draws, draw{gate.Point{X: e.At.X, F: f, Rest: values.Rest(k)}, float64(before + k)})
		}
	}
	return draws
}

func outputOf(draws []draw, output int) []float64 {
	values := make([]float64, len(draws))
	for k, d := range draws {
		values[k] = d.Output(output)
	}
	return values
}

// sift parts values that should agree into the tame and the wild, by their positions. A long tail has no gap before its end, and so is tame.
func sift(values []float64) (tame, wild []int) {
	const gap, mostShare = 3, 4 // times the furthest tame one; one in so many
	middle := numeric.Median(values)
	least := noise.DetectRounding(values).Quantum(middle)
	if !slices.ContainsFunc(values, func(v float64) bool { return v != math.Round(v) }) { // counts
		least = max(least, 1)
	}
	distance := func(k int) float64 { return math.Abs(values[k] - middle) }
	for k := range values {
		tame = append(tame, k)
	}
	slices.SortStableFunc(tame, func(a, b int) int { return int(math.Copysign(1, distance(a)-distance(b))) })
	limit := wildness * max(outlier.MedianDistance(values, middle), least)
	for k := len(tame) - len(tame)/mostShare; k < len(tame); k++ {
		if far := distance(tame[k]); far > limit && far > gap*distance(tame[k-1]) && level.Differ(middle, values[tame[k]]) {
			tame, wild = tame[:k], tame[k:]
		}
	}
	slices.Sort(tame)
	return tame, wild
}

func pick[T any](items []T, positions []int) []T {
	picked := make([]T, len(positions))
	for k, position := range positions {
		picked[k] = items[position]
	}
	return picked
}

// readScatter leaves out wild values, and makes a tame draw the point's.
func (e *examiner) readScatter(draws []draw) {
	if len(draws) < 2 {
		return
	}
	for output := range e.scatter {
		values := outputOf(draws, output)
		tame, _ := sift(values)
		values, e.scatter[output] = pick(values, tame), 0
		if level.Differ(slices.Min(values), slices.Max(values)) {
			e.scatter[output] = stat.StdDev(values, nil)
		}
		if output == 0 {
			e.At = draws[tame[len(tame)-1]].Point
		}
	}
}

// readRepeats tells apart what changes at one point: wild values, a drift, and random noise.
func (e *examiner) readRepeats(draws []draw, s survey) {
	e.readScatter(draws)
	e.report.F = e.At.F
	e.report.Vetted += len(draws)
	if len(draws) < repeatCount {
		return
	}
	var random []int
	for _, members := range append([][]int{{0}}, e.Kinds...) {
		output := slices.MaxFunc(members, func(a, b int) int { return int(math.Copysign(1, e.scatter[a]-e.scatter[b])) })
		if e.readOutput(draws, output) && slices.Contains(slices.Concat(e.Kinds...), output) && !slices.Contains(random, output) {
			random = append(random, output)
		}
	}
	if !e.isRandom() && len(s.ladder) > 0 && !Has(e.report.Findings, Drift) {
		random = e.repeatElsewhere(s.ladder[len(s.ladder)-1])
	}
	for _, output := range random[:min(len(random), mostFollowed)] {
		e.add(OfRandomness(e.NameOf(output), e.scatter[output], e.IsSeeded))
	}
}

// readOutput reports whether the output is random.
func (e *examiner) readOutput(all []draw, output int) bool {
	values := outputOf(all, output)
	tame, wild := sift(values)
	if _, _, hasDrift := readDrift(all, output); hasDrift { // the first draws may then lie far from the last
		tame, wild = slices.Sorted(slices.Values(slices.Concat(tame, wild))), nil
	}
	draws := pick(all, tame)
	kept := outputOf(draws, output)
	if output == 0 {
		e.report.F = numeric.Mean(kept)
	}
	for _, k := range wild {
		if found := (wildValue{output, values[k], numeric.Median(kept)}); !slices.Contains(e.wild, found) && (output == 0 || len(e.wild) == 0) {
			e.wild = append(e.wild, found)
		}
	}
	if e.scatter[output] == 0 {
		return false
	}
	rate, scatter, hasDrift := readDrift(draws, output)
	if !hasDrift {
		return true
	}
	e.scatter[output] = scatter
	if output == 0 {
		e.report.Drift, e.report.F = rate, kept[0]
	}
	if !Has(e.report.Findings, Drift) {
		e.add(Drift.Found("%s drifts over time: the same point gives %+g more with each call.", e.NameOf(output), roughly(e.signed(output, rate))))
	}
	return scatter > 0
}

// readDrift gives a scatter about the drift of 0, unless that looks random.
func readDrift(draws []draw, output int) (rate, scatter float64, hasDrift bool) {
	values, times := outputOf(draws, output), make([]float64, len(draws))
	for k, d := range draws {
		times[k] = d.time
	}
	group := min(repeatCount, len(values)/2)
	first, last := values[:group], values[len(values)-group:]
	isApart := group >= repeatCount-1 && (slices.Min(last) > slices.Max(first) || slices.Max(last) < slices.Min(first))
	changes := numeric.Difference(values[1:], values[:len(values)-1])
	turns := signChanges(changes, 0)
	// Independent draws turn at two points of three. A slow wave may come back to where it was, but seldom turns.
	isSteady := len(values) >= repeatCount && numeric.Count(changes, func(c float64) bool { return c != 0 }) > len(changes)/2 && turns <= (len(values)-repeatCount)/6
	offset, rate := stat.LinearRegression(times, values, nil, false)
	residuals := make([]float64, len(values))
	for k, v := range values {
		residuals[k] = v - offset - rate*times[k]
	}
	scatter = stat.StdDev(residuals, nil)
	const significant = 4.5 // standard errors, which 40 draws pass by chance once in 15,000 times
	isSloped := len(values) > randomCount/2 && math.Abs(rate)*stat.StdDev(times, nil)*math.Sqrt(float64(len(values)-2)) > significant*scatter
	// In a random walk, neighbours are far closer than the scatter. Independent draws come below half of it once in millions.
	isWandering := len(values) > randomCount/2 && roughness(values) < scatter/2
	if isSteady || isWandering || turns < len(values)/3 {
		scatter = 0
	}
	return rate, scatter, isApart || isSteady || isSloped || isWandering
}

// repeatElsewhere lists the outputs that are random in a row, though not at the point: a noise may go with an f that is 0.
func (e *examiner) repeatElsewhere(r row) (random []int) {
	outputs := slices.DeleteFunc(e.roughest(r), func(output int) bool { return e.isSmooth(r, output) })
	if len(outputs) == 0 {
		return nil
	}
	again := e.valuesAt(r.line, r.t...)
	for _, output := range outputs {
		changes := finite(numeric.Difference(again.Column(output), r.of(output)))
		if numeric.Count(changes, func(c float64) bool { return math.Abs(c) > e.floor(r, output) }) > 1 { // one may be wild
			e.scatter[output] = numeric.Norm(changes) / math.Sqrt(float64(2*len(changes)))
			random = append(random, output)
		}
	}
	return random
}

// vetted replaces the values that stand alone, as long as points right beside them disown them.
func (e *examiner) vetted(r row) row {
	e.report.Vetted += len(finite(r.values.F))
	for _, output := range e.roughest(r) {
		for range len(r.t) / 4 {
			if e.isSmooth(r, output) || !e.disownsOddest(r, output) {
				break
			}
		}
	}
	return r
}

func (e *examiner) disownsOddest(r row, output int) bool {
	const beside = 1e-12 // in sizes: another point, with the same value
	values := r.of(output)
	bends := numeric.Scaled(math.Sqrt(6), differences(values, 2))
	usual, oddest, oddness := numeric.Median(finite(bends)), -1, 0.0
	for k, bend := range bends {
		if odd := math.Abs(bend - usual); odd > oddness {
			oddest, oddness = k+1, odd
		}
	}
	if oddest < 0 {
		return false
	}
	// A value at the end shows in one bend alone, and any other in its neighbour's too.
	if oddest == 1 && math.Abs(bends[1]-usual) < oddness/4 {
		oddest = 0
	} else if oddest == len(bends) && math.Abs(bends[len(bends)-2]-usual) < oddness/4 {
		oddest++
	}
	t, suspect := r.t[oddest], values[oddest]
	if !(math.Abs(e.valueAt(r.line, output, t+beside)-suspect) > max(oddness/4, wildness*e.floor(r, output))) {
		return false
	}
	witnesses := e.valuesAt(r.line, t-beside, t+2*beside, t-2*beside, t+3*beside, t-3*beside, t+4*beside, t-4*beside)
	others := finite(witnesses.Column(output))
	middle := numeric.Median(others)
	agreeing := numeric.Count(others, func(v float64) bool { return wildness*math.Abs(v-middle) < math.Abs(suspect-middle)/2 })
	if agreeing < len(witnesses.F)-1 {
		return false
	}
	k := slices.IndexFunc(witnesses.Column(output), func(v float64) bool { return wildness*math.Abs(v-middle) < math.Abs(suspect-middle)/2 })
	r.values.Put(oddest, witnesses.F[k], witnesses.Rest(k))
	e.wild = append(e.wild, wildValue{output, suspect, middle})
	return true
}

func (e *examiner) readOutliers() {
	if len(e.wild) > 0 {
		w := e.wild[0]
		e.add(Outliers.Found("%d of %d values were wild: %s was %.4g where it should be %.4g.",
			len(e.wild), e.report.Vetted, e.NameOf(w.output), e.signed(w.output, w.value), e.signed(w.output, w.usual)))
	}
}

// signChanges counts them among the values beyond that size.
func signChanges(values []float64, least float64) (count int) {
	last := 0.0
	for _, v := range values {
		if math.Abs(v) > least {
			if last != 0 && (v > 0) != (last > 0) {
				count++
			}
			last = v
		}
	}
	return count
}
