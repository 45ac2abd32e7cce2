package history

import (
	"fmt"
	"slices"
	"strings"

	"fdlm/engine"
	"fdlm/internal/text"
)

// Row is one of a fit, as the user knows it. What does not apply is nil.
type Row struct {
	// Number counts from 1.
	Number int `json:"row"`
	// Name is that of its response.
	Name *string `json:"name"`
	// Line is that in the data file. It is known if no other line lies between the rows.
	Line     *int     `json:"line"`
	Against  *float64 `json:"against"`
	Observed *float64 `json:"observed"`
}

// RowsOf takes positions among the residuals.
func (h *History) RowsOf(positions []int) (rows []Row) {
	names := slices.DeleteFunc(slices.Clone(h.Responses), func(name string) bool {
		return slices.ContainsFunc(h.Constraints, func(c engine.Constraint) bool { return c.Name == name })
	})
	for _, i := range positions {
		row, data := Row{Number: i + 1, Name: entryOf(names, i)}, h.Data
		if data != nil {
			row.Against, row.Observed = entryOf(data.Against.Values, i), entryOf(data.Observed.Values, i)
			if line, isKnown := data.Line(i); isKnown {
				row.Line = &line
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func entryOf[T any](values []T, i int) *T {
	if i < 0 || i >= len(values) {
		return nil
	}
	return new(values[i])
}

// DescribeRow gives all that helps to find it.
func (h *History) DescribeRow(row Row) string {
	parts := []string{fmt.Sprint("row ", row.Number)}
	if row.Name != nil {
		parts = append(parts, *row.Name)
	}
	if row.Line != nil {
		parts = append(parts, fmt.Sprintf("line %d of %s", *row.Line, h.Data.File))
	}
	if row.Against != nil {
		parts = append(parts, h.Data.Against.Name+" = "+text.Number(*row.Against, 15))
	}
	if row.Observed != nil {
		parts = append(parts, h.Data.Observed.Name+" = "+text.Number(*row.Observed, 15))
	}
	return strings.Join(parts, ", ")
}
