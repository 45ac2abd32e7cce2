package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"fdlm/internal/output"
)

// kind is what a cell holds.
type kind uint8

const (
	// missing is an empty cell, or what programs write where a value is not known.
	missing kind = iota
	word
	// plain is a number and nothing else.
	plain
	// marked is a number with a unit, a currency, or a dash for its sign.
	marked
	// flawed is meant as a value, but is no one number: 1.2±0.1, or 4.1*.
	flawed
	// censored is a limit in place of a value: <0.1.
	censored
)

func (k kind) isNumber() bool { return k == plain || k == marked }
func (k kind) isValue() bool  { return k >= plain }

// Mark is the sign before a number's decimals.
type Mark string

// The marks, as a user names them.
const (
	Point Mark = "point"
	Comma Mark = "comma"
)

func (m Mark) other() Mark { return map[Mark]Mark{Point: Comma, Comma: Point}[m] }

// figure is a cell that holds a number.
type figure struct {
	value float64
	// mark is the decimal one that the cell has or implies, if any.
	mark Mark
	// mayBeGrouped is true if that sign could also set off thousands, as in 1,250. isGrouped is true if the other sign does.
	mayBeGrouped, isGrouped bool
	unit                    string
}

// asGrouped is the value of a figure that may be grouped, if it is.
func (f figure) asGrouped() float64 { return math.Round(1000 * f.value) }

var (
	maybeThousands  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	groupedByCommas = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:,\d{2})*(?:,\d{3})+\.\d+|(?:,\d{2,3})+,\d{3})$`)
	groupedByPoints = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:\.\d{3})+,\d+|(?:\.\d{3}){2,})$`)
	groupedByGaps   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:[ '\x{A0}\x{2009}\x{2019}\x{202F}]\d{3})+(?:[.,]\d+)?$`)
	gapSigns        = strings.NewReplacer(" ", "", "'", "", "\u00a0", "", "\u2009", "", "\u2019", "", "\u202f", "")
)

// readPlain takes a number with either decimal mark, and any grouping.
func readPlain(cell string) (f figure, isNumber bool) {
	if cell == "" || !strings.Contains("0123456789+-.,", cell[:1]) || strings.HasSuffix(cell, ",") {
		return figure{}, false
	}
	if strings.Contains(cell, ",") {
		f.mark = Comma
	} else if strings.Contains(cell, ".") {
		f.mark = Point
	}
	f.mayBeGrouped = f.mark != "" && len(cell) <= len("-123,456") && maybeThousands.MatchString(cell)
	f.value, isNumber = output.ParseNumber(strings.ReplaceAll(cell, ",", "."))
	switch {
	case isNumber:
	case groupedByCommas.MatchString(cell):
		f.mark, f.isGrouped = Point, true
		f.value, isNumber = output.ParseNumber(strings.ReplaceAll(cell, ",", ""))
	case groupedByPoints.MatchString(cell):
		f.mark, f.isGrouped = Comma, true
		f.value, isNumber = output.ParseNumber(strings.NewReplacer(".", "", ",", ".").Replace(cell))
	case groupedByGaps.MatchString(cell):
		f.value, isNumber = output.ParseNumber(strings.ReplaceAll(gapSigns.Replace(cell), ",", "."))
	}
	return f, isNumber
}

const gap = `[\s\x{A0}\x{2009}\x{202F}]*`

var (
	markedNumber = regexp.MustCompile(`^([-+\x{2010}-\x{2014}]?)(\p{Sc}?)` + gap + `(-?[\d.,](?:[\d.,' \x{A0}\x{2019}\x{202F}]*\d)?(?:[eE][-+]?\d+)?)` +
		gap + `((?:[\pL%‰°\p{Sc}][\pL%°²³/·]*(?:\^?-?[1-3])?)?)$`)
	censoredValue = regexp.MustCompile(`(?i)^[<>≤≥~≈]=?\s*(?:[-+]?[\d.,]+(?:e[-+]?\d+)?\s*%?|l+o[dq]|dl)$`)
	flawedValue   = regexp.MustCompile(`^[^\pL\d#]{0,3}\d`)
	dateOrTime    = regexp.MustCompile(`^(?:\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b|\d+:\d\d|\d{4}[-/]\d\d$|\d+\.?[-/ ]\pL{3,}[-/., ]+\d|\d+-\pL{3}$)`)
	missingValue  = regexp.MustCompile(`(?i)^(?:<?n/?a>?|[-+]?nan|nat|[-+]?inf(?:inity)?|null|none|missing|n\.? ?[ad]\.?|k\.a\.|\\n|[-\x{2013}\x{2014}?*.]+|#[^\s#1-9]+[!?]|#n/[ad]|#nv|###+)$`)
)

// readUsual spares nearly every cell of a long file the patterns. It takes digits with one point or none.
func readUsual(cell string) (f figure, isUsual bool) {
	point := -1
	for i := range len(cell) {
		if c := cell[i]; c == '.' {
			point = i
		} else if (c < '0' || c > '9') && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return figure{}, false
		}
	}
	value, err := strconv.ParseFloat(cell, 64)
	if point < 0 {
		return figure{value: value}, err == nil
	}
	return figure{value: value, mark: Point, mayBeGrouped: len(cell)-point == len(".123") && maybeThousands.MatchString(cell)}, err == nil
}

func readCell(cell string) (figure, kind) {
	if cell == "" {
		return figure{}, missing
	}
	if f, isUsual := readUsual(cell); isUsual {
		return f, plain
	}
	if strings.ContainsFunc(cell, func(r rune) bool { return r > '~' }) {
		cell = strings.ReplaceAll(width.Fold.String(cell), "\u2212", "-")
	}
	if f, isNumber := readPlain(cell); isNumber {
		return f, plain
	}
	switch {
	case missingValue.MatchString(cell):
		return figure{}, missing
	case censoredValue.MatchString(cell):
		return figure{}, censored
	case !flawedValue.MatchString(cell) || dateOrTime.MatchString(cell):
		return figure{}, word
	}
	parts := markedNumber.FindStringSubmatch(cell)
	if parts == nil {
		return figure{}, flawed
	}
	sign, currency, digits, unit := parts[1], parts[2], parts[3], parts[4]
	if sign != "" && sign != "+" {
		digits = "-" + digits
	}
	f, isNumber := readPlain(digits)
	if !isNumber {
		return figure{}, flawed
	}
	f.unit = currency + unit
	return f, marked
}

func kindOf(cell string) kind {
	_, k := readCell(cell)
	return k
}

func isWhole(cell string) bool {
	_, err := strconv.Atoi(cell)
	return err == nil
}
