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
	"fdlm/internal/text"
)

// Verdict tells the findings in plain words. Those of a fit are about its sum of squares.
func (d Diagnosis) Verdict(isFit bool) string {
	kind := map[engine.NoiseKind]string{
		engine.RandomNoise:        "random: the same point gives different values",
		engine.DeterministicNoise: "deterministic: the same point gives the same value",
		engine.NoNoise:            "none beyond the rounding of doubles",
	}[d.Kind]
	output, inert := "full precision", "none"
	if d.Rounding != nil {
		output = fmt.Sprintf("rounded to %v", d.Rounding)
		if d.Rounding.Noise(d.F) >= d.Noise/3 {
			output += ", which explains the noise: print more digits"
		}
	} else if len(d.Inert) == len(d.Parameters) {
		output = "constant: check that the parameters reach the program"
	} else if isFit {
		output = "summed as squares, which hides how it is rounded"
	}
	if len(d.Inert) > 0 {
		inert = text.List(d.Inert)
	}
	perCall := time.Duration(d.SecondsPerCall * float64(time.Second))
	budget := engine.Settings{}.WithDefaults(len(d.Parameters)).Budget
	return lines(text.Table("l", [][]string{
		{"f at the start", text.Meaningful(d.F, d.Noise)},
		{"noise", text.Number(d.Noise, 2) + ", " + kind},
		{"output", output},
		{"without effect", inert},
		{"accuracy", fmt.Sprintf("expect f within about %s of its minimum, if the noise stays", text.Number(d.Accuracy, 1))},
		{"time", fmt.Sprintf("%s a call, so %s for the default budget of %d", text.Duration(perCall), text.Duration(perCall*time.Duration(budget)), budget)},
		{"evaluations", fmt.Sprintf("%d, of which %d failed", d.Evaluations, d.Failed)},
	}))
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
	return d.Slices[max(i, 0)], i >= 0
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
