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
	// firstMargin is how many times the expected change surprises: a new model is often wrong by ten. Each false alarm raises
	// it by marginRise, so that a sound objective pays for few. Once an outlier has been met, it is waryMargin.
	firstMargin, marginRise, waryMargin = 15.0, 3.0, 5.0
	// wildness is how many times the others' scatter an outlier lies from them. The scatter of three draws may be a third of the true one.
	wildness = 10.0
	// tiedShare is the scatter of witnesses that are all equal, as a share of their value. They may be counts of some hundreds.
	tiedShare = 2e-3
	// witnesses is the fewest draws that have a majority.
	witnesses = 3
)

// Guard holds what a run has learnt of outliers. A nil Guard suspects nothing.
type Guard struct {
	// OnOutlier, if set, hears of each, with the value that its repeats gave.
	OnOutlier func(outlier, usual float64)
	// OnScatter, if set, hears of two draws at one point of which neither was an outlier.
	OnScatter func(draws ...gate.Point)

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
	agreement := max(numeric.Certain*noise, math.Abs(suspect.F-usual)/3)
	if math.Abs(second.F-suspect.F) <= agreement {
		g.falseAlarms++
		g.scatter(suspect, second)
		return suspect, nil
	}
	draws, err := gate.Draw(source, suspect.X, witnesses-1)
	if err != nil {
		return gate.Point{}, err
	}
	if !math.IsNaN(second.F) {
		draws = append(draws, second)
	}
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
		g.scatter(suspect, middle)
	}
	return middle, nil
}

func (g *Guard) scatter(first, second gate.Point) {
	if g.OnScatter != nil {
		g.OnScatter(first, second)
	}
}

// Vote takes more draws at a point whose repeats surprise, and returns all but the outliers.
func (g *Guard) Vote(source gate.Source, draws []gate.Point, noise float64) ([]gate.Point, error) {
	more, err := gate.Draw(source, draws[0].X, witnesses-1)
	return g.Sift(append(draws, more...), noise), err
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

// Sift returns the draws of one point but for their outliers, which it counts. The noise is a first idea of theirs.
func (g *Guard) Sift(draws []gate.Point, noise float64) []gate.Point {
	if len(draws) < witnesses {
		return draws
	}
	values := gate.ValuesOf(draws)
	middle := numeric.Median(values)
	limit := wildness * max(noise, MedianDistance(values, middle))
	var kept []gate.Point
	for _, p := range draws {
		if math.Abs(p.F-middle) > limit {
			g.note(p.F, middle)
		} else {
			kept = append(kept, p)
		}
	}
	return kept
}

// MedianDistance is scaled to the standard deviation of a Gaussian.
func MedianDistance(values []float64, from float64) float64 {
	const toDeviation = 1.48 // one over the upper quartile of the normal distribution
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
	scatter := MedianDistance(offsets, offset)
	if scatter <= numeric.Epsilon*numeric.Largest(offsets) { // ties, which say nothing of the scatter
		scatter = 0
	}
	return func(_ gate.Values, k int) (usual, change float64) {
		return offset + slope*float64(k), bendAllowance * scatter
	}
}
