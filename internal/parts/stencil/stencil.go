// Package stencil takes forward and central differences of every output, and gives
// their errors. It works around bounds and failures. The formulas are those of section 3 in
// Berahas, Byrd and Nocedal (2019), "the paper", extended to unequal offsets.
package stencil

import (
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
)

// Formula says how many values are taken along a direction.
type Formula int

// The formulas.
const (
	Forward Formula = iota + 1
	Central
)

const (
	// rounds is how often a direction is tried, at ever shorter offsets, while its points fail: both sides, twice.
	rounds = 4
	// retreat is how many times shorter the offset is after a failure, which costs one digit of the slope.
	retreat = 10
	// forwardChange is about the most that a forward interval changes f, in units of the noise, near a minimum.
	forwardChange = 10
)

// Request describes the differences to take.
type Request struct {
	At    gate.Point
	Along Frame
	// Intervals has an entry for each direction. One of 0 keeps its earlier ray, and a negative one differences backwards.
	Intervals []float64
	Formula   Formula
	// Noise is that of f, and Usual the size of f that is known to be real. They tell a penalty from a slope.
	Noise, Usual float64
	// Expected is a change that would surprise nobody. With 0, no value is repeated.
	Expected float64
	// KeepJumps is for a caller that tells jumps from slopes itself.
	KeepJumps bool
}

// Stencil holds the latest values along each direction.
type Stencil struct {
	// OnFailures, if set, hears of points that failed before they are replaced.
	OnFailures func(failed, of int)
	// Guard, if set, repeats the values that surprise.
	Guard *outlier.Guard

	source gate.Source
	rays   []Ray
	lowest gate.Point

	// Reused from one gradient to the next.
	probes, followUps []Probe
}

// New returns a stencil for n variables and as many directions.
func New(source gate.Source, n int) *Stencil {
	return &Stencil{
		source: source, rays: make([]Ray, n), probes: make([]Probe, 0, n),
		lowest: gate.Point{X: make([]float64, n), F: math.Inf(1)},
	}
}

// Rays holds the values of f along each direction. Its memory is the stencil's.
func (st *Stencil) Rays() []Ray { return st.rays }

// Complete reports whether every direction has a value.
func (st *Stencil) Complete() bool {
	return !slices.ContainsFunc(st.rays, func(r Ray) bool { return r.Count == 0 })
}

// Lowest is the paper's (x_s, f_s): the best point since [Stencil.ForgetLowest]. Its memory is the stencil's.
func (st *Stencil) Lowest() gate.Point { return st.lowest }

// ForgetLowest begins a new gradient, which may take several measurements.
func (st *Stencil) ForgetLowest() { st.lowest.F = math.Inf(1) }

// Rescale says that direction j has been multiplied by the factor.
func (st *Stencil) Rescale(j int, factor float64) {
	st.rays[j].Offsets[0] /= factor
	st.rays[j].Offsets[1] /= factor
}

// Measure takes one value (Forward) or two along each direction. Where a bound or a
// failure is in the way, it takes the other side, and then shorter offsets.
func (st *Stencil) Measure(request Request) error {
	st.probes = st.probes[:0]
	for j, h := range request.Intervals {
		if h != 0 {
			st.rays[j] = Ray{}
			st.probes = request.plan(st.probes, j, h)
		}
	}
	for round := 1; round <= rounds && len(st.probes) > 0; round++ {
		points := request.Along.Batch(request.At.X, st.probes)
		values, err := st.evaluate(&request, points)
		if err != nil {
			return err
		}
		if !request.KeepJumps {
			st.dropJumps(&request, values)
		}
		failures := st.record(request.At, values)
		values.KeepLowest(points, &st.lowest)
		if failures > 0 && round == 1 && st.OnFailures != nil {
			st.OnFailures(failures, points.Size)
		}
		st.replaceFailures(&request, values, round)
	}
	return nil
}

func (st *Stencil) evaluate(request *Request, points gate.Batch) (gate.Values, error) {
	values, err := st.source.Evaluate(points)
	if err != nil || request.Expected == 0 {
		return values, err
	}
	at := request.At
	return st.Guard.Vet(st.source, points, values, len(at.X), request.Noise, func(values gate.Values, k int) (usual, change float64) {
		partner, hasPartner := st.partnerOf(k)
		if !hasPartner || values.Failed(partner) {
			return at.F, max(request.Expected, st.rays[st.probes[k].Direction].Response())
		}
		opposite := values.F[partner] - at.F
		// A convex f falls on one side by no more than it rises on the other.
		if opposite > 0 && values.F[k] < at.F-opposite {
			return at.F - opposite, request.Expected + opposite/100 // slack for an f that is not quite convex
		}
		return at.F, max(request.Expected, math.Abs(opposite))
	})
}

// Prefetch has the request's points evaluated with the next batch, as far as there is room.
func (st *Stencil) Prefetch(request Request) {
	if st.source.Width() == 1 {
		return
	}
	var probes []Probe
	for j, h := range request.Intervals {
		if h != 0 && len(probes) < st.source.Width() {
			probes = request.plan(probes, j, h)
		}
	}
	st.source.Prefetch(request.Along.Batch(request.At.X, probes))
}

// Source is where its values come from.
func (st *Stencil) Source() gate.Source { return st.source }

// plan appends the probes along direction j.
func (request *Request) plan(probes []Probe, j int, h float64) []Probe {
	behind, ahead := request.Along.Room(request.At.X, j)
	if h < 0 {
		behind, ahead = ahead, behind
	}
	width := math.Abs(h)
	if ahead < width && behind > ahead {
		h = -h
		behind, ahead = ahead, behind
	}
	far := math.Copysign(min(width, ahead), h)
	probes = request.add(probes, j, far)
	if request.Formula == Forward {
		return probes
	}
	second := far / 2
	if behind >= math.Abs(far)/2 {
		second = -math.Copysign(min(width, behind), h)
	} else if ahead >= 2*width {
		second = 2 * far
	}
	return request.add(probes, j, second)
}

// add appends the probe, unless doubles cannot tell it from x.
func (request *Request) add(probes []Probe, j int, offset float64) []Probe {
	offset = request.Along.Exact(request.At.X, j, offset)
	if offset == 0 || !numeric.IsFinite(offset) {
		return probes
	}
	return append(probes, Probe{j, offset})
}

func (st *Stencil) dropJumps(request *Request, values gate.Values) {
	for k := range st.probes {
		if st.source.Rejects(values.F[k], st.expectedChange(request, values, k)) {
			values.Drop(k)
		}
	}
}

// expectedChange goes by the other value on the ray. A forward interval changes f by little at all. It is 0 if nothing is known.
func (st *Stencil) expectedChange(request *Request, values gate.Values, k int) float64 {
	if partner, ok := st.partnerOf(k); ok {
		return math.Abs(values.F[partner]-request.At.F) + request.Noise
	}
	r := st.rays[st.probes[k].Direction]
	if r.Count > 0 {
		return r.Response() + request.Noise
	}
	if request.Formula == Forward && request.Usual > gate.JumpRatio*request.Noise {
		return forwardChange * request.Noise
	}
	return 0
}

// partnerOf is the position of the other probe along the same direction.
func (st *Stencil) partnerOf(k int) (position int, ok bool) {
	direction := st.probes[k].Direction
	if k > 0 && st.probes[k-1].Direction == direction {
		return k - 1, true
	}
	if k+1 < len(st.probes) && st.probes[k+1].Direction == direction {
		return k + 1, true
	}
	return 0, false
}

func (st *Stencil) record(at gate.Point, values gate.Values) (failures int) {
	for k, p := range st.probes {
		change := values.F[k] - at.F
		if !numeric.IsFinite(change) {
			values.Drop(k)
			failures++
			continue
		}
		r := &st.rays[p.Direction]
		if r.Count == len(r.Offsets) || p.Offset == r.Offsets[0] {
			continue
		}
		r.Offsets[r.Count] = p.Offset
		r.Changes[r.Count] = change
		r.Rest[r.Count] = numeric.Difference(values.Rest(k), at.Rest)
		r.Count++
	}
	return failures
}

func (st *Stencil) replaceFailures(request *Request, values gate.Values, round int) {
	st.followUps = st.followUps[:0]
	for k, p := range st.probes {
		if values.Failed(k) {
			st.followUps = request.add(st.followUps, p.Direction, st.replacement(request, k, round))
		}
	}
	if len(st.followUps) == 0 {
		st.probes = st.probes[:0]
		return
	}
	st.probes, st.followUps = st.followUps, st.probes
}

// replacement is the offset to try in place of probe k, which failed.
func (st *Stencil) replacement(request *Request, k, round int) float64 {
	p := st.probes[k]
	r := st.rays[p.Direction]
	_, hasPartner := st.partnerOf(k)
	offset := -p.Offset / retreat
	if r.Count > 0 {
		offset = r.Offsets[0] / float64(round+1)
	} else if round%2 == 1 && !hasPartner {
		offset = -p.Offset
	}
	back, ahead := request.Along.Room(request.At.X, p.Direction)
	if offset > ahead || offset < -back {
		return p.Offset / retreat
	}
	return offset
}
