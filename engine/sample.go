package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/engine/noise"
)

// noiseState is what is known about the noise.
type noiseState struct {
	level float64
	// weight is the degrees of freedom behind level.
	weight float64
	// given is true while the caller's NoiseLevel stands.
	given bool
	// random is true once a point has given two different values; repeats counts those that did not.
	random  bool
	repeats int
	// unseen is true if no table has shown any noise, so that level is only a limit on it.
	unseen   bool
	rounding noise.Rounding
	seen     []float64 // sampled values, whose digits show the rounding
	// fromVariables is the noise that the rounding of x to doubles causes.
	fromVariables float64
}

func (s *solver) noiseKind() NoiseKind {
	switch {
	case s.noise.random:
		return RandomNoise
	case s.noise.level == 0 && !s.noise.given:
		return ""
	case s.noise.rounding.Kind != "":
		return DeterministicNoise
	case s.noise.level <= s.machineNoise():
		return NoNoise
	case s.noise.repeats > 0:
		return DeterministicNoise
	}
	return ""
}

// machineNoise is a generous limit on what doubles alone explain. Near a small
// minimum, that is the rounding of terms as large as those at the start.
func (s *solver) machineNoise() float64 {
	f, f0 := math.Abs(s.f), math.Abs(s.f0)
	return 4*epsilon*f0 + 100*(epsilon*(f+math.Sqrt(f)*math.Sqrt(f0))+s.noise.fromVariables+tinyNoise)
}

// tinyNoise keeps intervals above 0 where f is exactly 0.
const tinyNoise = 1e-290

func (s *solver) describeNoise() Noise {
	described := Noise{Level: finite(s.noise.level), Kind: s.noiseKind()}
	if s.roundingExplainsNoise() {
		described.Rounding = s.noise.rounding
	} else if s.noise.unseen && !s.noise.random && s.noise.rounding.Kind == "" {
		described.Kind = NoNoise
	}
	return described
}

func (s *solver) roundingExplainsNoise() bool {
	return s.noise.rounding.Kind != "" && s.noise.rounding.Noise(s.f) >= s.noise.level/10
}

// detectRounding reads the rounding from this table and earlier ones. The first is
// always kept: values of several magnitudes tell digits from decimals.
func (s *solver) detectRounding(table sample) {
	const kept = 16
	seen := append(s.noise.seen, table.values...)
	s.noise.rounding = noise.DetectRounding(seen)
	s.noise.seen = slices.Delete(seen, min(len(seen), kept), max(min(len(seen), kept), len(seen)-kept))
}

// pooled combines two estimates of a standard deviation.
func pooled(a, weightA, b, weightB float64) float64 {
	total := weightA + weightB
	return math.Hypot(a*math.Sqrt(weightA/total), b*math.Sqrt(weightB/total))
}

// sample is a row of equally spaced values, and ECnoise's reading of them.
type sample struct {
	spacing float64
	values  []float64
	noise.Estimate
}

// level is the table's estimate, or else its smallest level: no noise can be above that.
func (sm sample) level() float64 {
	if sm.Verdict == noise.OK {
		return sm.Noise
	}
	return finite(slices.Min(sm.Levels))
}

// sampleLine takes count values at that spacing along the direction, x being the one at position
// centre. Where some fail it goes by the rest, or tries again on the side that works.
func (s *solver) sampleLine(direction []float64, spacing float64, count, centre int) (sm sample, ok bool) {
	const attempts = 3
	for attempt := 1; attempt <= attempts && !s.ended; attempt++ {
		values := s.evaluateRow(direction, spacing, count, centre)
		s.dropJumps(values)
		from, to := longestFiniteRun(values)
		if usable := to - from; usable >= min(count, noise.MinValues+1) || attempt == attempts && usable >= noise.MinValues {
			estimate, err := noise.ECnoiseAnyRange(values[from:to])
			return sample{spacing, values[from:to], estimate}, err == nil
		}
		switch middle := centre > 0 && centre < count-1; {
		case middle && from == 0 && to > centre:
			centre = count - 1
		case middle && to == count && from <= centre:
			centre = 0
		case centre < 0:
			centre = count
		default:
			spacing /= 3
		}
	}
	return sample{}, false
}

// evaluateRow evaluates a row that has x at position centre, unless the bounds shift it.
// That position may lie outside the row.
func (s *solver) evaluateRow(direction []float64, spacing float64, count, centre int) []float64 {
	sp := s.space
	stride, origin := floats.ScaleTo(make([]float64, len(direction)), spacing, direction), slices.Clone(s.x)
	for i := range stride {
		longest := (sp.upper[i] - sp.lower[i]) / float64(count-1)
		stride[i] = clamp(stride[i], -longest, longest)
		first, last := -float64(centre)*stride[i], float64(count-1-centre)*stride[i]
		origin[i] = clamp(origin[i], sp.lower[i]-min(first, last), sp.upper[i]-max(first, last))
	}
	row := batch{size: count, point: func(k int, z []float64) { floats.AddScaledTo(z, origin, float64(k-centre), stride) }}
	values := make([]float64, count)
	if centre < 0 || centre >= count || !slices.Equal(origin, s.x) {
		s.evaluate(ForNoise, row, values)
		return values
	}
	positions := make([]int, 0, count)
	for k := range count {
		if k != centre {
			positions = append(positions, k)
		}
	}
	s.evaluate(ForNoise, row.subset(positions), values)
	return slices.Insert(values[:count-1], centre, s.f)
}

func longestFiniteRun(values []float64) (from, to int) {
	start := 0
	for k, v := range values {
		if math.IsNaN(v) {
			start = k + 1
		} else if k+1-start > to-from {
			from, to = start, k+1
		}
	}
	return from, to
}

func (s *solver) reportSample(sm sample, reason string, final bool) {
	if !s.watched() {
		return
	}
	estimate := sm.Estimate
	estimate.Noise, estimate.Levels = finite(estimate.Noise), makeFinite(slices.Clone(estimate.Levels))
	values := floats.ScaleTo(make([]float64, len(sm.values)), s.space.sign, sm.values)
	s.emit(NoiseSampled{s.stamp(), reason, finite(sm.spacing), values, estimate, final, s.describeNoise()})
}
