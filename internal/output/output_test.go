package output

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/shlex"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"fdlm/internal/property"
	"fdlm/internal/text"
)

func read(format Format, chunks ...string) Reading {
	finder := NewFinder(format)
	for _, chunk := range chunks {
		_, _ = finder.Write([]byte(chunk))
	}
	return finder.Result()
}

func pattern(expression string) Format {
	return Format{Pattern: regexp.MustCompile("(?m)" + expression)}
}

func named(names string) Format { return Format{Responses: strings.Split(names, ",")} }

func inUTF16(s string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(s)
	return encoded
}

func TestValuesAreRead(t *testing.T) {
	for _, c := range []struct {
		format Format
		output string
		want   float64
	}{
		{Format{}, "0.97D+02\n", 97},
		{Format{}, "  0.25-101\n", 2.5e-102},
		{Format{}, ".5E-02", 0.005},
		{Format{}, "1.\n", 1},
		{Format{}, "\ufeff+4\r\n", 4},
		{Format{}, "\u22121.5\n", -1.5},
		{Format{}, "\x1b[32m42\x1b[0m\r\ndone in 3 s\n2024-12\n0x10\n1_000\n", 42},
		{Format{}, "10%\r50%\r7\n", 7},
		{Format{}, "********\nnan\n5\n", 5},
		{Format{}, strings.Repeat("9", 3*longestLine) + " ok\n6\n", 6},
		{Format{Column: 2}, "t y z\n1 2 3\n4 5D0 6\nend of 2 rows\n", 5},
		{Format{Column: -1}, "1.5,2.5,3.5\r\n", 3.5},
		{Format{Column: 2}, "1, 2; nan\n", 2},
		{Format{Column: 3}, "2\t\t1.2\t0.2\n", 1.2},
		{Format{Column: 3}, "2;;1.2;0.2\n", 1.2},
		{Format{Column: 3}, "2,,1.2,0.2\n", 1.2},
		{Format{Column: 3}, "2, , 1.2, 0.2\n", 1.2},
		{Format{Column: 2}, ";1.2;0.2\n", 1.2},
		{Format{Column: 2}, "n\tf\tg\n\t1.2\t0.2\n", 1.2},
		{Format{Column: 1}, "\t1.2\t0.2\n", 1.2},
		{Format{Column: -1}, "0\t1.2\t0.2\t\n", 0.2},
		{Format{Column: 2}, "1,234.5\n", 234.5},
		{Format{Column: 1}, "step,f\n1,234.5\n", 1},
		{Format{}, inUTF16("log\r\n\u22121.5\r\n", unicode.LittleEndian, unicode.UseBOM), -1.5},
		{Format{}, inUTF16("1.5\n", unicode.LittleEndian, unicode.IgnoreBOM), 1.5},
		{Format{}, inUTF16("1.5\n", unicode.BigEndian, unicode.IgnoreBOM), 1.5},
		{Format{}, inUTF16("7", unicode.BigEndian, unicode.UseBOM), 7},
		{Format{}, "7", 7},
		{pattern(`f=(\S+)`), "f=\u22122.5\n", -2.5},
		{pattern(`cost = (\S+)`), "cost = 1\n\x1b[1mcost\x1b[0m = 2D1\r\nbye\n", 20},
		{pattern(`^Result:\n *(\S+)$`), "Result:\r\n  3\r\n", 3},
		{pattern(`,([\d.]+)$`), "1.5,2.5\n", 2.5},
		{pattern(`f=([\d.]+)`), "f=8.5,9.5\n" + strings.Repeat("filler\n", patternWindow), 8.5},
	} {
		if got := read(c.format, c.output); !slices.Equal(got.Values, []float64{c.want}) {
			t.Errorf("%.60q: got %+v, want %v", c.output, got, c.want)
		}
	}
}

func TestValuesAreNeverGuessed(t *testing.T) {
	for _, c := range []struct {
		format       Format
		output, want string
	}{
		{Format{}, "", "no line that holds one number"},
		{Format{}, "f = 3\n1 2\n", "no line that holds one number"},
		{Format{}, "3\n********\n", "********"},
		{Format{}, "3\n-nan(ind)\n", "nan"},
		{Format{}, "3\n+Infinity\n", "Infinity"},
		{Format{}, "3\n1e999\n", "overflows"},
		{Format{}, "3\n97,5\n", "comma"},
		{Format{}, "3\n-1,5E-03\n", "comma"},
		{Format{}, "3\n1.234,5\n", "comma"},
		{Format{Column: 1}, "97,5\n", "comma"},
		{Format{Column: 1}, "97,5 3,25\n", "comma"},
		{Format{Column: 3}, "1 2 3\n4 5\n", "no column 3"},
		{Format{Column: 2}, "2;;1.2\n", "empty"},
		{Format{Column: -1}, "1;2;3\n4;5;\n", "empty"},
		{Format{Column: 1}, "1,234.5\n", "grouped"},
		{Format{Column: -1}, "1.234,5\n", "grouped"},
		{Format{}, "3\n\u20132.5\n", "dash"},
		{Format{}, "3\n1'234.5\n", "grouped"},
		{pattern(`([\d.]+)$`), "f = \u22122.5\n", "part of a number"},
		{pattern(`([\d.]+)\]`), "[-2.5]\n", "part of a number"},
		{pattern(`([\d.]+)$`), "f = 1,234.5\n", "part of a number"},
		{pattern(`f = ([\d.]+)`), "f = 1'234.5\n", "part of a number"},
		{named("a,b,c"), "1 2\n", "none for c"},
		{named("a,b"), "1 2 3\n", "only 2 are named"},
		{named("a,b"), "1 nan\n", "for b gave nan"},
		{named("a,b"), "a = 1\nab = 2\nb_max = 3\n", "no number for b"},
		{named("a"), "a = 1\na = failed\n", "no number"},
		{named("a"), "a = 1,5\n", "comma"},
		{named("a"), "a = 1 234.5\n", "further number"},
		{named("a"), "a = 1.5kg\n", "no number"},
		{named("a"), "1,234.5\n", "comma"},
		{named("a"), `{"a": null}`, "null"},
		{named("a"), `{"a": NaN}`, "NaN"},
		{named("mass"), "initial mass = 1\nfinal mass = 2\n", "in full"},
		{named("loss"), `{"train": {"loss": 1}, "test": {"loss": 2}}`, "in full"},
		{named("loss"), `{'train': {'loss': 1}, 'test': {'loss': 2}}`, "several"},
		{pattern(`f=(\S+)`), "g=3\n", "nothing that matches f="},
		{pattern(`f=(\S+)`), "f=3\nf=oops\n", "no number"},
		{pattern(`f=(\d+)`), "f=97,5\n", "comma"},
		{pattern(`f=([\d.]+)`), "f=0.97D+02\n", "part of a number"},
		{pattern(`([\d.]+)$`), "f = -2.5\n", "part of a number"},
		{pattern(`([\d.]+)$`), "f = 97,5\n", "part of a number"},
	} {
		if got := read(c.format, c.output); !strings.Contains(got.Problem, c.want) {
			t.Errorf("%q: got %+v, want %q", c.output, got, c.want)
		}
	}
}

func TestResponsesAreRead(t *testing.T) {
	for _, output := range []string{
		"9 9\n1.5 -2\n7\n1 2 3\n",
		"1.5,-2\n",
		"1.5\t-2\r\n",
		"[1.5, -2]\n",
		"stress: 9\nstress : -2 Pa\nmass = 1.5 kg\ntotal mass = 4\nmax_stress = 8\n",
		"step 3: mass=1.5,stress=-2;\n",
		"Result: mass = 1.5 stress = -2\n",
		"The final mass = 1.5.\n(stress=-2)\n",
		"  -2.0e0 stress\n  1.5 mass\n",
		`INFO {"note": "mass: 7", "stress": -2, "out": {"mass": 1.5}}`,
		"{\n  \"mass\": 1.5,\n  \"parts\": [\n 3,\n 4\n ],\n \"old\": {\n \"mass\": 3\n },\n  \"stress\": -2\n}\n",
		`{'mass': 1.5, 'stress': -2}`,
		"{\nmass = 1.5\nstress = -2\n",
	} {
		if got := read(named("mass,stress"), output); !slices.Equal(got.Values, []float64{1.5, -2}) {
			t.Errorf("%q: %+v", output, got)
		}
	}
}

func TestDakotaResults(t *testing.T) {
	for _, c := range []struct {
		format     Format
		file, want string
	}{
		{named("a,b"), "1 f\n2 c1\n[ 3 4 ]\n", "[1 2]"},
		{named("a,b"), "2 b\n1 a\n", "[1 2]"},
		{named("a,b"), "1 2", "[1 2]"},
		{named("a,b"), "2 b\n3 c\n", "no number for a"},
		{named("a,b"), "1 a\n", "none for b"},
		{Format{}, "1 area\n2 g1\n", "--responses area,g1"},
		{Format{}, "1 f\n[ 3 4 ]\n", "{[1]   false}"},
		{Format{}, "FAIL\n", "reported a failure"},
	} {
		if got := fmt.Sprint(c.format.ReadDakota(strings.NewReader(c.file))); !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.file, got, c.want)
		}
	}
}

func TestAChoiceAmongNumbersIsTold(t *testing.T) {
	for want, r := range map[string]Reading{
		"two numbers":          read(Format{}, "1.5\n0.02\n"),
		"--responses f,r2":     read(Format{Column: 1, IsDriver: true}, "1.5 -1\n"),
		"--responses f,r2,r3,": read(Format{Column: 1, IsDriver: true}, "1.5\n-1\n4\n"),
		"by name":              read(named("a"), "a = 1.5\n42\n"),
	} {
		if !strings.Contains(r.Doubt, want) || r.Problem != "" {
			t.Errorf("%+v, want %q", r, want)
		}
	}
}

var proposedFlag = regexp.MustCompile(`: (--.*) would read`)

func TestTheProposedFlagWorksOnOtherValuesToo(t *testing.T) {
	for _, layout := range []string{
		"[%s]", "[1] %s", "ans = %s", "ans =    %s", "np.float64(%s)", "tensor(%s)", "tensor([%s], device='cuda:0')", `{"loss": %s}`,
		"%s 17", "step 12 cost %s", "Final error: %s (12 steps)", "<f>%s</f>", "%s obj_fn", "The answer is %s.", "(%s,)",
	} {
		problem := read(Format{}, "Solver v2.1\n", fmt.Sprintf(layout, "1.25")).Problem
		match := proposedFlag.FindStringSubmatch(problem)
		if match == nil {
			t.Errorf("%s: %s", layout, problem)
			continue
		}
		words, _ := shlex.Split(match[1])
		format := named(words[1])
		if words[0] == "--pattern" {
			format = pattern(words[1])
		}
		if got := read(format, "Solver v2.1\n", fmt.Sprintf(layout, "-3e-05")); got.Problem != "" || got.Values[0] != -3e-5 {
			t.Errorf("%s: %s gives %+v", layout, match[1], got)
		}
	}
}

func TestAnyNumbersSurviveAnyLayoutAndSplit(t *testing.T) {
	layouts := []struct {
		format Format
		layout string
		count  int
	}{
		{Format{}, "1\r\n\x1b[1m%[1]s\x1b[0m\r\n", 1}, {Format{Column: 3}, "7;;%s;%s\n", 1}, {pattern(`f:\n(\S+)`), "f:\n%[1]s\n", 1},
		{named("a,b"), "%s %s\n", 2}, {named("a,b"), "b: %[2]s\na = %[1]s\n", 2}, {named("a,b"), "%s a\n%s b\n", 2},
		{named("a,b"), "{\"a\":%s,\"b\":%s}\n", 2}, {named("a,b"), "[%s,%s]\n", 2}, {named("a,b"), "a=%s,b=%s\n", 2},
	}
	property.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Float64(), 2, 2).Draw(t, "values")
		c := rapid.SampledFrom(layouts).Draw(t, "layout")
		log := rapid.StringMatching(`(log [c-m0-9 .,=]{0,12}\n){0,3}`)
		output := "log\n" + log.Draw(t, "before") + fmt.Sprintf(c.layout, text.Exact(want[0]), text.Exact(want[1])) + log.Draw(t, "after")
		if rapid.Bool().Draw(t, "UTF-16") {
			output = inUTF16(output, unicode.LittleEndian, unicode.UseBOM)
		}
		cut := rapid.IntRange(0, len(output)).Draw(t, "cut")
		if got := read(c.format, output[:cut], output[cut:]); !slices.Equal(got.Values, want[:c.count]) {
			t.Fatalf("%q: %+v", output, got)
		}
	})
}

var wholeNumber = regexp.MustCompile(`[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdDqQ][-+]?\d+)?`)

// FuzzFinder holds every value to be one of the whole numbers in the output, wherever that is cut into writes.
func FuzzFinder(f *testing.F) {
	for _, seed := range []string{"1.5\n", "a = 1e3, b: -2\n", "2;;1.2\n", "{\n\"a\": 1,\n\"b\": {\"a\": 2}\n}\n", "f=1,234.5", "\xff\xfe1\x00", "1 a\n2 b\n", "[1, 2]"} {
		f.Add(seed, uint(3))
	}
	formats := []Format{{}, {Column: 2}, {Column: -1, IsDriver: true}, {IsDriver: true}, named("a"), named("a,b"), pattern(`f=([\d.]+)`), pattern(`([\d.]+)$`)}
	f.Fuzz(func(t *testing.T, output string, cut uint) {
		cut %= uint(len(output) + 1)
		var written []float64
		var plain strings.Builder
		lines := NewLines(func(line []byte) { plain.WriteString(strings.ReplaceAll(string(line), "\u2212", "-") + "\n") })
		_, _ = lines.Write([]byte(output))
		lines.Flush()
		for _, word := range wholeNumber.FindAllString(plain.String(), -1) {
			value, _ := ParseNumber(word)
			written = append(written, value)
		}
		// Fortran's exponent without a letter and JSON's escapes are beyond this simple reading.
		isPlain := !regexp.MustCompile(`[\d.][-+]\d{3}|\\`).MatchString(plain.String())
		for _, format := range formats {
			r, dakota := read(format, output), format.ReadDakota(strings.NewReader(output))
			if split := read(format, output[:cut], output[cut:]); !slices.Equal(split.Values, r.Values) {
				t.Fatalf("%+v in one piece, and %+v in two", r, split)
			}
			if (r.Problem == "") != (len(r.Values) == max(1, len(format.Responses))) {
				t.Fatalf("%+v", r)
			}
			for _, value := range slices.Concat(r.Values, dakota.Values) {
				if isPlain && !slices.Contains(written, value) {
					t.Fatalf("%+v read %v, and the numbers are %v", format, value, written)
				}
			}
		}
	})
}

func TestEndlessOutputTakesBoundedMemory(t *testing.T) {
	for _, chunk := range []string{strings.Repeat("x", 1<<15), "{\n" + strings.Repeat("step 1 of many\n", 1<<11)} {
		for _, format := range []Format{{}, pattern(`f=(\S+)`), named("a,b")} {
			finder, data := NewFinder(format), []byte(chunk)
			for range 1 << 10 {
				_, _ = finder.Write(data)
			}
			var memory runtime.MemStats
			runtime.GC()
			if runtime.ReadMemStats(&memory); memory.HeapAlloc > 16<<20 {
				t.Errorf("%d bytes are held after 32 MB of output", memory.HeapAlloc)
			}
			runtime.KeepAlive(finder)
		}
	}
}
