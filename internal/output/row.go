package output

import (
	"regexp"
	"strconv"
	"strings"
)

// row is a line that holds only values.
type row struct {
	cells []number
	// oneNumber is the line, if that could also be a single number with its digits grouped.
	oneNumber string
}

// rowReader remembers the line before, which tells what a line alone cannot: whether a
// separator at either end stands for an empty column, and whether a comma separates.
type rowReader struct {
	previous string
	// takesDash is set for NOMAD's drivers, whose "-" is an output without a value.
	takesDash bool
	// factor is that of MATLAB's latest array, or 0. hasEnded is true from an empty line below its rows.
	factor            float64
	hasRows, hasEnded bool
}

// factorLine is what MATLAB puts above an array whose numbers all have that factor.
var factorLine = regexp.MustCompile(`^\s*(1\.0+e[-+]\d+) \*$`)

// follow keeps a factor through the parts of its array, and no further.
func (rr *rowReader) follow(line string, isRow bool) {
	switch {
	case isRow && (rr.hasEnded || !strings.HasPrefix(line, " ")):
		rr.factor = 0
	case isRow:
		rr.hasRows = true
	case rr.factor == 0:
	case strings.TrimSpace(line) == "":
		rr.hasEnded = rr.hasRows
	case columnsLine.MatchString(line) && (!rr.hasRows || !strings.Contains(line, "Columns 1 ")):
		rr.hasRows, rr.hasEnded = false, false
	default:
		rr.factor = 0
	}
}

func (rr *rowReader) read(line string) (r row, isRow bool) {
	if strings.HasSuffix(line, " *") && factorLine.MatchString(line) {
		rr.factor, _ = ParseNumber(factorLine.FindStringSubmatch(line)[1])
		rr.hasRows, rr.hasEnded = false, false
		return row{}, false
	}
	r, isRow = rr.split(line)
	rr.follow(line, isRow)
	for i := range r.cells {
		if cell := &r.cells[i]; rr.factor != 0 && cell.problem == "" {
			const digits = 15 // the product's last two are only rounding
			*cell, _ = readWord(strconv.FormatFloat(cell.value*rr.factor, 'g', digits, 64))
		}
	}
	return r, isRow
}

// Fortran's fields touch where a sign takes the place of the blank.
var (
	fixedField  = regexp.MustCompile(`-?\d?\.\d+[ED][-+]\d\d`)
	runTogether = regexp.MustCompile(`^-?\d?\.\d+[ED][-+]\d\d(?:-\d?\.\d+[ED][-+]\d\d)+$`)
)

var groupedNumber = regexp.MustCompile(`^[-+\x{2212}]?[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.\d*)?|(?:\.\d{3})+,\d+)$`)

func (rr *rowReader) split(line string) (r row, isRow bool) {
	line = strings.Trim(line, " ")
	previous := rr.previous
	rr.previous = line
	first := strings.TrimLeft(line, "\t;, ")
	if first == "" || !mayBeginNumber(first) {
		return row{}, false
	}
	separator := separatorOf(line)
	parts, above := strings.Split(line, separator), strings.Split(previous, separator)
	if len(above) != len(parts) {
		above = nil
	}
	for _, word := range cellsOf(withoutMargins(parts, above, separator)) {
		n, isValue := readWord(word)
		if word == "" {
			n, isValue = number{problem: "left its column empty"}, true
		}
		if word == "-" && rr.takesDash {
			n, isValue = number{problem: "gave - instead of a number"}, true
		}
		if !isValue && runTogether.MatchString(word) {
			for _, part := range fixedField.FindAllString(word, -1) {
				n, _ = readWord(part)
				r.cells = append(r.cells, n)
			}
			continue
		}
		if !isValue {
			return row{}, false
		}
		r.cells = append(r.cells, n)
	}
	isTable := above != nil && !groupedNumber.MatchString(previous)
	if len(r.cells) > 1 && !isTable && groupedNumber.MatchString(line) {
		r.oneNumber = line
	}
	return r, len(r.cells) > 0
}

// separatorOf takes a comma only where that cannot be a decimal comma.
func separatorOf(line string) string {
	inner := strings.Trim(line, "\t")
	hasPoint := strings.Contains(line, ".")
	switch {
	case strings.Contains(line, ";"):
		return ";"
	case strings.Contains(line, ",") && !commaInNumber.MatchString(line):
		return ","
	case !strings.ContainsAny(inner, " \t") && (hasPoint && strings.Contains(line, ",") || strings.Count(line, ",") > 1):
		return ","
	}
	return "\t"
}

var commaInNumber = regexp.MustCompile(`[\d.],\d`)

// withoutMargins drops an indentation and a closing separator, unless the line above has a column there.
func withoutMargins(parts, above []string, separator string) []string {
	isEmpty := func(part string) bool { return strings.TrimSpace(part) == "" }
	from, to := 0, len(parts)
	if above == nil || isEmpty(above[to-1]) {
		for to > 1 && isEmpty(parts[to-1]) && (separator == "\t" || to == len(parts)) {
			to--
		}
	}
	if separator == "\t" && (above == nil || isEmpty(above[0])) {
		for from < to && isEmpty(parts[from]) {
			from++
		}
	}
	return parts[from:to]
}

// cellsOf splits the parts at blanks too, and keeps an empty one as a cell.
func cellsOf(parts []string) []string {
	var cells []string
	for _, part := range parts {
		words := strings.FieldsFunc(strings.ReplaceAll(part, ", ", " "), func(r rune) bool { return r == ' ' || r == '\t' })
		if len(words) == 0 {
			words = []string{""}
		}
		cells = append(cells, words...)
	}
	return cells
}
