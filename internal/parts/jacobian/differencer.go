package jacobian

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

// The responses that a scan aims at, in e. An ample one gives a slope to a few percent, and a usable one to a quarter, which does for a forward step.
const ample, usable = 30.0, 6.0

// Site is a point, and how its outputs are to be weighed.
type Site struct {
	gate.Point
	// Weights makes the outputs comparable, and NoiseAt is e where they have some values.
	Weights []float64
	NoiseAt func(outputs []float64) float64
	// Noise is e at the point itself.
	Noise float64
	// Scale is the weighted norm of the outputs, or of what they should be if that is larger.
	Scale float64
	// Least is the narrowest interval, in reach. It guards against a noise that has not been measured yet.
	Least   float64
	Formula stencil.Formula
	// Needed is nil, or weighs the outputs that must change by more than the variables' reach allows.
	Needed []float64
	// IsNearKink keeps the stencil narrow, whatever it shows.
	IsNearKink bool
}

// Differencer takes the stencils of one run.
type Differencer struct {
	*basis.Basis
	Random *rand.Rand
	// Turns makes it difference along the singular directions of the latest Jacobian, and not along the axes.
	Turns bool

	latest Model
	// roundingErrors has each output's by the latest stencil, and earlierErrors by the one before.
	roundingErrors, earlierErrors []float64
	// moves has how far the latest stencil moved each variable.
	moves []float64
	// spans has that stencil's directions, shortened until they change the outputs by no more than their scale.
	spans [][]float64
	// scannedUnder is the noise under which the inert variables were scanned to their limits.
	scannedUnder float64
}

// Moves has how far the latest stencil moved each variable.
func (d *Differencer) Moves() []float64 { return d.moves }

// Direction implements [level.Scaling]. It combines the latest stencil's directions, each of one reach unless that would swamp the outputs.
func (d *Differencer) Direction(weights []float64) (direction []float64, extent float64) {
	direction = numeric.Products(weights, d.Reach())
	if d.spans != nil {
		direction = numeric.Combination(weights, d.spans, len(weights))
	}
	return direction, numeric.Largest(weights)
}

// RoundingError implements [level.Scaling]. It goes by two stencils, since a jump within one gives absurd slopes.
func (d *Differencer) RoundingError(output int) float64 {
	if output == 0 || d.roundingErrors == nil {
		return 0
	}
	return min(d.roundingErrors[output-1], d.earlierErrors[output-1])
}

// Prefetch has the site's stencil taken with the next batch.
func (d *Differencer) Prefetch(site Site) {
	if _, isDone := d.Prefetched(site.X, site.Formula); !isDone {
		d.Basis.Prefetch(d.requestAt(site))
	}
}

// Measure takes the stencil, and scans the directions along which the outputs hardly respond.
func (d *Differencer) Measure(site Site) (Model, error) {
	request, isPrefetched := d.Prefetched(site.X, site.Formula)
	if !isPrefetched {
		request = d.requestAt(site)
	}
	request.At = site.Point
	d.Stencil.ForgetLowest()
	if err := d.Basis.Measure(request); err != nil {
		return Model{}, err
	}
	along, e := request.Along.(frame), request.Noise
	summary := func(j int, r stencil.Ray) stencil.Ray { return summarize(r, site, along.directions[j]) }
	const firstLeap = 10 // a response that is lost in the noise needs at least that
	guesses := make([]float64, len(site.X))
	for j, r := range d.Stencil.Rays() {
		isHemmedIn := r.Width() < math.Abs(request.Intervals[j])/2
		dir, seen := along.directions[j], summary(j, r)
		if isHemmedIn || site.IsNearKink || r.Width() >= dir.widest/2 {
			continue
		}
		if seen.Response() < numeric.Certain*e && (dir.axis >= 0 || site.Formula == stencil.Central) {
			guesses[j] = r.Width() * firstLeap
		}
	}
	enough := ample
	if site.Formula == stencil.Forward {
		enough = usable
	}
	cuts, err := d.Scan(scan.Request{
		At: site.Point, Along: along, Guesses: guesses, Noise: e, Enough: enough * e, Summary: summary, IsOneSided: site.Formula == stencil.Forward,
		Limits: func(j int) (float64, float64) { return along.directions[j].narrowest, along.directions[j].widest },
	})
	if err != nil {
		return Model{}, err
	}
	d.noteEffects(site, along, cuts, summary)
	d.latest = d.read(site, along)
	if site.Needed != nil {
		err = d.enlargeWeak(site)
	}
	d.fitSizes(site)
	return d.latest, err
}

// ForgetCurvature is for a noise that has proved far larger: the bends that were measured may be all noise.
func (d *Differencer) ForgetCurvature() { d.latest.Differences = nil }

// summarize gives a ray the norms of its slopes and its curvatures in place of f's, as they would be under the site's own noise.
func summarize(r stencil.Ray, site Site, along direction) stencil.Ray {
	if r.Count == 0 {
		return r
	}
	slope, curvature := numeric.WeightedNorm(r.Combine(r.SlopeWeights()), site.Weights), 0.0
	if r.Count == 2 {
		curvature = numeric.WeightedNorm(r.Combine(r.CurvatureWeights()), site.Weights)
	}
	loudness := loudnessOf(r, site, along)
	for k, offset := range r.Offsets {
		r.Changes[k] = numeric.Finite(offset * (slope + curvature*offset/2) / loudness)
	}
	return r
}

// loudnessOf is how many times larger the noise is at the ray's points than at the site.
func loudnessOf(r stencil.Ray, site Site, along direction) float64 {
	own, loudest := site.Noise, numeric.Epsilon*along.steepest*r.Width()
	for k := range r.Count {
		loudest = max(loudest, site.NoiseAt(numeric.Sum(site.Rest, r.Rest[k])))
	}
	return max(1, numeric.Finite(loudest/own))
}

// isScanDue is true at first, and once the noise has fallen so far that an effect may have come out of it.
func (d *Differencer) isScanDue(e float64) bool { return d.Inert == nil || e < d.scannedUnder/sharp }

// noteEffects marks the variables that no scan has shown to matter, and lets the others' sizes hold their first stencil.
func (d *Differencer) noteEffects(site Site, along frame, cuts []scan.Cut, summary func(int, stencil.Ray) stencil.Ray) {
	if e := site.Noise; d.isScanDue(e) {
		d.scannedUnder = e
	}
	if d.Inert == nil {
		d.Inert = numeric.Filled(len(site.X), true)
	}
	for j, r := range d.Stencil.Rays() {
		i := along.directions[j].axis
		if i < 0 || !d.Inert[i] {
			continue
		}
		d.Inert[i] = summary(j, r).Response() < scan.Clear*site.Noise
		if cuts[j].HasWidth() || cuts[j].Finding == scan.Straight && cuts[j].Response() >= usable*site.Noise {
			d.Resize(i, max(d.Size(i), r.Width()*along.Vectors[j][i]))
		}
	}
}

func (d *Differencer) read(site Site, along frame) Model {
	n := len(site.X)
	m := Model{X: slices.Clone(site.X), Outputs: slices.Clone(site.Rest), Draws: 1, IsComplete: d.Stencil.Complete()}
	d.moves, d.spans = make([]float64, n), slices.Clone(along.Vectors)
	for range n {
		m.Columns = append(m.Columns, make([]float64, len(site.Rest)))
	}
	for j, r := range d.Stencil.Rays() {
		dir := along.directions[j]
		for i, move := range along.Vectors[j] {
			d.moves[i] = max(d.moves[i], math.Abs(move)*r.Width())
		}
		if r.Count == 0 || dir.axis >= 0 && d.Inert[dir.axis] {
			m.Differences = append(m.Differences, Difference{Direction: along.Vectors[j], Dual: dir.dual})
			continue
		}
		slopes := numeric.FiniteCopy(r.Combine(r.SlopeWeights()))
		for i, share := range dir.dual {
			if share != 0 {
				floats.AddScaled(m.Columns[i], share, slopes)
			}
		}
		dir.slope = numeric.WeightedNorm(slopes, site.Weights)
		dir.steepest = max(dir.steepest, dir.slope)
		d.spans[j] = numeric.Scaled(dir.span(site), along.Vectors[j])
		m.Differences = append(m.Differences, dir.judge(r, site))
		m.Differences[j].Direction = along.Vectors[j]
	}
	return m
}

// judge gives the errors of the ray's slopes.
func (dir direction) judge(r stencil.Ray, site Site) Difference {
	const ofEstimate = 0.3 // the third derivative is guessed from the first two, and mostly too high
	_, sensitivity := r.Slope(0)
	loudness, h := loudnessOf(r, site, dir), r.Width()
	d := Difference{Dual: dir.dual, Sensitivity: sensitivity * loudness, Curvature: dir.curvature}
	if r.Count == 1 {
		d.Truncation = max(dir.curvature, dir.steepest/max(1, h)) * h / 2
		return d
	}
	weights := r.CurvatureWeights()
	ofNoise := stencil.Sensitivity(weights) * loudness * site.Noise
	d.Curvature = numeric.Finite(max(numeric.WeightedNorm(r.Combine(weights), site.Weights), ofNoise))
	if d.Curvature > numeric.Likely*ofNoise {
		d.Truncation = numeric.Finite(ofEstimate * min(numeric.Square(d.Curvature*h)/dir.steepest/6, d.Curvature*h))
	}
	return d
}

// enlargeWeak deals with starts that say nothing of a size. A variable that changes the outputs far less
// than another does is moved further, and its size grows as much if they follow in proportion.
func (d *Differencer) enlargeWeak(site Site) error {
	const weak, aim = 0.01, 0.1            // shares of the strongest effect: two decades less hints at a wrong size, and the aim stays a decade short
	const mostGrowth, straight = 1000, 0.5 // one prefix at a time; the share of its slope by which it may depart
	effects := make([]float64, len(site.X))
	for i, column := range d.latest.Columns {
		effects[i] = numeric.WeightedNorm(column, site.Needed) * d.Reach()[i]
	}
	strongest := numeric.Largest(effects)
	for i, effect := range effects {
		if effect == 0 || effect > weak*strongest || d.Space.HasUnit(i) {
			continue
		}
		x, size := slices.Clone(site.X), d.Reach()[i]*min(aim*strongest/effect, mostGrowth)
		if x[i] += basis.WidestCentral * size; x[i] > d.Space.Upper[i] {
			x[i] = d.Space.Clamp(i, site.X[i]-basis.WidestCentral*size)
		}
		far, err := gate.At(d.Stencil.Source(), x)
		if err != nil {
			return err
		}
		change := effect * math.Abs(x[i]-site.X[i]) / d.Reach()[i]
		if !math.IsNaN(far.F) && numeric.WeightedNorm(numeric.Difference(far.Rest, d.latest.Predict(x)), site.Needed) < straight*change {
			d.Resize(i, size)
		}
	}
	return nil
}

// fitSizes lets a size that came from the start follow its variable down, while the outputs still feel it.
// One that changes them out of all proportion, as 1 does for the cube of a year, falls at once.
func (d *Differencer) fitSizes(site Site) {
	const fastest, furthest = 0.3, 1e-3 // shares of the size and of the start, so that a variable which crosses 0 keeps some
	const felt, absurd = 100, 1e3       // in e, for a slope to 1%; times the outputs and the noise, which is wrong by a prefix
	e := site.Noise
	for i, start := range d.Space.Start {
		slope := numeric.WeightedNorm(d.latest.Columns[i], site.Weights)
		if d.Space.HasUnit(i) || slope == 0 {
			continue
		}
		size := d.Size(i)
		if start != 0 {
			size = min(size, max(math.Abs(site.X[i]), fastest*size, felt*e/slope, furthest*math.Abs(start)))
		}
		if d.Turns { // only a fit's outputs have a size that means something: others may start at 0
			size = min(size, absurd*max(site.Scale, e)/slope)
		}
		d.Resize(i, size)
	}
	d.MoveTo(site.X)
	errors := make([]float64, len(site.Rest))
	for i, column := range d.latest.Columns {
		for output, slope := range column {
			errors[output] += max(numeric.Epsilon*d.Magnitudes()[i], d.Space.Quantum(i, site.X[i])/math.Sqrt(12)) * math.Abs(slope)
		}
	}
	d.earlierErrors, d.roundingErrors = d.roundingErrors, errors
	if d.earlierErrors == nil {
		d.earlierErrors = errors
	}
}
