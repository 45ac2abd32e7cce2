package blackbox

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"fdlm/engine/noise"
)

// fieldWithFormat is {gain:.8e}: a name, and flags, a width, a precision and a letter as in C or Python.
var fieldWithFormat = regexp.MustCompile(`^(\{.+):%?([<>]?)([-+ #0]*)(\d{0,3})(?:\.(\d{1,2}))?([eEfFgG])\}$`)

// ownFormat begins a Python string whose fields are the program's own.
var ownFormat = regexp.MustCompile(`\b(?:[fF][rR]?|[rR][fF])["']|["']\.format\(`)

// format is how a field writes its number.
type format struct {
	// field is the plain one, such as {gain}.
	field    string
	verb     string
	rounding noise.Rounding
}

func parseFormat(field string) (f format, isFormat bool) {
	const usualPrecision = "6"
	if !strings.Contains(field, ":") {
		return format{}, false
	}
	parts := fieldWithFormat.FindStringSubmatch(field)
	if parts == nil {
		return format{}, false
	}
	flags, width, letter := strings.ReplaceAll(parts[2], "<", "-"), parts[4], parts[6]
	precision, _ := strconv.Atoi(cmp.Or(parts[5], usualPrecision))
	f = format{field: norm.NFC.String(parts[1] + "}"), verb: fmt.Sprintf("%%%s%s.%d%s", strings.Trim(flags, ">")+parts[3], width, precision, letter)}
	switch strings.ToLower(letter) {
	case "f":
		f.rounding = noise.Rounding{Kind: noise.DecimalPlaces, Digits: precision}
	case "e":
		f.rounding = noise.Rounding{Kind: noise.SignificantDigits, Digits: precision + 1}
	default:
		f.rounding = noise.Rounding{Kind: noise.SignificantDigits, Digits: max(precision, 1)}
	}
	return f, true
}

// write takes a number with all its digits.
func (f format) write(exact string) string {
	value, _ := strconv.ParseFloat(exact, 64)
	return fmt.Sprintf(f.verb, value)
}

// formatAt is that of the field between those places, unless it is part of a Python program.
func (f fields) formatAt(s string, from, to int) (found format, isFormat bool) {
	const reach = 500 // of a string's opening, in a line of any length
	found, isFormat = parseFormat(s[from:to])
	if _, isParameter := f.positions[found.field]; !isFormat || !isParameter {
		return format{}, false
	}
	before, after := s[max(0, from-reach):from], s[to:min(len(s), to+reach)]
	after, _, _ = strings.Cut(after, "\n")
	return found, !ownFormat.MatchString(before[strings.LastIndexByte(before, '\n')+1:]) && !strings.Contains(after, ".format(")
}

// formatOfAll is that of an argument such as {x:.6f}, which stands for all values.
func (f fields) formatOfAll(arg string) (found format, isFormat bool) {
	found, isFormat = parseFormat(arg)
	_, isParameter := f.positions[allField]
	return found, isFormat && found.field == allField && !isParameter
}

// Roundings says how the fields round each parameter, or is nil if none does. Of several formats, that
// counts which is the coarsest at the start: the others then write the same number.
func (o *Objective) Roundings(start []float64) []noise.Rounding {
	point := o.spec.anyFields()
	roundings := make([]noise.Rounding, len(start))
	note := func(i int, r noise.Rounding) {
		size := cmp.Or(start[i], 1)
		if roundings[i].Kind == "" || r.Noise(size) > roundings[i].Noise(size) {
			roundings[i] = r
		}
	}
	for _, s := range o.texts() {
		if all, isAll := point.formatOfAll(s); isAll {
			for i := range roundings {
				note(i, all.rounding)
			}
		}
		for _, at := range field.FindAllStringIndex(s, -1) {
			if found, isFormat := point.formatAt(s, at[0], at[1]); isFormat {
				note(point.positions[found.field], found.rounding)
			}
		}
	}
	if !slices.ContainsFunc(roundings, func(r noise.Rounding) bool { return r.Kind != "" }) {
		return nil
	}
	return roundings
}

// texts lists all that may have fields.
func (o *Objective) texts() []string {
	texts := append(slices.Clone(o.spec.Command), o.stdin)
	for _, t := range o.templates {
		texts = append(texts, t.content)
	}
	return texts
}
