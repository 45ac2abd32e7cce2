package table

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"fdlm/internal/parts/numeric"
)

// separator stands between the cells of a row.
type separator rune

const (
	blanks separator = ' '
	// alone is that of a file with one column.
	alone separator = '\n'
)

// separators are in the order in which one is preferred to another that does as well.
var separators = []separator{';', '\t', '|', ',', blanks, alone}

// row is a line, or several if a quoted cell has a line break.
type row struct {
	line      int
	text      string
	cells     []string
	isComment bool
}

// cell is empty beyond the row's end.
func (r row) cell(column int) string {
	if column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// filled counts the cells up to the last that is not empty.
func (r row) filled() int {
	count := len(r.cells)
	for count > 0 && r.cells[count-1] == "" {
		count--
	}
	return count
}

var (
	commentMark = regexp.MustCompile(`^(?:#+|%+|//|!)\s*`)
	ruleLine    = regexp.MustCompile(`^[-=_+|:,;\s]*[-=_]{3}[-=_+|:,;\s]*$`)
	// A unit in brackets, or after a slash, belongs to the word before it.
	blankCell = regexp.MustCompile(`"[^"]*"|[^\s\x{A0}]+(?:\s+(?:\([^()]*\)|\[[^\[\]]*\]|/\s*\S+))?`)
)

// split leaves out the empty rows and the rules.
func (sep separator) split(content string) []row {
	var rows []row
	lines := strings.Split(content, "\n")
	for number := 0; number < len(lines); number++ {
		r, line := row{line: number + 1}, lines[number]
		if continues(lines[number:]) {
			number++
			line += " " + lines[number]
		}
		trimmed := strings.TrimSpace(line)
		if trimmed == "" || strings.Contains("-=_+|", trimmed[:1]) && ruleLine.MatchString(trimmed) {
			continue
		}
		r.text, r.cells = trimmed, sep.cells(line)
		if strings.Contains("#%/!", trimmed[:1]) && commentMark.MatchString(trimmed) && !isSheetError(r.cell(0)) {
			r.isComment = true
			r.text = commentMark.ReplaceAllString(trimmed, "")
			r.cells = sep.cells(r.text)
		}
		if r.filled() > 0 {
			rows = append(rows, r)
		}
	}
	return rows
}

// continues reports whether the first line ends within a quoted heading, which the second closes.
func continues(lines []string) bool {
	return len(lines) > 1 && strings.Count(lines[0], `"`)%2 == 1 && strings.Count(lines[1], `"`)%2 == 1
}

func isSheetError(cell string) bool { return strings.HasPrefix(cell, "#") && isMissing(cell) }

func (sep separator) cells(line string) []string {
	if before, _, hasRemark := strings.Cut(line, " # "); hasRemark && strings.ContainsAny(before, "0123456789") {
		line = before
	}
	var cells []string
	switch {
	case sep == alone:
		cells = []string{line}
	case sep == blanks && strings.ContainsAny(line, `"([/`):
		cells = blankCell.FindAllString(line, -1)
	case sep == blanks:
		cells = strings.Fields(line)
	case sep == '|':
		cells = strings.Split(strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(line), "|"), "|"), "|")
	case strings.Contains(line, `"`):
		cells = sep.quotedCells(line)
	default:
		cells = strings.Split(line, string(sep))
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(strings.Trim(strings.TrimSpace(cell), `"'`))
	}
	return cells
}

func (sep separator) quotedCells(line string) []string {
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = rune(sep), true, sep != '\t'
	cells, err := reader.Read()
	if err != nil && !errors.Is(err, io.EOF) {
		return []string{line}
	}
	return cells
}

// reading is how well a separator explains some rows.
type reading struct {
	// width is the commonest, and numbers the count of the numbers in rows that have it.
	width, numbers int
	// share is that of the numbers among their cells, and isEven true if no row of numbers has another width.
	share  float64
	isEven bool
}

func (sep separator) try(sample string) reading {
	var r reading
	// These go by the rows' width.
	rowsOf, numbersOf, cellsOf := map[int]int{}, map[int]int{}, map[int]int{}
	for _, one := range slices.DeleteFunc(sep.split(sample), func(r row) bool { return r.isComment }) {
		own := numeric.Count(one.cells, isNumber)
		if own > 0 {
			rowsOf[len(one.cells)]++
			numbersOf[len(one.cells)] += own
			cellsOf[len(one.cells)] += len(one.cells) - numeric.Count(one.cells, isMissing)
		}
		if own > 0 && rowsOf[len(one.cells)] >= rowsOf[r.width] {
			r.width = len(one.cells)
		}
	}
	r.numbers, r.isEven = numbersOf[r.width], len(rowsOf) == 1
	r.share = float64(r.numbers) / float64(max(cellsOf[r.width], 1))
	return r
}

// findSeparator goes by the file's end, which is free of titles. A comma is taken only where it cannot be a decimal one, or nothing else separates.
func findSeparator(content string) (separator, reading) {
	const sampleSize = 64 << 10
	sample := strings.TrimRight(content, "\n\t ,;") + "\n"
	cut := strings.LastIndexByte(sample[:max(0, len(sample)-sampleSize)], '\n')
	if cut > 0 {
		sample = sample[cut:]
	}
	readings := map[separator]reading{}
	for _, sep := range separators {
		readings[sep] = sep.try(sample)
	}
	byTabs, byBlanks, byCommas := readings['\t'], readings[blanks], readings[',']
	best := alone
	for _, sep := range separators {
		isExplicit := sep != ',' && sep != blanks
		r := readings[sep]
		if r.width > 1 && isExplicit && 2*r.numbers >= byBlanks.numbers && r.numbers >= readings[alone].numbers {
			best = sep
			break
		}
	}
	switch {
	case best == '\t' && byBlanks.isEven && (!byTabs.isEven || byBlanks.numbers > byTabs.numbers): // tabs that only align
		best = blanks
	case best != alone:
	case byBlanks.width > 1 && byBlanks.numbers >= readings[alone].numbers && (byCommas.width < 2 || byBlanks.share > byCommas.share):
		best = blanks
	case byCommas.width > 1:
		best = ','
	}
	return best, readings[best]
}
