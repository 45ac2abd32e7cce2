package regression

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/qp"
	"fdlm/internal/parts/search"
)

// Search takes a step within the stencil on the model's word. A longer one is first tried on the latest round's seeds, and shortened
// while it is clearly worse. Its end is evaluated once, and corrected until it meets the limits that are not random.
func (r *Regression) Search(rules search.Rules, line search.Line, meets func(p gate.Point, limit int) bool) (search.Step, error) {
	const shortening = 0.4 // a little more than halving, since each trial costs a call for each seed
	distance, length := numeric.Norm(r.frame.coordinates(line.Direction)), 1.0
	for number, failures := 1, 0; failures < rules.MaxTrials; number, length = number+1, length*shortening {
		x := make([]float64, len(r.X))
		r.Space.Advance(x, line.From.X, length, line.Direction)
		r.snapToBounds(x)
		if length*distance > 1 && len(r.latest.seeds) > 0 {
			trial, err := r.try(rules.Source, x, length*distance)
			if err != nil {
				return search.Step{}, err
			}
			trial.Length = length
			rules.OnTrial(line, number, trial, trial.Verdict())
			if !trial.Passes() {
				continue
			}
			if x, length, err = r.extend(rules, line, number, trial); err != nil {
				return search.Step{}, err
			}
		}
		end, err := r.restore(rules.Source, x, meets)
		if err != nil || !math.IsNaN(end.F) && r.miss(end, meets) <= r.miss(line.From, meets) {
			return search.Step{Point: end, Length: length}, err
		}
		failures++
	}
	return search.Step{Point: line.From}, nil
}

// snapToBounds lands a variable on a bound that it misses only by the rounding of the plan.
func (r *Regression) snapToBounds(x []float64) {
	const rounding = 1e-9 // of a stencil's width
	r.Space.Snap(x, rounding, r.Widths())
}

// extend lengthens a first trial for as long as that is clearly better still.
func (r *Regression) extend(rules search.Rules, line search.Line, number int, best search.Trial) (x []float64, length float64, err error) {
	// It takes a gain of that many slacks, and of that share of the predicted one. A parabola then still falls at the longer step.
	const clearly, asPredicted, lengthening = 1.5, 0.6, 2.5
	distance, gained := numeric.Norm(r.frame.coordinates(line.Direction)), -best.Change
	isPromising := func() bool {
		return gained > clearly*best.Slack && best.Change < asPredicted*best.Length*line.Slope/2
	}
	for best.Length >= 1 && r.Limits == nil && number < rules.MaxTrials && isPromising() {
		length, x = lengthening*best.Length, make([]float64, len(r.X))
		r.Space.Advance(x, line.From.X, length, line.Direction)
		trial, err := r.try(rules.Source, x, length*distance)
		if err != nil {
			return nil, 0, err
		}
		trial.Length, number = length, number+1
		if gained = best.Change - trial.Change; gained > 0 {
			best = trial
		}
		rules.OnTrial(line, number, trial, trial.Verdict())
	}
	return best.X, best.Length, nil
}

// try compares the step's end with the latest stencils' centre, which lies that many half axes away.
func (r *Regression) try(source gate.Source, x []float64, distance float64) (search.Trial, error) {
	seeds := r.latest.seeds
	batch := gate.Repeated(x, len(seeds))
	if r.SharesSeeds {
		batch = batch.Seeded(func(k int) int { return seeds[k] })
	}
	values, err := source.Evaluate(batch)
	if err != nil {
		return search.Trial{}, err
	}
	var end mean
	for k := range seeds {
		if outputs := r.outputsAt(values, k); outputs != nil {
			end.add(outputs)
		}
	}
	trial := search.Trial{Step: search.Step{Point: gate.Point{X: x, F: math.NaN()}}, Change: math.NaN()}
	if end.count == 0 {
		return trial, nil
	}
	reached := numeric.Sum(r.OutputsAt(r.latest.samples[0].centre), numeric.Difference(end.values, r.latest.centre.values))
	trial.F, trial.Change = r.Goal.Value(reached), r.Merit(reached)-r.Merit(r.Outputs)

	variance := 2 * numeric.Square(r.NoiseOf(r.Spreads))
	if r.SharesSeeds && r.isPlain {
		variance = min(variance, 2*numeric.Square(r.noiseWithin())+distance*distance*r.variances[odd])
	}
	trial.Slack = numeric.Likely * math.Sqrt(variance/end.count)
	trial.Allowed = trial.Slack
	return trial, nil
}

// miss is how far a call is from the limits that are not random, in half axes. It is 0 if it meets them.
func (r *Regression) miss(p gate.Point, meets func(p gate.Point, limit int) bool) (miss float64) {
	for k, limit := range r.Limits {
		if !r.IsRandom(limit.Output) && !meets(p, k) {
			miss += numeric.Finite(math.Abs(limit.Excess(p.Rest)) / numeric.Norm(r.limitRow(k, 0).Normal))
		}
	}
	return miss
}

// restore evaluates x, and corrects it by the model's slopes for as long as that brings it nearer to those limits.
func (r *Regression) restore(source gate.Source, x []float64, meets func(p gate.Point, limit int) bool) (gate.Point, error) {
	const overshoot, leastGain = 1.1, 2 // an inequality is then met at once, from inside; a slower fall is left to the next round
	p, err := gate.At(source, x)
	for err == nil && !math.IsNaN(p.F) && !r.planned.isElastic && r.miss(p, meets) > 0 {
		rows := r.boxRows(p.X, r.caps(p.X))
		for k, limit := range r.Limits {
			excess := limit.Excess(p.Rest)
			if excess > 0 && !limit.IsEquality {
				excess *= overshoot
			}
			if !r.IsRandom(limit.Output) {
				rows = append(rows, r.limitRow(k, excess))
			}
		}
		solution, ok := qp.Solve(r.raisedBends(), make([]float64, len(x)), rows)
		if !ok {
			break
		}
		x = make([]float64, len(x))
		r.Space.Advance(x, p.X, 1, r.moveOf(solution.Move))
		var corrected gate.Point
		if corrected, err = gate.At(source, x); err != nil || math.IsNaN(corrected.F) || leastGain*r.miss(corrected, meets) > r.miss(p, meets) {
			break
		}
		p = corrected
	}
	return p, err
}
