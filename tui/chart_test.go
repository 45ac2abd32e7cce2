package tui

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/history"
	"fdlm/internal/property"
)

func TestAxisLabelsAreRoundAndTrue(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		unit, rows := math.Pow10(rapid.IntRange(-9, 9).Draw(t, "decade")), rapid.IntRange(3, 40).Draw(t, "rows")
		low := unit * rapid.Float64Range(-30, 30).Draw(t, "low")
		span := history.Span{Low: low, High: low + unit*rapid.Float64Range(1, 10).Draw(t, "extent")}
		a := newAxis(span, rows, false)
		var values []float64
		for row := range rows {
			if v, err := strconv.ParseFloat(a.label(row), 64); err == nil {
				values = append(values, v)
				if math.Abs(a.position(v+a.base)-float64(row)) > 1e-6 {
					t.Fatalf("%v is not the value of row %d", v, row)
				}
			}
		}
		if len(values) < 2 || a.position(span.Low) < -0.5 || a.position(span.High) > float64(rows)-0.5 {
			t.Fatalf("%v for %v", values, span)
		}
		if distance := strconv.FormatFloat(values[1]-values[0], 'e', 2, 64); !slices.Contains([]string{"1.00", "2.00", "5.00"}, distance[:4]) {
			t.Fatalf("%v for %v", values, span)
		}
	})
}

func TestBrailleHasEightDotsInACell(t *testing.T) {
	rows := axis{spacing: spacing{1, 1}}
	c := newCanvas(rows, size{2, 1}, true)
	c.draw(curve{values: []float64{-0.4, -0.1, 0.1, 0.4}})
	if got := string([]rune{c.cells[0][0].sign, c.cells[0][1].sign}); got != "⡠⠊" {
		t.Error(got)
	}
}

func TestAChartTakesSeveralLinesAndABand(t *testing.T) {
	flat := func(v float64) []float64 { return slices.Repeat([]float64{v}, 8) }
	graph := chart{curves: []curve{band(flat(1), flat(3), faint), {values: flat(2), style: accent}, {values: flat(4), style: good}, {values: flat(0)}}}
	want := "      4|----\n      3|::::\n      2|----\n      1|::::\n      0|----"
	if got := (look{ascii: true}).render(graph.draw(look{}, 5)); got != want {
		t.Errorf("\n%s", got)
	}
}

func TestAnExactFitRunsThroughItsData(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		rows, room := rapid.IntRange(2, 300).Draw(t, "rows"), size{rapid.IntRange(20, 100).Draw(t, "width"), rapid.IntRange(4, 20).Draw(t, "height")}
		h := history.New()
		for _, entry := range exactFit(rows, rapid.Float64Range(0.1, 9).Draw(t, "frequency")) {
			h.Apply(entry)
		}
		c, l := h.Now.Curve, look{braille: rapid.Bool().Draw(t, "braille")}
		graph := fitPlot{c, history.Span{Low: c.Along[0], High: c.Along[rows-1]}, chartColumns(room.width)}.model(l)
		only := func(isLine bool) []line {
			part := graph
			part.curves = slices.DeleteFunc(slices.Clone(graph.curves), func(c curve) bool { return (c.sign == lineSign) != isLine })
			return part.draw(l, room.height)
		}
		model := only(true)
		for row, data := range only(false) {
			for column, sign := range []rune(data.text()) {
				if sign != ' ' && []rune(model[row].text())[column] == ' ' {
					t.Fatalf("row %d, column %d of\n%s", row, column, strings.TrimSpace(colourless.render(graph.draw(l, room.height))))
				}
			}
		}
	})
}
