package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"fdlm/internal/property"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	times, signals := []float64{0, 0.5, 2}, []float64{1.25, -3, 1e-3}
	for name, content := range map[string]string{
		"clean":                 "time,signal\n0,1.25\n0.5,-3\n2,1e-3\n",
		"German sheet":          "sep=;\r\nMessung 3;\r\n;\r\nTIME [s];Signal [\xb5V]\r\n0;1,25\r\n;\r\n0,5;-3\r\n2;1,0E-03\r\n;\r\n",
		"quoted commas":         "\"Time\",\"Signal\"\n\"0\",\"1,25\"\n\"0,5\",\"-3\"\n\"2\",\"0,001\"",
		"units, blanks":         "Run 3 of 12\n time (s)   signal (V)\n ---------  -----\n   0   1.25\n  .5  -3.\n   2   1.0D-03\nend of data\n",
		"commented heading":     "# made by the logger, v2\n# time signal\n0 1.25 # warm\n#0.2 9\n0.5 -3\n2 0.001\n",
		"row of units":          "time\tsignal\n(s)\t(V)\n0\t1,25\n0,5\t\u22123\n2\t0,001\n",
		"no units":              "time,signal\n,-\n0,1.25\n0.5,-3\n2,0.001\n",
		"sums":                  "time,signal\n0,1.25\n0.5,-3\n2,0.001\nTotal,-1.749\nMean:,-0.583\n",
		"wide digits":           "time,signal\n０,１．２５\n０．５,－３\n２,０．００１\n",
		"aligning tabs":         "time\t\tsignal\n0\t\t1.25\n0.5\t-3\n2\t\t0.001\n",
		"markdown":              "| time | signal |\n|---|---|\n| 0 | 1.25 |\n| 0.5 | -3 |\n| 2 | 0.001 |\n",
		"pandas":                ",time,signal\n0,0,1.25\n1,0.5,-3\n2,2,0.001\n",
		"labels, closing comma": "sample,time,signal,note,\nwell A,0,1.25,,\nwell B,0.5,-3,\"odd, but kept\",\nwell C,2,0.001,,\n",
		"metadata":              "Temperature,25\nOperator,lab 2\n2026,12\n\ntime,signal\n0,1.25\n0.5,-3\n2,0.001\n\n\n\n",
		"broken heading":        "\"time\n(s)\",signal / V\r0, 1.25\r0.5, -3\r2, 0.001\r",
		"blanks, commas":        "time signal\n0 1,25\n0,5 -3\n2 0,001\n",
		"spaced names":          "time in s    signal in V\n0 1.25\n0.5 -3\n2 0.001\n",
	} {
		for _, choice := range []Choice{{}, {Observed: "signal", Against: "time"}} {
			d, err := Parse("d.csv", []byte(content), choice)
			if err != nil || !slices.Equal(d.Observed.Values, signals) || !slices.Equal(d.Against.Values, times) {
				t.Errorf("%s with %v: %+v, %v", name, choice, d, err)
			}
		}
	}
}

func TestColumns(t *testing.T) {
	for _, c := range []struct {
		content string
		choice  Choice
		want    []float64
	}{
		{"y\n1,5\n2,25\n", Choice{}, []float64{1.5, 2.25}},
		{"n,y\n1,5\n2,25\n", Choice{}, []float64{5, 25}},
		{"3\n4\n", Choice{}, []float64{3, 4}},
		{"t,T\n1,5\n2,25\n", Choice{Observed: "t"}, []float64{1, 2}},
		{"t,T (K)\n1,5\n2,25\n", Choice{Observed: "T"}, []float64{5, 25}},
		{"1.5 2 3\n4 5 6\n", Choice{Observed: "2", Sigma: "3"}, []float64{2, 5}},
		{"t;y\n1;1.234,5\n2;2,500\n", Choice{}, []float64{1234.5, 2.5}},
		{"t,y\n1,\"1,234.5\"\n2,2.500\n", Choice{}, []float64{1234.5, 2.5}},
		{"t,y,other\n1,2,\n2,3,NA\n3,4,7\n", Choice{Observed: "y"}, []float64{2, 3, 4}},
	} {
		d, err := Parse("d.csv", []byte(c.content), c.choice)
		if err != nil || !slices.Equal(d.Observed.Values, c.want) {
			t.Errorf("%q: %+v, %v", c.content, d, err)
		}
	}
}

func TestWhatIsWrongIsNamed(t *testing.T) {
	for _, c := range []struct {
		content string
		choice  Choice
		want    string
	}{
		{"t,y\n0,\n1,2.5\n2,3\n", Choice{}, "d.csv:2: y has no value"},
		{"0,NA\n1,2.5\n2,3\n", Choice{}, "d.csv:1: column 2 has no value"},
		{"t,y\n0,1.5\n\n1,#N/A\n2,3\n", Choice{}, "d.csv:4: y has no value"},
		{"y\n1.5\n#DIV/0!\n3\n", Choice{}, "d.csv:3: y has no value"},
		{"y\n1.5\n3\nNaN\n", Choice{}, "d.csv:4: y has no value"},
		{"y\nNaN\n1.5\n3\n", Choice{}, "d.csv:2: y has no value"},
		{"t,y\n0,1.5\n1,<0.1\n2,3\n", Choice{}, `d.csv:3: y is "<0.1"`},
		{"t,y\n0,1.5\n1,2,5\n2,3\n", Choice{}, "d.csv:3: this row has 3 cells"},
		{"t y\n0 1.5\n1\n2 3\n3 4\n", Choice{}, "d.csv:3: this row has 1 cell"},
		{"1,5\n2,7\n", Choice{}, "d.csv:1: the commas"},
		{"t,y\n0,5,1,25\n1,5,2,75\n", Choice{Observed: "2"}, "d.csv:2: the commas"},
		{"t;y\n0,5;1.250\n1,5;1.900\n", Choice{}, "d.csv:2: y is 1.250, which may"},
		{"t,y,s\n0,1,0.5\n1,2,0\n", Choice{Sigma: "s"}, "d.csv:3: s is 0"},
		{"t,y,s\n0,1,0.5\n", Choice{}, "observed must say which column of d.csv holds the measured values, by its name or number: 1 t, 2 y, 3 s"},
		{"x,sigma\n1,0.5\n", Choice{}, "observed must say"},
		{"y (a),y (b)\n1,0.5\n", Choice{Observed: "y"}, "fits several columns of d.csv:1"},
		{"t,y\n1,0.5\n", Choice{Observed: "3"}, `"3" is no column`},
		{"PK\x03\x04\x14\x00\x06\x00x", Choice{}, "save the sheet as CSV"},
		{"t,y\n", Choice{}, "has no rows of numbers"},
		{strings.Repeat("1\n", MaxRows+1), Choice{}, "the limit is 1000000"},
	} {
		if _, err := Parse("d.csv", []byte(c.content), c.choice); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: %v, want %q", c.content, err, c.want)
		}
	}
}

func TestAnyWayOfSavingGivesTheSameValues(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-1e6, 1e6), 1, 12).Draw(t, "values")
		sep := rapid.SampledFrom([]string{",", ", ", ";", "\t", " ", "   ", "|"}).Draw(t, "separator")
		hasCommas := !strings.Contains(sep, ",") && rapid.Bool().Draw(t, "decimal commas")
		lines := []string{rapid.SampledFrom([]string{"", "Decay at 25 °C", "# run 7", "Probe 3, Tag 2"}).Draw(t, "title"), "Time (µs)" + sep + "Signal [V]"}
		for k, v := range values {
			line := fmt.Sprintf("%.2f%s%s", float64(k)/4, sep, strconv.FormatFloat(v, 'g', -1, 64))
			if hasCommas {
				line = strings.ReplaceAll(line, ".", ",")
			}
			lines = append(lines, line)
			if rapid.Bool().Draw(t, "empty row") {
				lines = append(lines, sep)
			}
		}
		content := []byte(strings.Join(lines, rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end")))
		switch rapid.IntRange(0, 3).Draw(t, "encoding") {
		case 1:
			content, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(content)
		case 2:
			content, _ = charmap.Windows1252.NewEncoder().Bytes(content)
		case 3:
			content = append([]byte("\ufeff"), content...)
		}
		if d, err := Parse("d.csv", content, Choice{Observed: "signal"}); err != nil || !slices.Equal(d.Observed.Values, values) {
			t.Fatalf("%q gave %v, %v", lines, d.Observed.Values, err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("title\nt;y\n0,5;1\n"), "y")
	f.Add([]byte("# t y\n\"a\nb\" 1 NA\n"), "")
	f.Add([]byte("a,1\n\n0,1\ncontrol,2 mV\n1,\n2,1.070\nMean,3\n"), "2")
	f.Add([]byte("\"t\" \"y\"\n\"1\" 0 1\n\"2\" 1 <3\nt y\n3 4\nSD 1 2 3\n"), "")
	f.Add([]byte("NA;1.070\n1.070;Total\nt;4mV\nMean;\"\n1±2;2\n"), "")
	f.Add([]byte("3;#\ny;4mV\n4mV;#\n2;Mean\n"), "1")
	f.Fuzz(func(t *testing.T, content []byte, observed string) {
		for _, choice := range []Choice{{}, {SkipMissing: true, Sigma: "1"}, {Lines: "2-3,5-"}, {Separator: blanks, Decimal: Comma}} {
			choice.Observed = observed
			d, err := Parse("d.csv", content, choice)
			_, isChoice := errors.AsType[*ChoiceError](err)
			if err == nil && !d.IsWhole() || err != nil && !isChoice && !strings.HasPrefix(err.Error(), "d.csv") {
				t.Fatalf("%+v, %v", d, err)
			}
		}
	})
}
