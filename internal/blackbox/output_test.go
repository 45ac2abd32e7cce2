package blackbox

import (
	"regexp"
	"runtime"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/property"
	"fdlm/internal/text"
)

func read(spec Spec, chunks ...string) reading {
	finder := newValueFinder(spec)
	for _, chunk := range chunks {
		_, _ = finder.Write([]byte(chunk))
	}
	return finder.result("printed")
}

func pattern(expression string) Spec { return Spec{Pattern: regexp.MustCompile("(?m)" + expression)} }

func TestValuesAreRead(t *testing.T) {
	for _, c := range []struct {
		spec   Spec
		output string
		want   float64
	}{
		{Spec{}, "0.97D+02\n", 97},
		{Spec{}, "  0.25-101\n", 2.5e-102},
		{Spec{}, ".5E-02", 0.005},
		{Spec{}, "1.\n", 1},
		{Spec{}, "\ufeff+4\r\n", 4},
		{Spec{}, "\u22121.5\n", -1.5},
		{Spec{}, "\x1b[32m42\x1b[0m\r\ndone in 3 s\n2024-12\n0x10\n1_000\n", 42},
		{Spec{}, "10%\r50%\r7\n", 7},
		{Spec{}, "********\nnan\n5\n", 5},
		{Spec{}, strings.Repeat("9", 3*longestLine) + " ok\n6\n", 6},
		{Spec{Column: 2}, "t y z\n1 2 3\n4 5D0 6\nend of 2 rows\n", 5},
		{Spec{Column: -1}, "1.5,2.5,3.5\r\n", 3.5},
		{Spec{Column: 2}, "1, 2; nan\n", 2},
		{pattern(`cost = (\S+)`), "cost = 1\n\x1b[1mcost\x1b[0m = 2D1\r\nbye\n", 20},
		{pattern(`^Result:\n *(\S+)$`), "Result:\r\n  3\r\n", 3},
		{pattern(`,([\d.]+)$`), "1.5,2.5\n", 2.5},
		{pattern(`f=([\d.]+)`), "f=8.5,9.5\n" + strings.Repeat("filler\n", patternWindow), 8.5},
	} {
		if got := read(c.spec, c.output); got != (reading{value: c.want}) {
			t.Errorf("%.60q: got %+v, want %v", c.output, got, c.want)
		}
	}
}

func TestValuesAreNeverGuessed(t *testing.T) {
	for _, c := range []struct {
		spec         Spec
		output, want string
	}{
		{Spec{}, "", "no line that holds one number"},
		{Spec{}, "f = 3\n1 2\n", "no line that holds one number"},
		{Spec{}, "3\n********\n", "********"},
		{Spec{}, "3\n-nan(ind)\n", "nan"},
		{Spec{}, "3\n+Infinity\n", "Infinity"},
		{Spec{}, "3\n1e999\n", "overflows"},
		{Spec{}, "3\n97,5\n", "comma"},
		{Spec{}, "3\n-1,5E-03\n", "comma"},
		{Spec{}, "3\n1.234,5\n", "comma"},
		{Spec{Column: 1}, "97,5\n", "comma"},
		{Spec{Column: 1}, "97,5 3,25\n", "comma"},
		{Spec{Column: 3}, "1 2 3\n4 5\n", "no column 3"},
		{pattern(`f=(\S+)`), "g=3\n", "nothing that matches f="},
		{pattern(`f=(\S+)`), "f=3\nf=oops\n", "no number"},
		{pattern(`f=(\d+)`), "f=97,5\n", "comma"},
		{pattern(`f=([\d.]+)`), "f=0.97D+02\n", "part of a number"},
		{pattern(`([\d.]+)$`), "f = -2.5\n", "part of a number"},
		{pattern(`([\d.]+)$`), "f = 97,5\n", "part of a number"},
	} {
		if got := read(c.spec, c.output); !strings.Contains(got.problem, c.want) {
			t.Errorf("%q: got %+v, want %q", c.output, got, c.want)
		}
	}
}

func TestAnyNumberSurvivesAnySplit(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		want := rapid.Float64().Draw(t, "value")
		output := "1\r\nf:\r\n\x1b[1m" + text.Exact(want) + "\x1b[0m\r\nbye"
		cut := rapid.IntRange(0, len(output)).Draw(t, "cut")
		for _, spec := range []Spec{{}, {Column: 1}, pattern(`f:\n(\S+)`)} {
			if got := read(spec, output[:cut], output[cut:]); got != (reading{value: want}) {
				t.Fatalf("%+v", got)
			}
		}
	})
}

func TestEndlessOutputTakesBoundedMemory(t *testing.T) {
	for _, chunk := range []string{strings.Repeat("x", 1<<15), strings.Repeat("step 1 of many\n", 1<<11)} {
		for _, spec := range []Spec{{}, pattern(`f=(\S+)`)} {
			finder, end, data := newValueFinder(spec), &tail{}, []byte(chunk)
			for range 1 << 10 {
				_, _ = finder.Write(data)
				_, _ = end.Write(data)
			}
			var memory runtime.MemStats
			runtime.GC()
			if runtime.ReadMemStats(&memory); memory.HeapAlloc > 16<<20 || len(end.String()) != tailSize {
				t.Errorf("%d bytes are held after 32 MB of output", memory.HeapAlloc)
			}
			runtime.KeepAlive(finder)
		}
	}
}
