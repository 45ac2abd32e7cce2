// Package table reads the data of a fit from a file as people save it. It goes by the whole file: first for the separator,
// then for the rows that are data, the heading, the columns and their decimal marks. Where two readings remain, it gives an
// error with the flag that settles it, or, if one of them is the usual one, takes that and tells its doubt.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"fdlm/internal/text"
)

// MaxRows is the most rows of data.
const MaxRows = 1_000_000

const (
	maxFileSize = 256 << 20
	// mostLines leaves room for comments and other tables.
	mostLines = 2 * MaxRows
)

// Choice is what the user has said about the file. What is empty is left out, or found by itself.
type Choice struct {
	// Observed, Sigma and Against each name a column, by its heading or its number.
	Observed, Sigma, Against string
	Sheet                    string
	// Lines lists those of the data, as in 5-20,23.
	Lines       string
	Separator   Separator
	Decimal     Mark
	SkipMissing bool
}

// ChoiceError is a choice that is wrong, or must be made.
type ChoiceError struct {
	// Key is that of the setting.
	Key string
	// Problem completes a sentence that begins with the key.
	Problem string
}

func (e *ChoiceError) Error() string { return e.Key + " " + e.Problem }

// Column has a value for each row. One that is left out has none.
type Column struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
}

// Data holds the chosen columns.
type Data struct {
	File string `json:"file"`
	// FirstLine and LastLine are those of the rows, counting from 1.
	FirstLine int    `json:"first_line"`
	LastLine  int    `json:"last_line"`
	Observed  Column `json:"observed"`
	Sigma     Column `json:"sigma,omitzero"`
	Against   Column `json:"against,omitzero"`
	// Skipped lists the rows that were left out for a missing value, by their positions among all rows.
	Skipped []int `json:"skipped,omitzero"`
	// Account says in one line what was read and left out, and Doubts what could have been read otherwise.
	Account string   `json:"account,omitzero"`
	Doubts  []string `json:"doubts,omitzero"`
}

// Rows counts them.
func (d Data) Rows() int { return len(d.Observed.Values) }

// Extent says how many rows there are, and where.
func (d Data) Extent() string {
	extent := fmt.Sprintf("%s has %s (lines %d to %d)", d.File, text.Count(d.Rows(), "row"), d.FirstLine, d.LastLine)
	if d.Skipped != nil {
		extent += fmt.Sprintf(", or %d with the skipped ones", d.Rows()+len(d.Skipped))
	}
	return extent
}

// Line is that of the row at that position. It is known if only rows lie between the first and the last.
func (d Data) Line(position int) (line int, isKnown bool) {
	for _, skipped := range d.Skipped {
		if skipped <= position {
			position++
		}
	}
	return d.FirstLine + position, d.LastLine-d.FirstLine+1 == d.Rows()+len(d.Skipped)
}

// IsWhole is false for a record whose columns do not go together.
func (d Data) IsWhole() bool {
	fits := func(c Column) bool { return c.Values == nil || len(c.Values) == d.Rows() }
	return d.Rows() > 0 && fits(d.Sigma) && fits(d.Against)
}

// Read reads a file. An error is a [*ChoiceError], or is about the file.
func Read(path string, choice Choice) (Data, error) {
	file, err := os.Open(path)
	if err != nil {
		return Data{}, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return Data{}, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	if len(content) > maxFileSize {
		return Data{}, fmt.Errorf("%s is larger than the limit of %d MB: keep only the columns that the fit needs", path, maxFileSize>>20)
	}
	return Parse(filepath.Base(path), content, choice)
}

// Parse is [Read] for a file's content.
func Parse(name string, content []byte, choice Choice) (Data, error) {
	lines, linesErr := parseLines(choice.Lines)
	separator, separatorErr := parseSeparator(choice.Separator)
	if err := cmp.Or(linesErr, separatorErr); err != nil {
		return Data{}, err
	}
	choice.Separator, choice.Decimal = separator, cmp.Or(map[Mark]Mark{".": Point, "dot": Point, ",": Comma}[choice.Decimal], choice.Decimal)
	if !slices.Contains([]Mark{"", Point, Comma}, choice.Decimal) {
		return Data{}, &ChoiceError{"decimal", fmt.Sprintf("must be point or comma, not %q", choice.Decimal)}
	}
	s, err := findSheet(name, content, choice, lines)
	if err != nil {
		return Data{}, err
	}
	return s.data()
}

func findSheet(name string, content []byte, choice Choice, lines lineSet) (*sheet, error) {
	if isWorkbook(content) && choice.Separator != "" {
		return nil, &ChoiceError{"separator", fmt.Sprintf("is for a text file, and %s is a workbook: drop it", name)}
	} else if isWorkbook(content) {
		return workbookSheet(name, content, choice, lines)
	}
	decoded, isText := decode(content)
	switch {
	case !isText:
		return nil, fmt.Errorf("%s is no text file: save the sheet as CSV or .xlsx, without a password", name)
	case choice.Sheet != "":
		return nil, &ChoiceError{"sheet", fmt.Sprintf("is for a workbook, and %s is a text file: drop it", name)}
	}
	return textSheet(name, decoded, choice, lines)
}
