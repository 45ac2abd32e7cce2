package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
)

const (
	// majority is the fewest draws that have one.
	majority = 3
	// moreDraws follow the first at the centre, unless that only repeats its value. They give a random noise to a third.
	moreDraws = 6
	// agreement is the factor within which the audit's noise and the solver's are the same. Its scans fit over a range of ten.
	agreement = 3.0
	// A noise above heavyShare of the run's gain, or of an f that it falls with, could hide a slope as large as that gain. It is averaged over heavyDraws.
	heavyShare, heavyDraws = 0.05, 3
	// partialShare is the most of f that a noise which falls with it may be, if not all cross terms were measured. Tuned on Schittkowski's.
	partialShare = 0.002
)

func differ(draws []gate.Point) bool {
	return slices.ContainsFunc(draws, func(p gate.Point) bool { return level.Differ(p.F, draws[0].F) })
}

// measureCentre takes f at the point anew, and random noise with it.
func (e *examination) measureCentre() error {
	if e.Request.IsRandom {
		e.Source.Prefetch(gate.Repeated(e.At.X, moreDraws))
	}
	draws, err := gate.Draw(e.Source, e.At.X, 1)
	if err != nil {
		return err
	}
	e.Report.Noise = e.Request.Noise
	if e.Request.IsRandom || differ(append(draws, e.At)) {
		more, err := gate.Draw(e.Source, e.At.X, moreDraws)
		if err != nil {
			return err
		}
		draws = e.Guard.Sift(append(draws, more...), e.Request.Noise)
	}
	if len(draws) == 0 {
		draws = []gate.Point{e.At}
	}
	e.Report.IsRandom = e.Request.IsRandom || differ(draws)
	e.centre, e.repeats, e.Draws = gate.Mean(draws), draws, 1
	e.centre.X = slices.Clone(e.At.X)
	if differ(draws) {
		e.Draws = len(draws)
		e.Report.Noise = e.weigh(stat.StdDev(gate.ValuesOf(draws), nil))
	}
	e.Best = e.centre
	e.Unit = max(e.Report.Noise/math.Sqrt(e.averaged), e.Least)
	return nil
}

// weigh pools the scatter of a few draws with the solver's figure, unless they disagree.
func (e *examination) weigh(scatter float64) float64 {
	believed := e.Request.Noise
	if scatter > agreement*believed || scatter < believed/agreement {
		return scatter
	}
	return math.Hypot(scatter, believed) / math.Sqrt2
}

// checkNoise tells deterministic noise from shape, by a table beside the point, within the scanned widths.
// Where f is smoother than believed there, a wider table must show ripples, or else the noise was invented.
func (e *examination) checkNoise() error {
	const within, beyond = 0.2, 2.0 // spacings, in widths: the whole table lies where f is a parabola; it reaches well past a ripple of that width
	isCoarse := e.Unit > max(e.Report.Noise, e.Least)
	if e.Report.IsRandom || e.IsRounding || isCoarse || e.Report.Noise <= agreement*e.Least {
		return nil
	}
	near, ok, err := e.tableAt(within, 0)
	confirming := e.Report.Noise / (2 * agreement)
	if err != nil || !ok || near.Noise > confirming {
		return err
	}
	isHindered := slices.ContainsFunc(e.Directions, func(d Direction) bool { return !d.IsClosed() })
	if !isHindered && slices.Max(e.Report.Widths) > 0 {
		far, ok, err := e.tableAt(beyond, level.RippleSpacing)
		if err != nil || ok && far.Noise > confirming {
			return err
		}
	}
	if near.Noise == 0 { // the table is all shape, so its level is only a limit
		confirming /= numeric.Square(2 * agreement)
	}
	e.Report.Noise = numeric.Clamp(near.Level(), e.Least/1e3, confirming) // without noise, Least is 1000 roundings of a double
	e.Verdict = Misjudged
	return nil
}

// tableAt takes its spacing in widths, but moves some variable by at least that share of its reach.
func (e *examination) tableAt(spacing, leastExtent float64) (table level.Table, ok bool, err error) {
	const count, closeUp = 8, 1e-8 // one more than ECnoise's usual seven; in reach, about the root of a double's precision
	direction := numeric.RandomUnit(e.Random, len(e.axes))
	for i, width := range e.Report.Widths {
		if width == 0 && e.axes[i].Response() > 0 { // the noise may be all of f's shape
			width = closeUp * e.Reach[i]
		}
		direction[i] *= width
	}
	if !isVoid(direction) {
		spacing = max(spacing, leastExtent/basis.Extent(direction, e.Reach))
	}
	row := level.Row{Through: e.centre, Direction: direction, Spacing: spacing * numeric.Jitter(e.Random), Count: count, Centre: level.Beside}
	sample, ok, err := row.Sample(e.source, e.Space)
	if !ok {
		return level.Table{}, false, err
	}
	return sample.Table(0), true, nil
}

// checkDrift evaluates the point once more. If f has risen meanwhile, so has every side, and that shows nothing.
func (e *examination) checkDrift() error {
	if !e.Report.IsRandom {
		return nil
	}
	draws, err := gate.Draw(e.Source, e.centre.X, 1)
	// One draw only raises the suspicion, so it needs less than the median of several below.
	if err != nil || len(draws) == 0 || math.Abs(draws[0].F-e.centre.F) < 0.75*scan.Clear*e.Report.Noise {
		return err
	}
	draws, err = gate.Draw(e.Source, e.centre.X, majority)
	if err != nil {
		return err
	}
	shift := numeric.Median(gate.ValuesOf(draws)) - e.centre.F
	if math.Abs(shift) > scan.Clear*e.Report.Noise {
		e.Drift = shift
		e.Report.Noise = math.Abs(shift) / 2
		e.Best = e.centre
		e.Best.F += shift
		e.Verdict = Misjudged
	}
	return nil
}
