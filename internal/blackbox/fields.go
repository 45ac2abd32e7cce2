package blackbox

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"fdlm/internal/text"
)

// field matches {name}, and ${...} as a whole, so that it can be left alone.
var field = regexp.MustCompile(`\$\{[^{}]*\}|\{[^{}]+\}`)

// fields holds the text that takes the place of each {name} at one point. Names are
// compared in one normal form, since editors differ in how they write an accent.
type fields struct {
	values []string
	byName map[string]string
	// positions has that of each parameter's field.
	positions map[string]int
	// seed is empty unless the program takes one.
	seed string
}

func newFields(names []string, x []float64) fields {
	f := fields{values: make([]string, len(x)), byName: make(map[string]string, len(x)), positions: make(map[string]int, len(x))}
	for i, v := range x {
		f.values[i] = text.Exact(v)
		own := norm.NFC.String("{" + names[i] + "}")
		f.byName[own], f.positions[own] = f.values[i], i
	}
	return f
}

func (f fields) line() string { return strings.Join(f.values, " ") + "\n" }

func (f fields) fill(s string) string {
	var filled strings.Builder
	done := 0
	for _, at := range field.FindAllStringIndex(s, -1) {
		value, isKnown := f.byName[norm.NFC.String(s[at[0]:at[1]])]
		if format, isFormat := f.formatAt(s, at[0], at[1]); isFormat && !isKnown {
			value, isKnown = format.write(f.byName[format.field]), true
		}
		if isKnown {
			filled.WriteString(s[done:at[0]] + value)
			done = at[1]
		}
	}
	return filled.String() + s[done:]
}

// allField stands for all values, as a whole argument.
const allField = "{x}"

func (f fields) arguments(command []string) (args []string) {
	for _, arg := range command {
		_, isParameter := f.byName[allField]
		if format, isAll := f.formatOfAll(arg); isAll {
			for _, value := range f.values {
				args = append(args, format.write(value))
			}
		} else if arg == allField && !isParameter {
			args = append(args, f.values...)
		} else {
			args = append(args, f.fill(arg))
		}
	}
	return args
}

// loneField is an argument that holds one word in braces, perhaps as an option's value.
var loneField = regexp.MustCompile(`^(?:[\w-]+=)?(\{[\pL\pM\pN_]+(?::[%.\d]+\pL?)?\})$`)

// strayField returns a field that was left unfilled and is probably a slip, or "".
func strayField(filled []string) string {
	for _, arg := range filled {
		match := loneField.FindStringSubmatch(arg)
		if match != nil && match[1] != "{print}" && match[1] != seedField { // a whole awk program; a field with a warning of its own
			return match[1]
		}
	}
	return ""
}

func hasField(s, name string) bool { return slices.Contains(field.FindAllString(s, -1), "{"+name+"}") }

// wantsPointFile reports whether the command takes the point as a file.
func (spec Spec) wantsPointFile() bool {
	return !slices.Contains(spec.Names, "file") &&
		slices.ContainsFunc(spec.Command, func(arg string) bool { return hasField(arg, "file") })
}

// PointInArguments reports whether the command has a field, which a worker's cannot.
func (spec Spec) PointInArguments() bool {
	return spec.wantsPointFile() || !slices.Equal(spec.anyFields().arguments(spec.Command), spec.Command)
}
