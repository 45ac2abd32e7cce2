package report

import (
	"errors"
	"math"

	"fdlm/internal/figure"
	"fdlm/internal/history"
)

// plottedParameters is as many as a legend can tell apart.
const plottedParameters = 12

// Plot writes a fit, the convergence, any constraints, the noise and the parameters' paths.
func Plot(path string, h *history.History) error {
	if len(h.Moments) == 0 {
		return errors.New("there is nothing to plot: the run has not completed its first gradient")
	}
	curve := func(name string, value func(i int) float64) figure.Curve {
		c := figure.Curve{Name: name}
		for i, m := range h.Moments {
			c.Add(float64(m.Evaluations), value(i))
		}
		return c
	}
	gap := h.Gap(len(h.Moments))
	convergence := figure.Figure{Title: "Convergence: " + h.Title, XLabel: "evaluations", YLabel: gap.Name, LogY: true, Curves: []figure.Curve{
		curve("observed", func(i int) float64 { return gap.Of(h.F.At(i)) }), curve("noise", h.Noise.At), curve("true gap", h.TrueGap.At),
	}}
	if h.Now.Averaging != nil {
		band := func(i int) history.Span { return gap.OfRange(history.Band(h.F.At(i), h.MeanError.At(i))) }
		convergence.Curves = []figure.Curve{
			curve("mean", func(i int) float64 { return gap.Of(h.F.At(i)) }), curve("true gap", h.TrueGap.At),
			curve("2 errors above", func(i int) float64 { return band(i).High }), curve("2 errors below", func(i int) float64 { return band(i).Low }),
		}
	}
	recoveries := figure.Curve{Name: "recovery", Dotted: true}
	for _, mark := range h.Marks {
		before := h.MomentsUpTo(mark.Evaluations)
		if mark.Weight == history.Recovery && before > 0 {
			recoveries.Add(float64(mark.Evaluations), gap.Of(h.F.At(before-1)))
		}
	}
	infeasible := curve("infeasible", func(i int) float64 { return gap.Of(h.InfeasibleF.At(i)) })
	infeasible.Dotted = true
	convergence.Curves = append(convergence.Curves, recoveries, infeasible)
	figures := append(fitFigures(h), convergence)
	if h.HasStarts() {
		figures = append(figures, startsFigure(h, gap))
	}
	if h.IsConstrained() {
		figures = append(figures, constraintFigure(h))
	}

	noise := figure.Figure{Title: "Noise and differences", XLabel: "evaluations", LogY: true, Curves: []figure.Curve{
		curve("mean interval", h.Interval.At), curve("noise", h.Noise.At), curve("steepest slope", h.GradientNorm.At),
	}}
	parameters := figure.Figure{Title: "Parameters", XLabel: "evaluations", YLabel: "value / its largest size"}
	for p, name := range h.Names[:min(len(h.Names), plottedParameters)] {
		span := h.Paths[p].Span(0, len(h.Moments))
		size := max(math.Abs(span.Low), math.Abs(span.High), math.SmallestNonzeroFloat64)
		parameters.Curves = append(parameters.Curves, curve(name, func(i int) float64 { return h.Paths[p].At(i) / size }))
	}
	return figure.Write(path, 1, append(figures, noise, parameters)...)
}
