package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"fdlm/internal/config"
	"fdlm/internal/figure"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// Compared is one run of a comparison.
type Compared struct {
	*history.History
	Settings config.Run
}

// Comparison lays runs over each other.
type Comparison []Compared

func (c Comparison) label(k int) string { return fmt.Sprintf("%d %s", k+1, filepath.Base(c[k].Folder)) }

// Figure measures all runs from the best level that any has reached.
func (c Comparison) Figure() figure.Figure {
	f := figure.Figure{Title: "Convergence", XLabel: "evaluations", YLabel: "f"}
	measure := func(value float64) float64 { return value }
	best := c.best()
	if best != nil {
		gap := best.Gap(len(best.Moments))
		f.YLabel, f.LogY, measure = gap.Name, true, gap.Of
	}
	for k, run := range c {
		curve := figure.Curve{Name: c.label(k)}
		if run.Values.Len() > 0 && run.FirstValue() == 0 {
			curve.Add(1, measure(run.Values.At(0)))
		}
		for _, m := range run.Moments {
			curve.Add(float64(m.Evaluations), measure(m.F))
		}
		if len(run.Moments) > 0 && run.Evaluations > run.Now.Evaluations {
			curve.Add(float64(run.Evaluations), measure(run.Now.F))
		}
		f.Curves = append(f.Curves, curve)
	}
	return f
}

// best is nil if the runs have no level in common: some maximize and some do not, or they solve different problems.
func (c Comparison) best() (best *history.History) {
	lowest := math.Inf(1)
	for _, run := range c {
		if run.Maximize != c[0].Maximize || run.Settings.Objective.Problem != c[0].Settings.Objective.Problem {
			return nil
		}
		f := run.Outcome().F
		if run.Maximize {
			f = -f
		}
		if len(run.Moments) > 0 && f < lowest {
			best, lowest = run.History, f
		}
	}
	return best
}

// differences holds, for each setting on which the runs do not all agree, its value in each.
func (c Comparison) differences() (keys []string, values map[string][]string) {
	values = map[string][]string{}
	for k, run := range c {
		for _, setting := range run.Settings.List() {
			if values[setting.Key] == nil {
				keys = append(keys, setting.Key)
				values[setting.Key] = make([]string, len(c))
			}
			values[setting.Key][k] = setting.Value
		}
	}
	for key, each := range values {
		if len(slices.Compact(slices.Clone(each))) == 1 {
			delete(values, key)
		}
	}
	return slices.DeleteFunc(keys, func(key string) bool { return values[key] == nil }), values
}

// Tables lists the results, and the settings that differ.
func (c Comparison) Tables() string {
	const listed = 30
	results := [][]string{{"RUN", "STATUS", "F", "EVALS", "FAILED", "TIME"}}
	heading := []string{"SETTING"}
	for k, run := range c {
		r, f := run.Outcome(), "-"
		if r.Draws > 0 {
			f, _, _ = strings.Cut(describeValue(r), " (")
		}
		results = append(results, []string{c.label(k), string(r.Status), f, strconv.Itoa(r.Evaluations), strconv.Itoa(r.Failed), text.Duration(run.Elapsed)})
		heading = append(heading, strconv.Itoa(k+1))
	}
	settings := [][]string{heading}
	keys, values := c.differences()
	for _, key := range keys[:min(len(keys), listed)] {
		row := []string{key}
		for _, value := range values[key] {
			row = append(row, text.Shorten(text.OneLine(cmp.Or(value, "-")), max(12, 60/len(c))))
		}
		settings = append(settings, row)
	}
	lines := slices.Concat(text.Table("lllr", results), []string{""}, text.Table("l", settings))
	if len(keys) == 0 {
		lines[len(lines)-1] = "No setting differs."
	} else if len(keys) > listed {
		lines = append(lines, fmt.Sprintf("... and %d more in --json", len(keys)-listed))
	}
	return text.Clean(strings.Join(lines, "\n")) + "\n"
}

// JSON writes each run's result object, and the settings that differ.
func (c Comparison) JSON(w io.Writer) error {
	var object struct {
		Runs     []resultObject      `json:"runs"`
		Settings map[string][]string `json:"settings"`
	}
	for _, run := range c {
		object.Runs = append(object.Runs, describeResult(run.History))
	}
	_, object.Settings = c.differences()
	return WriteJSON(w, object)
}
