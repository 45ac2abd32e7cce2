package incumbent

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// Gain is how much lower one point's mean is than another's, with the standard error of that.
type Gain struct{ Value, Error float64 }

// Paired holds draws at the iterate and at the start. Those at the same position had the same seed, if there are seeds.
type Paired struct {
	Iterate, Start []gate.Point
	// SharesSeeds is false if the draws of a pair have nothing to do with each other.
	SharesSeeds bool
	// Value makes f of the mean of some draws.
	Value func(mean gate.Point) float64
}

// ChooseByMeans is [Keeper.Choose] for a noise so loud that the lowest call is only the luckiest. The iterate's one rival is
// the start. Its gain over that is nil without two pairs.
func (k *Keeper) ChooseByMeans(iterate Estimate, draws Paired) (Estimate, *Gain) {
	iterate.addDraws(draws.Iterate, draws.Value)
	if len(draws.Iterate) < 2 {
		return iterate, nil
	}
	gain := draws.gain(iterate.Noise)
	start := Estimate{Point: gate.Point{X: draws.Start[0].X}}
	start.addDraws(draws.Start, draws.Value)
	isFeasible := k.IsFeasibleOnAverage(iterate.Point, iterate.Draws)
	if k.meetsAll(k.SurelyMeets, start.Point, start.Draws) && (!isFeasible || gain.Value < -numeric.Likely*gain.Error) {
		return start, &Gain{}
	}
	return iterate, &gain
}

// MeetsOnAverage is [Keeper.Meets] for a limit on the mean itself, whatever the noise of a single call.
func (k *Keeper) MeetsOnAverage(mean gate.Point, limit roles.Limit, draws int) bool {
	return k.meetsBy(1, mean, limit, draws)
}

// SurelyMeets leaves room for the luck of a few draws.
func (k *Keeper) SurelyMeets(mean gate.Point, limit roles.Limit, draws int) bool {
	return k.meetsBy(numeric.Clear, mean, limit, draws)
}

// meetsBy asks for so many standard errors of room inside a random inequality.
func (k *Keeper) meetsBy(errors float64, mean gate.Point, limit roles.Limit, draws int) bool {
	noise, isRandom := k.noiseOf(limit)
	excess, standardError := limit.Excess(mean.Rest), noise/math.Sqrt(float64(draws))
	switch {
	case !isRandom:
		return k.Meets(mean, limit, draws)
	case limit.IsEquality:
		return math.Abs(excess) <= numeric.Clear*standardError
	}
	return excess+errors*standardError <= 0
}

// IsFeasibleOnAverage reports whether the mean meets them all.
func (k *Keeper) IsFeasibleOnAverage(mean gate.Point, draws int) bool {
	return k.meetsAll(k.MeetsOnAverage, mean, draws)
}

// addDraws takes f from the fresh draws alone, and pools the other outputs with what was known of them. A fit's f is made of those.
func (e *Estimate) addDraws(draws []gate.Point, value func(gate.Point) float64) {
	if len(draws) == 0 {
		return
	}
	mean := gate.Mean(draws)
	e.Fresh, e.Draws = draws, e.Draws+len(draws)
	for i, known := range e.Rest {
		mean.Rest[i] = known + (mean.Rest[i]-known)*float64(len(draws))/float64(e.Draws)
	}
	e.Point = mean
	e.F = value(mean)
	if len(draws) > 1 { // a few draws of a skewed noise often miss its tail
		e.Noise = max(e.Noise, numeric.Finite(stat.StdDev(gate.ValuesOf(draws), nil)))
	}
}

// gain takes its error from the jackknife, which serves any function of the means.
func (p Paired) gain(noise float64) Gain {
	iterate, start, count := gate.Mean(p.Iterate), gate.Mean(p.Start), float64(len(p.Iterate))
	without := func(mean, draw gate.Point) float64 {
		rest := gate.Point{F: mean.F + (mean.F-draw.F)/(count-1)}
		rest.Rest = numeric.Sum(mean.Rest, numeric.Scaled(1/(count-1), numeric.Difference(mean.Rest, draw.Rest)))
		return p.Value(rest)
	}
	gains := make([]float64, len(p.Iterate))
	for k := range gains {
		gains[k] = without(start, p.Start[k]) - without(iterate, p.Iterate[k])
	}
	gain := Gain{p.Value(start) - p.Value(iterate), numeric.Finite(stat.StdDev(gains, nil) * (count - 1) / math.Sqrt(count))}
	if !p.SharesSeeds {
		gain.Error = max(gain.Error, noise/math.Sqrt(count))
	}
	return gain
}
