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
