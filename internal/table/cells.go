package table

import (
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"fdlm/internal/output"
)

// mark is the sign that a number has, or may have, for its decimal point.
type mark int

const (
	noMark mark = iota
	point
	comma
)

// figure is a cell that holds a number.
type figure struct {
	value float64
	mark  mark
	// mayBeGrouped is true if that sign could also set off thousands, as in 1,250.
	mayBeGrouped bool
}

var (
	maybeThousands  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	groupedByCommas = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d+|(?:,\d{3}){2,})$`)
	groupedByPoints = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:\.\d{3})+,\d+|(?:\.\d{3}){2,})$`)
	groupedByGaps   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:['\x{A0}\x{2009}\x{2019}\x{202F}]\d{3})+(?:[.,]\d+)?$`)
	gapSigns        = strings.NewReplacer("'", "", "\u00a0", "", "\u2009", "", "\u2019", "", "\u202f", "")
	missingValue    = regexp.MustCompile(`(?i)^(?:|n/?a|[-+]?nan|[-+]?inf\w*|null|none|n\.[ad]\.|[-\x{2013}\x{2014}?*.]+|#[a-z/0]+[!?]|#n/a|#nv)$`)
)

func readFigure(cell string) (f figure, isNumber bool) {
	cell = strings.ReplaceAll(width.Fold.String(cell), "\u2212", "-")
	if cell == "" || !strings.Contains("0123456789+-.,", cell[:1]) || strings.HasSuffix(cell, ",") {
		return figure{}, false
	}
	if strings.Contains(cell, ",") {
		f.mark = comma
	} else if strings.Contains(cell, ".") {
		f.mark = point
	}
	f.mayBeGrouped = len(cell) <= len("-123,456") && maybeThousands.MatchString(cell)
	f.value, isNumber = output.ParseNumber(strings.ReplaceAll(cell, ",", "."))
	switch {
	case isNumber:
	case groupedByCommas.MatchString(cell):
		f.mark = point
		f.value, isNumber = output.ParseNumber(strings.ReplaceAll(cell, ",", ""))
	case groupedByPoints.MatchString(cell):
		f.mark = comma
		f.value, isNumber = output.ParseNumber(strings.NewReplacer(".", "", ",", ".").Replace(cell))
	case groupedByGaps.MatchString(cell):
		f.value, isNumber = output.ParseNumber(strings.ReplaceAll(gapSigns.Replace(cell), ",", "."))
	}
	return f, isNumber
}

func isNumber(cell string) bool {
	_, ok := readFigure(cell)
	return ok
}

// isMissing recognizes what programs write where a value is not known.
func isMissing(cell string) bool { return missingValue.MatchString(cell) }
