// Package table reads the data of a fit from a file as people save it: with any usual separator, encoding and line
// end, decimal commas, a title, units and empty rows. What could be read in two ways is an error that names its line.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"fdlm/internal/text"
)

// MaxRows is the most rows of data.
const MaxRows = 1_000_000

const maxFileSize = 256 << 20

// Role is what a column is for. Its value is the name of the setting that chooses it.
type Role string

// The roles.
const (
	Observed Role = "observed"
	Sigma    Role = "sigma"
	Against  Role = "against"
)

// Choice names a column for each role, by its heading or its number. An empty one is left out, or found by itself.
type Choice struct{ Observed, Sigma, Against string }

// ChoiceError is a role whose column cannot be told.
type ChoiceError struct {
	Role Role
	// Problem completes a sentence that begins with the role.
	Problem string
}

func (e *ChoiceError) Error() string { return string(e.Role) + " " + e.Problem }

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
}

// Rows counts them.
func (d Data) Rows() int { return len(d.Observed.Values) }

// Extent says how many rows there are, and where.
func (d Data) Extent() string {
	return fmt.Sprintf("%s has %s (lines %d to %d)", d.File, text.Count(d.Rows(), "row"), d.FirstLine, d.LastLine)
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
	decoded, isText := decode(content)
	if !isText {
		return Data{}, fmt.Errorf("%s is no text file: save the sheet as CSV", name)
	}
	s, err := newSheet(name, decoded)
	if err != nil {
		return Data{}, err
	}
	return s.choose(choice)
}

// decode takes what is neither UTF-16 nor UTF-8 for Windows' Western encoding.
func decode(content []byte) (decoded string, isText bool) {
	if order, isWide := text.ByteOrder(content); isWide {
		content, _ = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(content) // it replaces what it cannot read
	} else if !utf8.Valid(content) {
		content, _ = charmap.Windows1252.NewDecoder().Bytes(bytes.TrimPrefix(content, []byte("\ufeff")))
	}
	decoded = strings.TrimRight(string(content), "\x1a\x00") // the end mark of DOS, and padding
	decoded = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(decoded)
	return decoded, !strings.Contains(decoded, "\x00")
}
