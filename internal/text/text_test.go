package text

import (
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode"

	"pgregory.net/rapid"

	"fdlm/internal/property"
)

func TestFormats(t *testing.T) {
	for want, got := range map[string]string{
		"1.00213":                Meaningful(1.0021345, 6e-4),
		"2.004e-6":               Meaningful(2.00412e-6, 1e-8),
		"3.000":                  Meaningful(3, 0.01),
		"0":                      Meaningful(1e-9, 1e-3),
		"1.23e6":                 Meaningful(1234567, 2e5),
		"1.5e-7":                 Number(1.5e-7, 3),
		"-1.2e8":                 Within(-123456789, 6),
		"3.1ms":                  Duration(3141 * time.Microsecond),
		"3m05s":                  Duration(185 * time.Second),
		"a, b, c and 2 more":     List([]string{"a", "b", "c", "d", "e"}),
		`./a {x} 'it'\''s' '$b'`: Command("./a", "{x}", "it's", "$b"),
		"red title":              OneLine("\x1b[31mred\x1b[0m\n\x1b]0;evil\atitle\u202e"),
		"b|c":                    strings.Join(LastLines("a\r\nb\n\nc\n", 2), "|"),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCleanLeavesNoControlCharacter(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		if clean := OneLine(string(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes"))); strings.ContainsFunc(clean, unicode.IsControl) {
			t.Fatalf("%q", clean)
		}
	})
}

func TestExactReadsBack(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		v := rapid.Float64().Draw(t, "v")
		if back, err := strconv.ParseFloat(Exact(v), 64); err != nil || back != v {
			t.Fatalf("%v became %s", v, Exact(v))
		}
	})
}
