package probe

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"fdlm/engine"
	"fdlm/engine/noise"
	"fdlm/internal/figure"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/text"
)

func (d Diagnosis) place() string {
	if d.IsBest {
		return "the run's best point"
	}
	return "the start"
}

// Verdict has two lines for each finding: what was seen, and what to do.
func (d Diagnosis) Verdict() string {
	if len(d.Findings) == 0 {
		next := "Run it, and then look at its best point with fdlm noise RUN."
		if d.IsBest {
			next = "Nothing in the program needs to change."
		}
		return lines([]string{fmt.Sprintf("No flaw was found near %s: f is smooth and repeatable.", d.place()), next})
	}
	var rows []string
	for _, found := range d.Findings {
		rows = append(rows, fmt.Sprintf("%s: %s", found.Kind, found.Message), "  "+found.Advice)
	}
	return lines(rows)
}

// Figures lists what was measured of f, which for a fit is its sum of squares.
func (d Diagnosis) Figures() string {
	noise := text.Number(d.Noise, 2) + map[engine.NoiseKind]string{
		engine.RandomNoise:        ", random: the same point gives different values",
		engine.DeterministicNoise: ", deterministic: the same point gives the same value",
		engine.NoNoise:            ", none beyond the rounding of doubles",
	}[d.Kind]
	if d.Drift != 0 {
		noise = text.Number(d.Noise, 2) + ", once the drift is taken out"
	}
	output := "full precision"
	if d.Rounding != nil {
		output = fmt.Sprintf("rounded to %v", d.Rounding)
	} else if len(d.Inert) == len(d.Parameters) {
		output = "constant"
	}
	perCall := time.Duration(d.SecondsPerCall * float64(time.Second))
	budget := engine.Settings{}.WithDefaults(len(d.Parameters)).Budget
	rows := [][]string{{"f at " + d.place(), text.Meaningful(d.F, d.Noise)}, {"noise", noise}, {"output", output}}
	if !flaw.Has(d.Findings, flaw.Outliers) && d.vetted > 0 {
		const percentUnseen = 300.0 // over the count: a share above that shows in 19 of 20 tries
		rows = append(rows, []string{"wild values", fmt.Sprintf("none in %d; up to %.0f%% could go unseen", d.vetted, min(100, math.Ceil(percentUnseen/float64(d.vetted))))})
	}
	if !flaw.Has(d.Findings, flaw.Drift, flaw.Kink, flaw.Jump, flaw.Edge) {
		rows = append(rows, []string{"accuracy", fmt.Sprintf("expect f within about %s of its minimum", text.Number(d.Accuracy, 1))})
	}
	return lines(text.Table("l", append(rows,
		[]string{"time", fmt.Sprintf("%s a call, so %s for a budget of %d", text.Duration(perCall), text.Duration(perCall*time.Duration(budget)), budget)},
		[]string{"evaluations", fmt.Sprintf("%d, of which %d failed", d.Evaluations, d.Failed)},
	)))
}

func lines(rows []string) string { return text.Clean(strings.Join(rows, "\n")) + "\n" }

// Spacings lists the noise that each slice shows.
func (d Diagnosis) Spacings() string {
	rows := [][]string{{"spacing / size", "noise", "ECnoise says"}}
	for _, slice := range d.Slices {
		row := []string{text.Digits(slice.Spacing, 1), "-", string(slice.Verdict)}
		if slice.Verdict == noise.OK {
			row[1], row[2] = text.Digits(slice.Noise, 2), fmt.Sprintf("ok, at order %d", slice.Order)
		} else if len(slice.Values) == 0 {
			row[2] = "nothing: evaluations failed"
		}
		rows = append(rows, row)
	}
	return lines(text.Table("rrl", rows))
}

// Intervals lists what was found for each parameter.
func (d Diagnosis) Intervals() string {
	const listed = 40
	rows := [][]string{{"parameter", "slope", "curvature", "forward h", "central h", "resolution", ""}}
	for _, p := range d.Parameters[:min(len(d.Parameters), listed)] {
		row := []string{p.Name}
		for _, value := range []*float64{p.Slope, p.Curvature, p.ForwardInterval, p.CentralInterval, p.Resolution} {
			row = append(row, "-")
			if value != nil {
				row[len(row)-1] = text.Digits(*value, 2)
			}
		}
		rows = append(rows, append(row, p.Remark))
	}
	table := text.Table("lrrrrrl", rows)
	hidden := len(d.Parameters) - listed
	if hidden > 0 {
		table = append(table, fmt.Sprintf("... and %d more in --json", hidden))
	}
	return lines(table)
}

// Clearest is the closest slice that shows the noise in full, or else the first with any values.
func (d Diagnosis) Clearest() (Slice, bool) {
	for _, slice := range slices.Backward(d.Slices) {
		if slice.Verdict == noise.OK && slice.Noise >= d.Noise/3 {
			return slice, true
		}
	}
	i := slices.IndexFunc(d.Slices, func(slice Slice) bool { return len(slice.Values) > 0 })
	if i < 0 {
		return Slice{}, false
	}
	return d.Slices[i], true
}

// Figure shows the slice less its straight line, which would hide the noise.
func (s Slice) Figure() figure.Figure {
	points := figure.Curve{Dotted: true}
	for k, f := range s.Values {
		points.Add(float64(k), f-s.Values[0])
	}
	offset, slope := stat.LinearRegression(points.X, points.Y, nil, false)
	for k, x := range points.X {
		points.Y[k] -= offset + slope*x
	}
	title := fmt.Sprintf("That slice, less a straight line of %s a point", text.Number(math.Abs(slope), 2))
	return figure.Figure{Title: title, XLabel: "point", Curves: []figure.Curve{points}}
}
