// Package outlier repeats values that surprise, so that a rare wild one moves nothing.
// What surprises is for the caller to say. A value that comes again is f's own, however odd.
package outlier

import (
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

const (
	// firstMargin is how many times the expected change surprises. Each false alarm raises it, so that
	// a sound objective pays for few. Once an outlier has been met, it is waryMargin.
	firstMargin = 15.0
	waryMargin  = 5.0
	marginRise  = 3.0
	// chance is the most that two draws of one point differ by, in units of the noise.
	chance = 6.0
	// wildness is how many times the others' scatter an outlier lies from them.
	wildness = 10.0
	// tiedShare is the scatter of witnesses that are all equal, as a share of their value.
	tiedShare = 2e-3
	witnesses = 3
)

// Guard holds what a run has learnt of outliers. A nil Guard suspects nothing.
type Guard struct {
	// OnOutlier, if set, hears of each, with the value that its repeats gave.
	OnOutlier func(outlier, usual float64)
	// OnScatter, if set, hears by how much a repeat differed where that was no outlier.
	OnScatter func(difference, f float64)

	met, falseAlarms int
}

// Met counts the outliers so far.
func (g *Guard) Met() int {
	if g == nil {
		return 0
	}
	return g.met
}

// HasMet reports whether there have been any.
func (g *Guard) HasMet() bool { return g.Met() > 0 }

// Surprises reports whether a change calls for a repeat, where one of about that size was expected.
func (g *Guard) Surprises(change, expected float64) bool {
	if g == nil || !(expected > 0) {
		return false
	}
	margin := waryMargin
	if !g.HasMet() {
		margin = firstMargin * math.Pow(marginRise, float64(g.falseAlarms))
	}
	return math.Abs(change) > margin*expected
}

// Settle gives the point with a value that repeats bear out. Its first value surprised, beside the usual one.
func (g *Guard) Settle(source gate.Source, suspect gate.Point, usual, noise float64) (gate.Point, error) {
	second, err := gate.At(source, suspect.X)
	if err != nil {
		return gate.Point{}, err
	}
	agreement := max(chance*noise, math.Abs(suspect.F-usual)/3)
	if math.Abs(second.F-suspect.F) <= agreement {
		g.falseAlarms++
		g.scatter(second.F, suspect.F)
		return suspect, nil
	}
	draws := []gate.Point{second}
	more, err := source.Evaluate(gate.Repeated(suspect.X, witnesses-1))
	if err != nil {
		return gate.Point{}, err
	}
	for k, f := range more.F {
		draws = append(draws, gate.Point{X: suspect.X, F: f, Rest: slices.Clone(more.Rest(k))})
	}
	draws = slices.DeleteFunc(draws, func(p gate.Point) bool { return math.IsNaN(p.F) })
	if len(draws) == 0 {
		return suspect, nil
	}
	slices.SortFunc(draws, func(a, b gate.Point) int { return int(math.Copysign(1, a.F-b.F)) })
	middle := draws[len(draws)/2]
	scatter := draws[len(draws)-1].F - draws[0].F
	if scatter == 0 { // they may be counts that tie
		scatter = tiedShare * math.Abs(middle.F)
	}
	if math.Abs(suspect.F-middle.F) > wildness*max(noise, scatter) {
		g.note(suspect.F, middle.F)
	} else {
		g.scatter(middle.F, suspect.F)
	}
	return middle, nil
}

func (g *Guard) scatter(a, b float64) {
	if g.OnScatter != nil {
		g.OnScatter(math.Abs(a-b), a)
	}
}

func (g *Guard) note(outlier, usual float64) {
	if g == nil {
		return
	}
	g.met++
	if g.OnOutlier != nil {
		g.OnOutlier(outlier, usual)
	}
}

// Expectation says what point k of a batch should give, and about how far it may be off.
type Expectation func(values gate.Values, k int) (usual, change float64)

// Vet settles those of a batch's values that surprise. It returns the values, in new memory if it had to evaluate.
func (g *Guard) Vet(source gate.Source, b gate.Batch, values gate.Values, dim int, noise float64, expect Expectation) (gate.Values, error) {
	if g == nil {
		return values, nil
	}
	isOwn := false
	for k := range b.Size {
		usual, change := expect(values, k)
		if !g.Surprises(values.F[k]-usual, change) {
			continue
		}
		if !isOwn {
			values = values.Clone()
			isOwn = true
		}
		suspect := gate.Point{X: make([]float64, dim), F: values.F[k], Rest: values.Rest(k)}
		b.Write(k, suspect.X)
		settled, err := g.Settle(source, suspect, usual, noise)
		if err != nil {
			return gate.Values{}, err
		}
		values.Put(k, settled.F, settled.Rest)
	}
	return values, nil
}

// Without returns the draws of one point but for their outliers. The noise is a first idea of theirs.
func Without(draws []float64, noise float64) []float64 {
	var nobody *Guard
	return nobody.Sift(draws, noise)
}

// Sift does so too, and counts the outliers.
func (g *Guard) Sift(draws []float64, noise float64) []float64 {
	draws = slices.DeleteFunc(slices.Clone(draws), math.IsNaN)
	if len(draws) < witnesses {
		return draws
	}
	middle := numeric.Median(draws)
	limit := wildness * max(noise, medianDistance(draws, middle))
	var kept []float64
	for _, f := range draws {
		if math.Abs(f-middle) > limit {
			g.note(f, middle)
		} else {
			kept = append(kept, f)
		}
	}
	return kept
}

// medianDistance is scaled to the standard deviation of a Gaussian.
func medianDistance(values []float64, from float64) float64 {
	const toDeviation = 1.48
	distances := make([]float64, len(values))
	for k, v := range values {
		distances[k] = math.Abs(v - from)
	}
	return toDeviation * numeric.Median(distances)
}

// OnLine is the expectation for equally spaced points: the line of Theil and Sen, which a few wild values cannot tilt.
func OnLine(row []float64) Expectation {
	// A smooth curve keeps within a few times its median distance from that line.
	const bendAllowance = 2
	var slopes, offsets []float64
	for k := range row {
		for earlier := range k {
			slopes = append(slopes, (row[k]-row[earlier])/float64(k-earlier))
		}
	}
	slope := numeric.Median(slices.DeleteFunc(slopes, math.IsNaN))
	for k, f := range row {
		if !math.IsNaN(f) {
			offsets = append(offsets, f-slope*float64(k))
		}
	}
	offset := numeric.Median(offsets)
	scatter := medianDistance(offsets, offset)
	if scatter <= numeric.Epsilon*numeric.Largest(offsets) { // ties, which say nothing of the scatter
		scatter = 0
	}
	return func(_ gate.Values, k int) (usual, change float64) {
		return offset + slope*float64(k), bendAllowance * scatter
	}
}
