package output

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/property"
)

func TestResponsesGoByTheirNames(t *testing.T) {
	for _, output := range []string{
		"stress,mass\n-2,1.5\n",
		"# Stress (Pa)   Mass [kg]\n  ----  ----\n 9 9\n -2  1.5\n",
		"\"stress\" \"mass\"\n(Pa) (kg)\n-2 1.5\n",
		"step stress mass\n1 9 9\n2 -2 1.5\n",
		"stress mass\n9 9\nsolving\n-2 1.5\n",
		"mass = 1.5\nstress = -2\n\nIndex   v(out)\n--------------\n0\t7\n1\t8\n",
		"mass 1.5\nstress -2\n",
		"mass (kg) = 1.5\nstress [N/mm2]: -2\n",
		"MASS = 1.5\nStress = -2\n",
		"Total mass ....... 1.5 kg\nmaximum stress is -2.\nmass 3 of 10\n",
		"step 4 mass 1.5 stress -2\n",
		"mass,1.5\nstress,-2\n",
		"| mass | 1.5 |\n| stress | -2 |\n",
		"1.5 MASS -2 STRESS\n",
		"mass =\n\n    1.5000\n\nstress =\n\n    -2\n\n",
		"$stress\n[1] -2\n\n$mass\n[1] 1.5\n\n",
		"[1] \"mass 1.5\"\n[1] \"stress -2\"\n",
		"[1]  1.5 -2.0\n",
		"[np.float64(1.5), np.float64(-2.0)]\n",
		"   1.0e+03 *\n\n    0.0015   -0.0020\n\n",
		"1.5\n-2\n",
		"mass = 1.5004\n1.5 -2\n",
		" 0.150E+01-0.200E+01\n",
	} {
		if got := read(named("mass,stress"), output); !slices.Equal(got.Values, []float64{1.5, -2}) || got.Doubt != "" {
			t.Errorf("%q: %+v", output, got)
		}
	}
}

func TestNamesThatDisagreeAreTold(t *testing.T) {
	for output, want := range map[string]string{
		"stress weight\n7 8\n":             "other columns",
		"MASS = 1.5\n7 8\n":                "by name",
		"mass 1,5\nstress 2\n":             "comma",
		"mass 1 234.5\nstress 2\n":         "no number for mass",
		"mass 12:30\nstress 2\n":           "no number for mass",
		"old mass 1\nnew mass 2\nstress 2": "in full",
		"1\n2\n3\n":                        "gave 3 numbers",
	} {
		if got := read(named("mass,stress"), output); !strings.Contains(got.Problem+got.Doubt, want) {
			t.Errorf("%q: %+v", output, got)
		}
	}
	if got := read(named("mass,stress"), "stress,mass\n1,2\n14,5\n"); !slices.Equal(got.Values, []float64{5, 14}) {
		t.Errorf("%+v", got)
	}
	if got := read(named("t,T"), "T 5\nt 6\n"); got.Problem == "" && !slices.Equal(got.Values, []float64{6, 5}) {
		t.Errorf("%+v", got)
	}
}

func TestAListIsReadToItsEnd(t *testing.T) {
	want := []float64{1500, -2, 3, 4, 5}
	for _, output := range []string{
		"r = [1500.  -2.\n 3.  4.\n 5.]\n",
		"[[1500.]\n [-2.]\n [3.]\n [4.]\n [5.]]\n",
		"array([1500., -2., 3.,\n       4., 5.], dtype=float32)\n",
		"tensor([1500., -2., 3., 4., 5.], grad_fn=<AddBackward0>)\n",
		"[np.float64(1500.0), np.float64(-2.0), 3, np.int64(4), 5]\n",
		"[1] 1500   -2    3\n[4]    4    5\n",
		"     [,1]\n[1,] 1500\n[2,]   -2\n[3,]    3\n[4,]    4\n[5,]    5\n",
		"c(1500, -2, 3,\n4, 5)\n",
		`{"steps": 12, "prey": [1500, -2, 3, 4, 5]}`,
		"{\n \"prey\": [\n  1500,\n  -2,\n  3,\n  4,\n  5\n ]\n}\n",
		"r =\n\n   1.0e+03 *\n\n  Columns 1 through 3\n\n    1.5000   -0.0020    0.0030\n\n  Columns 4 through 5\n\n    0.0040    0.0050\n\n",
		" Columns 1 through 4:\n\n   1500  -2  3  4\n\n Column 5:\n\n   5\n",
		"   1.0e+03 *\n\n    9.0000    9.0000\n\n1500 -2 3 4 5\n",
		"   1500.0000     -2.0000      3.0000\n      4.0000      5.0000\n",
		"   1.0e+03 *\n\n    1.5000\n   -0.0020\n    0.0030\n    0.0040\n    0.0050\n\n",
		"x = [7, 8]\n1500 -2 3 4 5\n",
	} {
		for _, rows := range []int{0, len(want)} {
			if got := read(Format{IsList: true, Rows: rows, Parameters: 2}, "step 1 (of 2)\n", output); !slices.Equal(got.Values, want) {
				t.Errorf("%q for %d rows: %+v", output, rows, got)
			}
		}
	}
}

func TestWhatChoosesAmongLists(t *testing.T) {
	const two = `{"t": [0, 1, 2], "prey": [7, 8, 9]}`
	for _, c := range []struct {
		format       Format
		output, want string
	}{
		{Format{}, two, "choose among t and prey, as with --list prey"},
		{Format{Label: "prey"}, two, "[7 8 9]"},
		{Format{Label: "fox"}, two, "no list in brackets with the label fox"},
		{Format{Rows: 3, Observed: "Prey (n)"}, two, "[7 8 9]"},
		{Format{Rows: 3, Against: "t"}, two, "[7 8 9]"},
		{Format{Rows: 6}, two, "[0 1 2 7 8 9]"},
		{Format{}, "42\nr = [7, 8, 9]\n", "[42]The program prints a list in brackets, and only its last line, of 1 number, is taken. If the list is meant, add --list r"},
		{Format{Rows: 3}, "42\nr = [7, 8, 9]\n", "[7 8 9]"},
		{Format{Rows: 3}, "0.5 2\n7\n8\n9\n", "[7 8 9]"},
		{Format{Rows: 4}, "0 1\n1 2\n2 3\n3 4\n", "[3 4]"},
		{Format{}, "1 2 3\n4 5 6\n", "--responses r1..r6"},
		{Format{}, "[[0 7]\n [1 8]]\n", "--column 2"},
		{Format{Column: 2}, "[[0 7]\n [1 8]]\n", "[7 8]"},
		{Format{Parameters: 3}, "1.000000 2.000000 3.000000\n7.000000 8.000000\n", "[7 8]"},
		{Format{}, "         1     0.50000     0.25000\n         2     0.40000     0.15000\n   7.00000     8.00000\n", "[7 8]"},
		{Format{Rows: 2, Skipped: []int{1}}, "7 nan 9\n", "[7 9]"},
		{Format{Rows: 2, Skipped: []int{1}}, "7 9\n", "[7 9]"},
		{Format{Rows: 2, Skipped: []int{1}, Responses: []string{"a"}}, "7 9 1\n", "[1 7 9]"},
		{Format{Rows: 2, Skipped: []int{1}, Responses: []string{"a"}}, "a = 1\n7 8 9\n", "[1 7 9]"},
	} {
		c.format.IsList = true
		if r := read(c.format, c.output); !strings.Contains(fmt.Sprint(r.Values)+r.Problem+r.Doubt, c.want) {
			t.Errorf("%q with %+v: %+v", c.output, c.format, r)
		}
	}
}

func TestNOMADsDrivers(t *testing.T) {
	for _, output := range []string{"1.5\n-1\n4\n", "1.5 - nan\n", "solving\n1.5\n-1 4\n"} {
		if r := read(Format{IsDriver: true}, output); !slices.Equal(r.Values, []float64{1.5}) || !strings.Contains(r.Doubt, "f,r2,r3") {
			t.Errorf("%q: %+v", output, r)
		}
	}
	format := Format{IsDriver: true, Responses: []string{"f", "extra", "c"}, MayLack: []bool{false, true, false}}
	if r := read(format, "1.5\n-\n4\n"); len(r.Values) != 3 || !math.IsNaN(r.Values[1]) || r.Values[2] != 4 {
		t.Errorf("%+v", r)
	}
	if r := read(format, "1.5 2 -\n"); !strings.Contains(r.Problem, "for c gave -") {
		t.Errorf("%+v", r)
	}
}

func TestAWorkersAnswers(t *testing.T) {
	for _, c := range []struct {
		format      Format
		lines, want string
	}{
		{named("a,b"), "nan|****|1 2", "[gave nan instead of its numbers [1 2]]"},
		{named("a,b"), "b a|1 2|solving|3 4", "[[2 1] [4 3]]"},
		{named("a,b"), "A 1 B 2|1 2", "[[1 2]]"},
		{Format{IsList: true}, "x = [7, 8]|[1 2| 3 4| 5]|at (1, 2|6 7", "[[1 2 3 4 5] [6 7]]"},
		{Format{IsList: true, Rows: 3}, `x = [7, 8]|{"y": [1, 2, 3]}`, "[[1 2 3]]"},
		{Format{IsList: true, Label: "r"}, "x = [7, 8]|r = [1 2| 3]", "[[1 2 3]]"},
	} {
		var got []string
		answers := NewAnswers(c.format)
		for line := range strings.SplitSeq(c.lines, "|") {
			if r, isAnswer := answers.Read(line); isAnswer {
				got = append(got, strings.TrimPrefix(fmt.Sprint(r.Values), "[]")+r.Problem)
			}
		}
		if fmt.Sprint(got) != c.want {
			t.Errorf("%s: %v", c.lines, got)
		}
	}
}

// printers write a list's words, that many to a line, as those programs do.
var printers = map[string]func(lines [][]string) string{
	"NumPy":    joined("[", " ", "\n ", "]"),
	"labelled": joined("residuals = [", " ", "\n ", "]"),
	"repr":     joined("array([", ", ", ",\n       ", "])"),
	"JSON":     joined(`{"ok": true, "r": [`, ", ", ",\n", "]}"),
	"scalars":  joined("[np.float64(", "), np.float64(", "),\n np.float64(", ")]"),
	"column":   joined("[[", "]\n [", "]\n [", "]]"),
	"bare":     joined("", " ", "\n", ""),
	"Fortran": func(lines [][]string) (out string) {
		for _, line := range lines {
			for _, word := range line {
				out += fmt.Sprintf("%26s", word)
			}
			out += "\n"
		}
		return out
	},
	"R": func(lines [][]string) (out string) {
		for k, line := range lines {
			out += fmt.Sprintf("%5s %s\n", fmt.Sprintf("[%d]", 1+k*len(lines[0])), strings.Join(line, " "))
		}
		return out
	},
	"MATLAB": func(lines [][]string) (out string) {
		for k, line := range lines {
			out += fmt.Sprintf("  Columns %d through %d\n\n   %s\n\n", 1+k*len(lines[0]), k*len(lines[0])+len(line), strings.Join(line, "   "))
		}
		return out
	},
}

func joined(opening, between, lineBreak, closing string) func([][]string) string {
	return func(lines [][]string) string {
		var rows []string
		for _, line := range lines {
			rows = append(rows, strings.Join(line, between))
		}
		return opening + strings.Join(rows, lineBreak) + closing + "\n"
	}
}

// TestAListIsReadExactlyOrWithADoubt allows a doubt only for bare lines of an unknown count, which could be a table.
func TestAListIsReadExactlyOrWithADoubt(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Float64Range(-1e4, 1e4), 2, 40).Draw(t, "values")
		var words []string
		for _, v := range want {
			words = append(words, strconv.FormatFloat(v, 'g', -1, 64))
		}
		style := rapid.SampledFrom([]string{"NumPy", "labelled", "repr", "JSON", "scalars", "column", "bare", "Fortran", "R", "MATLAB"}).Draw(t, "style")
		log := rapid.SampledFrom([]string{"", "Solver 2.1 (build 7)\n", "[info] step [3] took 0.2 s\n", "done\n\n"})
		lines := slices.Collect(slices.Chunk(words, rapid.IntRange(1, 8).Draw(t, "per line")))
		output := log.Draw(t, "before") + printers[style](lines) + log.Draw(t, "after")
		format := Format{IsList: true, Rows: rapid.SampledFrom([]int{0, len(want)}).Draw(t, "rows")}
		got := read(format, output)
		mayDoubt := format.Rows == 0 && (style == "bare" || style == "Fortran")
		if !slices.Equal(got.Values, want) && !(mayDoubt && got.Doubt != "") {
			t.Fatalf("%s\ngave %+v", output, got)
		}
	})
}

func FuzzList(f *testing.F) {
	for _, seed := range []string{"r = [1 2\n 3]\n", "[1] 1 2\n[3] 3\n", " 1.0e+03 *\n\n Columns 1 through 2\n\n 1 2\n", "[[1 2]\n [3 4]]", "b a\n1 2\n", "$a\n[1,] 1\n"} {
		f.Add(seed)
	}
	formats := []Format{
		{IsList: true}, {IsList: true, Rows: 2, Skipped: []int{0}}, {IsList: true, Column: 2}, {IsList: true, Label: "r"},
		{IsList: true, IsDriver: true}, {IsList: true, Rows: 2, Responses: []string{"a"}}, named("a,b"),
	}
	f.Fuzz(func(t *testing.T, output string) {
		for _, format := range formats {
			readings, answers := []Reading{read(format, output)}, NewAnswers(format)
			for line := range strings.SplitSeq(output, "\n") {
				if r, isAnswer := answers.Read(line); isAnswer {
					readings = append(readings, r)
				}
			}
			for _, r := range readings {
				if (r.Problem == "") == (len(r.Values) == 0) || slices.ContainsFunc(r.Values, func(v float64) bool { return math.IsNaN(v - v) }) {
					t.Fatalf("%+v gave %+v", format, r)
				}
			}
		}
	})
}

func BenchmarkList(b *testing.B) {
	for _, style := range []string{"NumPy", "bare", "scalars"} {
		for _, count := range []int{MaxListed / 10, MaxListed} {
			output := printers[style](slices.Collect(slices.Chunk(slices.Repeat([]string{"-1.2345678e-03"}, count), 5)))
			b.Run(fmt.Sprint(style, "/", count), func(b *testing.B) {
				for b.Loop() {
					if r := read(Format{IsList: true, Rows: count}, output); len(r.Values) != count {
						b.Fatal(r.Problem)
					}
				}
			})
		}
	}
}
