package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
)

func (e *examination) isSilent(i int) bool { return e.axes[i].Finding == scan.Silent }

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
	responds := e.HasResponded || e.Gained > 1.5*scan.Clear*e.Report.Noise // on the way here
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
	batch := e.sweepPoints(min(sweepPoints, 8*len(e.axes)+4))
	values, err := e.source.Evaluate(batch)
	if err != nil {
		return nil, err
	}
	changes := slices.DeleteFunc(slices.Clone(values.F), math.IsNaN)
	floats.AddConst(-e.centre.F, changes)
	return changes, e.pursueLowest(batch, values)
}

const sweepPoints = 24

func (e *examination) sweepPoints(count int) gate.Batch {
	const narrowest, widest = 1e-2, 1e3 // in reach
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
	const rounds, repeats = 3, 10
	const surelyNot, likely, surely = 1.3, 2.2, 3.3 // in standard errors
	for _, cut := range e.axes {
		changes = append(changes, cut.Changes[:cut.Count]...)
	}
	draws := slices.Clone(e.repeats)
	for round := 1; ; round++ {
		more, err := e.draw(e.centre.X, repeats)
		if err != nil {
			return false, err
		}
		draws = append(draws, e.Guard.Sift(more, e.Report.Noise)...)
		evidence := difference(changes, draws, e.centre.F)
		if evidence < surelyNot || evidence > surely || round == rounds {
			return evidence > likely, nil
		}
		more, err = e.sweepOnce()
		if err != nil || e.Verdict != pending {
			return true, err
		}
		changes = append(changes, more...)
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
