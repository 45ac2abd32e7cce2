package flaw

import (
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
)

// readShapes looks at one output of each kind.
func (e *examiner) readShapes(s survey) {
	finestFirst := slices.Clone(s.ladder)
	slices.Reverse(finestFirst)
	for _, output := range e.roughest(slices.Concat(finestFirst[:len(finestFirst)-1], []row{s.near, s.wide})...) {
		before := len(e.report.Findings)
		e.readShape(s, output)
		if Has(e.report.Findings[before:], Steps, RoundedInput) { // these often have few digits, and more would not help
			for _, members := range e.Kinds {
				if slices.Contains(members, output) {
					e.digits[members[0]] = noise.Rounding{}
				}
			}
		}
	}
	e.readRounding(s)
}

// readRounding makes one finding of all the outputs that are printed alike.
func (e *examiner) readRounding(s survey) {
	var names []string
	var rounding noise.Rounding
	for _, members := range e.Kinds {
		output := slices.MaxFunc(members, func(a, b int) int { return int(math.Copysign(1, e.usual(a)-e.usual(b))) })
		own, usual := e.digits[members[0]], max(e.usual(output), numeric.Largest(finite(s.wide.of(output))))
		if _, isCoarse := OfRounding("", own, usual); isCoarse && e.scatter[output] < own.Noise(e.At.Output(output))+math.SmallestNonzeroFloat64 {
			if names == nil || own == rounding {
				names, rounding = append(names, e.NameOf(output)), own
			}
		}
	}
	if names != nil && !Has(e.report.Findings, RoundedInput) {
		if len(names) > 1 {
			names[0] = "Each of " + names[0]
		} else if len(e.Kinds[0]) > 1 {
			names[0] = "The output"
		}
		found, _ := OfRounding(list(names), rounding, 0)
		e.add(found)
	}
}

func (e *examiner) readShape(s survey, output int) {
	isRandom := e.scatter[output] > 0
	rows := append([]row{s.wide}, s.ladder...)
	// The smooth row is the widest of those at the ladder's end.
	clean := 0
	for k := len(rows) - 1; k > 0 && e.isSmooth(rows[k], output); k-- {
		clean = k
	}
	if finest := rows[len(rows)-1]; !isRandom && clean == 0 && e.matters(output, finest) {
		e.addRipples(s, output, roughness(finest.of(output)), "at every spacing, however fine")
		return
	}
	if !isRandom && clean > 0 {
		for k := clean - 1; k >= 0; k-- {
			if b, ok := e.findRiser(rows[k], rows[clean], output); ok && e.readRiser(s, b, rows[k]) {
				return
			}
			// Roughness that stays as the spacing falls, and has no riser, is waves. Kinks would fall with the spacing.
			if k > 2 && e.matters(output, rows[k]) && isLevel(rows[k-2:k+1], output) {
				e.addRipples(s, output, rows[k-1].roughness(output), "that are smooth up close")
				return
			}
		}
	}
	for _, r := range []row{s.near, s.wide} {
		b, ok := e.findBreakNear(r, output)
		if ok && b.height != 0 && !isRandom {
			ok = e.readRiser(s, b, r)
		} else if ok {
			e.add(e.describeBreak(b))
		}
		if ok {
			return
		}
	}
	e.findRipples(s, output)
}

func isLevel(rows []row, output int) bool {
	return !slices.ContainsFunc(rows, func(r row) bool {
		ratio := r.roughness(output) / rows[0].roughness(output)
		return !(max(ratio, 1/ratio) < level.Agreement)
	})
}

func (e *examiner) matters(output int, r row) bool {
	return !e.isSmooth(r, output) && r.roughness(output) > negligible*max(e.usual(output), numeric.Largest(finite(r.of(output))))
}

// findRiser follows the gap in which a rough row departs most from the parabola of a smooth one, which lies on one tread.
func (e *examiner) findRiser(rough, smooth row, output int) (b fracture, ok bool) {
	const steadyHalvings, mostHalvings = 11, 30 // those over which a riser keeps its height; enough to reach the finest row
	if e.isSmooth(rough, output) || rough.isShape(output) {
		return b, false
	}
	values, own := rough.of(output), smooth.of(output)
	last := len(own) - 1
	tread := []node{{smooth.t[0], own[0]}, {smooth.t[last/2], own[last/2]}, {smooth.t[last], own[last]}}
	shift := 0.0 // of the smooth row's line along the rough one's
	if i := slices.IndexFunc(rough.along, func(v float64) bool { return v != 0 }); i >= 0 {
		shift = (smooth.through[i] - rough.through[i]) / rough.along[i]
	}
	rise := func(from, to node) float64 {
		before, _ := parabola(tread, from.t-shift)
		after, _ := parabola(tread, to.t-shift)
		return math.Abs(to.value - from.value - (after - before))
	}
	var low, high node
	height := 0.0
	for k := 1; k < len(values); k++ {
		from, to := node{rough.t[k-1], values[k-1]}, node{rough.t[k], values[k]}
		if rise(from, to) > height {
			low, high, height = from, to, rise(from, to)
		}
	}
	least := max(min(rough.roughness(output), roughness(differences(values, 2)))/numeric.Certain, numeric.Certain*e.floor(rough, output))
	for steady, k := 0, 0; steady < steadyHalvings; k++ {
		if k == mostHalvings || !(height > least) {
			return b, false
		}
		middle := node{t: (low.t + high.t) / 2}
		middle.value = e.valueAt(rough.line, output, middle.t)
		if rise(low, middle) > rise(middle, high) {
			high = middle
		} else {
			low = middle
		}
		if steady++; !agree(height, rise(low, high)) {
			steady, height = 0, rise(low, high)
		}
	}
	const margin = 16 // times the bracket, as after [examiner.pinned]
	b = fracture{line: rough.line, output: output, t: (low.t + high.t) / 2, width: margin * (high.t - low.t), height: rise(low, high)}
	again, _ := e.flanksAt(b.line, output, b.t, b.width).mismatch(b.t) // one wild value keeps its height too
	return b, agree(b.height, math.Abs(again))
}

// readRiser tells a jump, which comes once or twice, from the stairs of an input or an output.
// It is false for one so low that the rounding of doubles may have caused it.
func (e *examiner) readRiser(s survey, b fracture, foundIn row) bool {
	if found, ok := e.findGrid(b); ok {
		e.add(found)
	} else if math.Abs(b.height) < negligible*e.usual(b.output) {
		return false
	} else if hasTreads(s.wide.of(b.output)) || e.isLevelBeside(b, s.wide) || e.recurs(b, foundIn.spacing) {
		e.add(Steps.Found("%s moves in steps of about %g.", e.NameOf(b.output), roughly(math.Abs(b.height))))
	} else {
		e.add(e.describeBreak(b))
		return true
	}
	e.noteNoise(s, b.output, math.Abs(b.height)/math.Sqrt(12))
	return true
}

// noteNoise takes that of an output. If f is made of several, its own rows must tell.
func (e *examiner) noteNoise(s survey, output int, noise float64) {
	if slices.Equal(s.wide.of(output)[:1], s.wide.values.F[:1]) || output == 0 {
		e.report.Noise = noise
	}
}

// hasTreads is true if neighbours are equal at several heights.
func hasTreads(values []float64) bool {
	const fewest = 3 // two are a jump between constants
	treads := map[float64]bool{}
	for k := 1; k < len(values); k++ {
		if values[k] == values[k-1] {
			treads[values[k]] = true
		}
	}
	return len(treads) >= fewest
}

func medianSize(values []float64) float64 {
	sizes := finite(values)
	for k, v := range sizes {
		sizes[k] = math.Abs(v)
	}
	return numeric.Finite(numeric.Median(sizes))
}

// isLevelBeside reports whether the output stands still on both sides of a riser, though it is neither rounded nor constant on the wide row.
func (e *examiner) isLevelBeside(b fracture, wide row) bool {
	const fewestHeights = 4
	v := e.valuesAt(b.line, b.t-4*b.width, b.t-b.width, b.t+b.width, b.t+4*b.width).Column(b.output)
	return v[0] == v[1] && v[2] == v[3] && e.digits[b.output].Kind == "" && len(slices.Compact(finite(wide.of(b.output)))) >= fewestHeights &&
		e.floor(wide, b.output) < math.Abs(b.height)
}

// recurs reports whether most of a long row is rough with risers of about that height, at that spacing or a wider one.
func (e *examiner) recurs(b fracture, spacing float64) bool {
	const leastShare = 0.02                    // of the height, which may be less elsewhere
	for _, wider := range []float64{2.3, 17} { // the row in which it was found may have met one by luck
		values := e.sample(line{b.at(b.t), b.along}, min(wider*spacing, wideSpacing)*numeric.Jitter(e.Random), wideCount).of(b.output)
		ofShape, ofRisers := medianSize(differences(values, roughOrder)), medianSize(differences(values, roughOrder+1))
		if ofRisers > leastShare*math.Abs(b.height) && ofRisers > ofShape/2 {
			return true
		}
		if wider*spacing >= wideSpacing {
			break
		}
	}
	return false
}

// waveOrder is the lowest order whose differences swing up and down all along the row, or 0.
// One peak or break changes their sign as often as their order, and leaves most of them small.
func waveOrder(values []float64, floor float64) int {
	const spare, leastShare = 2, 0.1 // sign changes beyond a peak's; of the largest difference
	for order := roughOrder; order <= 2*roughOrder; order += 2 {
		d := finite(differences(values, order))
		least := max(leastShare*numeric.Largest(d), numeric.Clear*floor)
		if medianSize(d) > least && signChanges(d, least) >= order+spare {
			return order
		}
	}
	return 0
}

// findRipples tries the wide row, and a long one at the first spacing whose roughness has not fallen as shape does.
func (e *examiner) findRipples(s survey, output int) {
	const mostShare = 0.07 // of the range: larger waves are f's own shape
	const leastFall = 300  // from one rung to the next, where shape falls by 10,000
	isWavy := func(r row) bool {
		values := r.of(output)
		order := waveOrder(values, e.floor(r, output))
		if order == 0 || !e.matters(output, r) {
			return false
		}
		size, wide := scatterAboutCurve(values), finite(s.wide.of(output))
		if size > mostShare*max(slices.Max(wide)-slices.Min(wide), math.Abs(e.Start.Output(output)-e.At.Output(output))) {
			return false
		}
		e.addRipples(s, output, size, "that are smooth up close")
		return true
	}
	if e.scatter[output] > 0 || isWavy(s.wide) { // a random noise may be larger along the row than at the point
		return
	}
	for k, r := range s.ladder {
		if e.matters(output, r) && (k == 0 && r.table().Verdict == noise.OK || k+1 < len(s.ladder) && roughness(s.ladder[k+1].of(output)) > roughness(r.of(output))/leastFall) {
			isWavy(e.sample(r.line, r.spacing*numeric.Jitter(e.Random), wideCount))
			return
		}
	}
}

func (e *examiner) addRipples(s survey, output int, size float64, sort string) {
	e.add(Ripples.Found("%s has ripples of about %g, %s.", e.NameOf(output), roughly(size), sort))
	e.noteNoise(s, output, size)
}

// scatterAboutCurve is that about the best quartic.
func scatterAboutCurve(values []float64) float64 {
	s := newSample(values)
	_, scatter := s.fit(powers(4))
	return 2 * scatter * s.half
}
