package report

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/text"
)

// CSV writes a row for each evaluation, in the order in which they finished. A built-in
// problem stores no evaluations, and has a row for each iterate instead.
func CSV(w io.Writer, each func(visit func(feed.Entry)) error) error {
	out := csv.NewWriter(w)
	var opened feed.Opened
	row := func(index, iteration int, purpose, seed string, x []float64, rest ...string) {
		cells := []string{strconv.Itoa(index), strconv.Itoa(iteration), asText(purpose)}
		if opened.Seeded {
			cells = append(cells, seed)
		}
		_ = out.Write(slices.Concat(cells, exactly(x), rest)) // out.Error has it below
	}
	err := each(func(entry feed.Entry) {
		switch e := entry.Event.(type) {
		case feed.Opened:
			opened = e
			_ = out.Write(csvHeader(e))
		case feed.Evaluated:
			f, responses := "", make([]string, len(opened.Responses))
			if e.F != nil {
				f = text.Exact(*e.F)
				copy(responses, exactly(e.Responses[:len(responses)])) // a fit's list has no names, and no columns
			}
			row(e.Index, e.Iteration, string(e.Purpose), strconv.Itoa(e.Seed), e.X, append([]string{f, text.Exact(e.Seconds), asText(e.Failure)}, responses...)...)
		case engine.Iterated:
			if opened.BuiltIn {
				row(e.Evaluations, e.Iteration, "iterate", "", e.X, text.Exact(e.F), "", "")
			}
		}
	})
	out.Flush()
	if err != nil {
		return err
	}
	return out.Error()
}

func exactly(values []float64) []string {
	cells := make([]string, len(values))
	for i, v := range values {
		if !math.IsNaN(v) {
			cells[i] = text.Exact(v)
		}
	}
	return cells
}

// csvHeader gives a parameter or response whose name is taken a suffix.
func csvHeader(run feed.Opened) []string {
	before, after := []string{"evaluation", "iteration", "purpose"}, []string{"f", "seconds", "failure"}
	if run.Seeded {
		before = append(before, "seed")
	}
	taken := map[string]bool{}
	distinct := func(names []string, suffix string) []string {
		columns := make([]string, len(names))
		for i, name := range names {
			name = asText(name)
			for taken[name] {
				name += suffix
			}
			columns[i], taken[name] = name, true
		}
		return columns
	}
	distinct(slices.Concat(before, after), "")
	parameters := distinct(run.Names, "_parameter")
	return slices.Concat(before, parameters, after, distinct(run.Responses, "_response"))
}

// asText keeps a spreadsheet from reading a cell as a formula or a number.
func asText(cell string) string {
	cell = text.OneLine(cell)
	start := strings.TrimSpace(cell)
	if start != "" && strings.Contains("=+-@0123456789", start[:1]) {
		return "'" + cell
	}
	return cell
}
