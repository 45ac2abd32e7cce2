package history

import "math"

// Gap turns values of f, which may be negative, into positive distances that a log axis can show.
type Gap struct {
	Name             string
	reference, floor float64
}

// Gap measures from the known minimum, or else from the best of the first count moments.
// Distances far below the noise mean nothing, and are raised to a tenth of it.
func (h *History) Gap(count int) Gap {
	values := h.F.Span(0, count)
	gap := Gap{Name: "f - best", reference: values.Low}
	if h.Maximize {
		gap = Gap{Name: "best - f", reference: values.High}
	} else if h.FStar != nil {
		gap = Gap{Name: "|f - f*|", reference: *h.FStar}
	}
	if gap.floor = h.Noise.Span(0, count).Low / 10; !(gap.floor > 0) || math.IsInf(gap.floor, 0) {
		gap.floor = max(1e-16*max(math.Abs(values.Low), math.Abs(values.High)), 1e-300)
	}
	// The best value is at no distance from itself, which would make every run seem to have just
	// reached its noise. It is drawn at what the model still expects to gain, if the last step was larger.
	if h.FStar == nil && count > 1 {
		gap.floor = max(gap.floor, min(h.Moments[count-1].Gain, gap.Of(h.F.At(count-2))))
	}
	return gap
}

// Of is the distance of one value.
func (g Gap) Of(f float64) float64 {
	return min(max(math.Abs(f-g.reference), g.floor), math.MaxFloat64)
}
