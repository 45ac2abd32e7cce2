package output

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
)

func TestLists(t *testing.T) {
	for _, c := range []struct {
		column int
		output string
		want   []float64
		// words are those of the problem, or of the doubt.
		words string
	}{
		{0, "step 1\n7\n1 -2 3e0\ndone in 3 s\n", []float64{1, -2, 3}, ""},
		{0, "1,2.5,3\n", []float64{1, 2.5, 3}, ""},
		{0, "[ 1.  -2.\n  3.   4.\n  5. ]\n", []float64{1, -2, 3, 4, 5}, ""},
		{0, "[\n 1,\n 2\n]\n", []float64{1, 2}, ""},
		{0, "[info] begin\n1 2\n", []float64{1, 2}, ""},
		{0, "42\n[1, 2]\n", []float64{42}, "list in brackets"},
		{0, "0 1\n1 2\n", []float64{1, 2}, "--column 2"},
		{0, "[1 2 ... 8 9]\n", nil, "left some out"},
		{0, "1 2\n1 nan\n", nil, "as number 2 of 2 gave nan"},
		{0, "1,5 2,5\n", nil, "with a comma"},
		{0, "1,234\n", nil, "with a comma"},
		{0, "none yet\n", nil, "no line that holds only numbers"},
		{2, "0 9\n\nt y\n0 1\n1 2\n", []float64{1, 2}, ""},
		{-1, "2\n0 1\n1 2\n", []float64{1, 2}, ""},
		{1, "0 1\n1 2\n0.25\n", nil, "both 2 and 1 numbers"},
		{3, "0 1\n1 2\n", nil, "no column 3"},
	} {
		finder := NewFinder(Format{IsList: true, Column: c.column})
		_, _ = io.WriteString(finder, c.output)
		r := finder.Result()
		if words := r.Problem + r.Doubt; !slices.Equal(r.Values, c.want) || !strings.Contains(words, c.words) || c.words == "" && words != "" {
			t.Errorf("%q: %+v", c.output, r)
		}
	}
}

func TestAListMayBeFarLongerThanOtherLines(t *testing.T) {
	const count = 100_000
	finder := NewFinder(Format{IsList: true})
	for k := range count {
		fmt.Fprintf(finder, "%.15e ", float64(k))
	}
	if r := finder.Result(); len(r.Values) != count || r.Values[count-1] != count-1 {
		t.Errorf("%d values: %s", len(r.Values), r.Problem)
	}
}

func TestNamedNumbersComeBeforeTheList(t *testing.T) {
	format := Format{IsList: true, Responses: []string{"a", "b"}}
	for output, want := range map[string]string{
		"b = 2\n7 8 9\na: 1\n":     "[1 2 7 8 9]",
		"[7, 8, 9, 1, 2]\n":        "[1 2 7 8 9]",
		"a = 1\n7 8 9 2\n":         "no number for b",
		"a = 1, b = nan\n7 8 9\n":  "for b gave nan",
		"1 2\n":                    "only 2 numbers in its list",
		"a = 1\nb = 2\nno rows.\n": "no line that holds only numbers",
	} {
		if r := read(format, output); !strings.Contains(fmt.Sprint(r.Values, r.Problem), want) {
			t.Errorf("%q: %+v", output, r)
		}
	}
	for _, file := range []string{"2 b\n7 r\n8 r\n1 a\n", "7 8 1 2"} {
		if r := format.ReadDakota(strings.NewReader(file)); !slices.Equal(r.Values, []float64{1, 2, 7, 8}) {
			t.Errorf("%q: %+v", file, r)
		}
	}
}

func TestAWorkersLabelsServeOneAnswer(t *testing.T) {
	answers := NewAnswers(Format{IsList: true, Responses: []string{"a"}})
	var got [][]float64
	for _, line := range []string{"a = 1", "solving", "7 8", "7 8 2"} {
		if r, isAnswer := answers.Read(line); isAnswer {
			got = append(got, r.Values)
		}
	}
	if fmt.Sprint(got) != "[[1 7 8] [2 7 8]]" {
		t.Error(got)
	}
}
