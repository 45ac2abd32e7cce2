package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
)

// round is the samples that are taken at once. With two, their scatter shows from the first round on.
type round struct {
	samples [2]*sample
	// seeds are those whose centres had values, and centre is the mean of those.
	seeds  []int
	centre mean
	firstF float64
	// level and squares add up the draws of the level, and the squares of their distances from its mean.
	level   mean
	squares []float64
	// failedInside and failedOutside are the shares of the centres and of the other points that had no value.
	failedInside, failedOutside float64
}

func (t round) isVoid() bool {
	hasValues := func(r reading) bool { return r.count > 0 }
	return slices.ContainsFunc(t.samples[:], func(s *sample) bool { return s.level.count == 0 || !slices.ContainsFunc(s.readings, hasValues) })
}

// layout is the order of one seed's calls: the centre, the pairs of whole steps, those of half steps, and draws at x on other seeds.
type layout struct{ n, halved, draws int }

func (l layout) stencil() int { return 1 + 2*l.n + 2*l.halved }
func (l layout) calls() int   { return l.stencil() + l.draws }

// position is that of the point with that offset along a direction, or -1.
func (l layout) position(direction, offset int) int {
	switch {
	case offset == 0:
		return 0
	case offset <= 2:
		return 2*direction + offset
	case direction < l.halved:
		return 2*(l.n+direction) + offset - 2
	}
	return -1
}

// layout adds half steps once the bias of the whole ones may outweigh their noise. A fit and a random limit depend on
// the outputs' level as much as on their slopes, and no shared seed helps with that.
func (r *Regression) layout() layout {
	n := r.Space.Dim()
	l := layout{n: n}
	if r.SharesSeeds { // one direction shows the noise within a seed
		l.halved = 1
	}
	if r.wantsHalves {
		l.halved = n
	}
	if !r.isPlain {
		l.draws = 1
	}
	for _, limit := range r.Limits {
		if r.IsRandom(limit.Output) {
			l.draws = 2 * n
		}
	}
	if r.Goal.Stiffness(r.Outputs) != nil {
		l.draws = 2 * n
	}
	return l
}

// takeRound draws a share of the seeds so far, and more if a batch has room for them.
func (r *Regression) takeRound(x []float64, f frame) (round, error) {
	const growth = 0.08       // which is the most that the budget's end can cut off
	const longestBatch = 4096 // calls whose values are held at once, unless a batch is wider
	l, width := r.layout(), r.Source.Width()
	count := max(2, int(growth*r.Seeds))
	if width > 1 { // the step's end takes a round of its own
		count = max(count, 2*width/l.calls())
	}
	count += gate.Free(count*l.calls(), width) / l.calls()
	var t round
	for k := range t.samples {
		t.samples[k] = r.newSample(x, f, l)
	}
	atOnce := max(2, max(longestBatch, width)/l.calls())
	for done := 0; done < count; done += atOnce {
		if err := r.takeSeeds(&t, l, min(atOnce, count-done)); err != nil {
			return round{}, err
		}
	}
	t.failedInside /= float64(count)
	t.failedOutside /= float64(count * (l.stencil() - 1))
	if t.level.count > 1 {
		for _, s := range t.samples {
			s.scatter = mean{numeric.Scaled(1/(t.level.count-1), t.squares), (t.level.count - 1) / 2}
		}
	}
	return t, nil
}

func (r *Regression) newSample(x []float64, f frame, l layout) *sample {
	s := &sample{centre: f.centre, steps: r.steps(f), at: f.centre, nearness: 1}
	if l.draws > 0 {
		s.at = slices.Clone(x)
	}
	for j := range l.n {
		formulas := []*formula{&central, &second}
		if j < l.halved {
			formulas = []*formula{&straight, &second, &third}
		}
		for _, formula := range formulas {
			s.readings = append(s.readings, reading{formula: formula, direction: j})
		}
	}
	return s
}

// takeSeeds evaluates the samples' stencils in turn, as one batch.
func (r *Regression) takeSeeds(t *round, l layout, count int) error {
	seeds := make([]int, count)
	for k := range seeds {
		seeds[k] = gate.DrawSeed(r.Random)
	}
	write := func(k int, z []float64) { r.writePoint(t.samples[k/l.calls()%2], l, k%l.calls(), z) }
	batch := gate.Points(count*l.calls(), write).Seeded(func(k int) int {
		if !r.SharesSeeds || k%l.calls() >= l.stencil() {
			return 0
		}
		return seeds[k/l.calls()]
	})
	values, err := r.Source.Evaluate(batch)
	if err == nil {
		values, err = r.vet(batch, values)
	}
	if err != nil {
		return err
	}
	if centres := slices.Concat(values.Slice(0, 1).At(nil), values.Slice(l.calls(), min(l.calls()+1, batch.Size)).At(nil)); len(centres) == 2 {
		r.OnRepeats(centres...)
	}
	for k, seed := range seeds {
		r.read(t, t.samples[k%2], l, seed, values.Slice(k*l.calls(), (k+1)*l.calls()))
	}
	return nil
}

func (r *Regression) writePoint(s *sample, l layout, position int, z []float64) {
	switch pair := (position - 1) / 2; {
	case position == 0:
		copy(z, s.centre)
	case position >= l.stencil():
		copy(z, s.at)
	default:
		r.Space.Advance(z, s.centre, offsets[1+(position-1)%2+2*(pair/l.n)], s.steps[pair%l.n])
	}
}

// vet has the guard repeat the values that lie far from the others.
func (r *Regression) vet(batch gate.Batch, values gate.Values) (gate.Values, error) {
	if r.Guard == nil {
		return values, nil
	}
	known := slices.DeleteFunc(slices.Clone(values.F), math.IsNaN)
	middle, noise := numeric.Median(known), r.NoiseOf(r.Spreads)
	change := max(outlier.MedianDistance(known, middle), noise)
	if r.Guard.HasMet() { // it has grown wary, but a heavy tail is part of the mean
		change *= numeric.Clear
	}
	return r.Guard.Vet(r.Source, batch, values, r.Space.Dim(), noise, func(gate.Values, int) (float64, float64) { return middle, change })
}

// outputsAt is nil for a call that failed.
func (r *Regression) outputsAt(values gate.Values, position int) []float64 {
	switch {
	case position < 0 || values.Failed(position):
		return nil
	case r.isPlain:
		return values.F[position : position+1]
	}
	return values.Rest(position)
}

// read takes in the calls of one seed.
func (r *Regression) read(t *round, s *sample, l layout, seed int, values gate.Values) {
	s.seeds++
	for k := range s.readings {
		reading := &s.readings[k]
		if difference := r.apply(reading.formula, l, reading.direction, values); difference != nil {
			reading.add(difference)
		}
	}
	for j := range l.halved {
		if difference := r.apply(&roughness, l, j, values); difference != nil {
			s.rough.add(numeric.Scaled(1.0/70, numeric.Products(difference, difference)))
		}
	}
	for position := range l.calls() {
		outputs := r.outputsAt(values, position)
		switch {
		case outputs == nil && position == 0:
			t.failedInside++
		case outputs == nil && position < l.stencil():
			t.failedOutside++
		case position == 0:
			if t.seeds = append(t.seeds, seed); len(t.seeds) == 1 {
				t.firstF = values.F[0]
			}
			t.centre.add(outputs)
		}
		if outputs != nil && (position >= l.stencil() || position == 0 && l.draws == 0) {
			s.level.add(outputs)
			t.addLevel(outputs)
		}
	}
}

// addLevel is Welford's update.
func (t *round) addLevel(outputs []float64) {
	if t.squares == nil {
		t.squares = make([]float64, len(outputs))
		t.level.add(outputs)
		return
	}
	before := numeric.Difference(outputs, t.level.values)
	t.level.add(outputs)
	floats.Add(t.squares, numeric.Products(before, numeric.Difference(outputs, t.level.values)))
}

// apply is nil unless all of the formula's points have values.
func (r *Regression) apply(f *formula, l layout, direction int, values gate.Values) []float64 {
	difference := make([]float64, len(r.Outputs))
	for offset, weight := range f.weights {
		if weight == 0 {
			continue
		}
		outputs := r.outputsAt(values, l.position(direction, offset))
		if outputs == nil {
			return nil
		}
		floats.AddScaled(difference, weight, outputs)
	}
	return difference
}
