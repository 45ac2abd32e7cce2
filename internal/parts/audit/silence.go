package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

func (e *examination) isSilent(i int) bool { return e.axes[i].Finding == scan.Silent }

// towardsZero is the [stencil.Frame] in which an offset t divides a variable by eᵗ.
type towardsZero struct{ space *space.Space }

// nearestZero is the offset that divides by 1e30, since a run on a plateau may have strayed that far.
const nearestZero = 69

func (f towardsZero) Room(x []float64, i int) (back, ahead float64) {
	return 0, min(nearestZero, math.Log(math.Abs(x[i]/f.space.Clamp(i, 0))))
}

func (towardsZero) Exact(_ []float64, _ int, offset float64) float64 { return offset }

func (f towardsZero) Batch(x []float64, probes []stencil.Probe) gate.Batch {
	return gate.Variations(len(probes), x, func(k int) (int, float64) {
		i := probes[k].Direction
		return i, f.space.Clamp(i, x[i]*math.Exp(-probes[k].Offset))
	})
}

// shrink scans the silent variables by factors. Even steps leap over all that lies between a large value and 0, such as the
// right width of a peak. A variable that responds there lies on a plateau, which is no minimum.
func (e *examination) shrink() error {
	guesses := make([]float64, len(e.axes))
	for i, z := range e.centre.X {
		if e.isSilent(i) && z != 0 && !e.Space.IsLog(i) && e.Space.Clamp(i, 0) != z {
			guesses[i] = nearestZero / 10 // a factor of about 400: the scan widens from there
		}
	}
	if numeric.Largest(guesses) == 0 {
		return nil
	}
	seen, err := e.examine(towardsZero{e.Space}, guesses, 0, func(int) (float64, float64) { return 1, nearestZero })
	for i, cut := range seen.cuts {
		if guesses[i] > 0 && cut.Finding != scan.Silent && cut.Finding != scan.Fails {
			side := &e.Directions[i].Sides[0]
			if e.centre.X[i] < 0 {
				side = &e.Directions[i].Sides[1]
			}
			e.Directions[i].Finding, side.Ending, side.Change = scan.Straight, scan.Rise, cut.Response()
		}
	}
	return err
}

// sweep moves the silent variables together, at all widths, and the others a little with them.
// That finds what no axis shows, such as a product of two variables at 0.
func (e *examination) sweep() error {
	silent := 0
	for i := range e.axes {
		if e.isSilent(i) {
			silent++
		}
	}
	if silent == 0 {
		return nil
	}
	changes, err := e.sweepOnce()
	if err != nil || e.Verdict != pending || silent < len(e.axes) {
		return err
	}
	responds := e.HasResponded || e.Gained > 1.5*scan.Clear*e.Report.Noise // on the way here, by more than the luck of many draws
	if e.Report.IsRandom && !responds {
		responds, err = e.respondsOnTheWhole(changes)
	} else if !responds {
		responds = numeric.Largest(changes) > e.Least
	}
	if responds && e.Verdict == pending {
		e.Verdict = Open
	} else if e.Verdict == pending {
		e.Verdict = Flat
	}
	return err
}

// sweepOnce returns the changes of f.
func (e *examination) sweepOnce() ([]float64, error) {
	const mostPoints = 24 // about five for each decade of widths; one or two variables have fewer ways to combine
	batch := e.sweepPoints(min(mostPoints, 8*len(e.axes)+4))
	values, err := e.source.Evaluate(batch)
	if err != nil {
		return nil, err
	}
	changes := slices.DeleteFunc(slices.Clone(values.F), math.IsNaN)
	floats.AddConst(-e.centre.F, changes)
	return changes, e.pursueLowest(batch, values)
}

func (e *examination) sweepPoints(count int) gate.Batch {
	const narrowest, widest = 1e-2, 1e3 // in reach: from a small move to a start that is wrong by a prefix
	seed := e.Random.Uint64()
	return gate.Points(count, func(k int, z []float64) {
		random := numeric.Stream(seed, uint64(k))
		width := narrowest * math.Pow(widest/narrowest, float64(k)/float64(count-1))
		for i, cut := range e.axes {
			move := cut.Width() / math.Sqrt(float64(len(z)))
			if e.isSilent(i) {
				move = width * e.Reach[i]
			}
			z[i] = e.Space.Clamp(i, e.centre.X[i]+move*(2*random.Float64()-1))
		}
	})
}

// respondsOnTheWhole compares values from far and near with repeats of the point, in their mean and
// their scatter. It takes more of both for as long as that leaves doubt.
func (e *examination) respondsOnTheWhole(changes []float64) (bool, error) {
	const rounds, repeats = 3, 10                   // ten give a scatter to a quarter; each round costs a sweep too, so there are few
	const surelyNot, likely, surely = 1.3, 2.2, 3.3 // in standard errors: chance passes them about once in 5, 35 and 1000
	for _, cut := range e.axes {
		changes = append(changes, cut.Changes[:cut.Count]...)
	}
	draws := slices.Clone(e.repeats)
	for round := 1; ; round++ {
		more, err := gate.Draw(e.Source, e.centre.X, repeats)
		if err != nil {
			return false, err
		}
		draws = append(draws, e.Guard.Sift(more, e.Report.Noise)...)
		evidence := difference(changes, gate.ValuesOf(draws), e.centre.F)
		if evidence < surelyNot || evidence > surely || round == rounds {
			return evidence > likely, nil
		}
		swept, err := e.sweepOnce()
		if err != nil || e.Verdict != pending {
			return true, err
		}
		changes = append(changes, swept...)
	}
}

// difference is by how many standard errors the changes from f differ from the draws, in their mean or in their scatter.
func difference(changes, draws []float64, f float64) float64 {
	mean, scatter := stat.MeanStdDev(changes, nil)
	usual, noise := stat.MeanStdDev(draws, nil)
	precision := math.Sqrt(1/float64(len(changes)) + 1/float64(len(draws)))
	ofMean := math.Abs(f+mean-usual) / (noise * precision)
	ofScatter := math.Log(scatter/noise) / (precision / math.Sqrt2)
	return max(numeric.Finite(ofMean), numeric.Finite(ofScatter))
}
