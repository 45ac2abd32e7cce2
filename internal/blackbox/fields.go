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
	// seed is empty unless the program takes one.
	seed string
}

func newFields(names []string, x []float64) fields {
	f := fields{values: make([]string, len(x)), byName: make(map[string]string, len(x))}
	for i, v := range x {
		f.values[i] = text.Exact(v)
		f.byName[norm.NFC.String("{"+names[i]+"}")] = f.values[i]
	}
	return f
}

func (f fields) line() string { return strings.Join(f.values, " ") + "\n" }

func (f fields) fill(s string) string {
	return field.ReplaceAllStringFunc(s, func(match string) string {
		if value, known := f.byName[norm.NFC.String(match)]; known {
			return value
		}
		return match
	})
}

func (f fields) arguments(command []string) (args []string) {
	for _, arg := range command {
		_, isParameter := f.byName["{x}"]
		if arg == "{x}" && !isParameter {
			args = append(args, f.values...)
		} else {
			args = append(args, f.fill(arg))
		}
	}
	return args
}

// loneField is an argument that holds one word in braces, perhaps as an option's value.
var loneField = regexp.MustCompile(`^(?:[\w-]+=)?(\{[\pL\pM\pN_]+\})$`)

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
