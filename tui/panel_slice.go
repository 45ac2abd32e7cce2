package tui

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fdlm/internal/history"
	"fdlm/internal/text"
)

const sliceHelp = "f along a line through the point, which s asks for: along the chosen parameter if that panel has the focus, and otherwise along the search direction. " +
	"Each value is an o, one that violates a constraint a !, and a failure an x. The line is the parabola that fits best, and the band is twice the noise to each side. " +
	"Below the axis, ^ marks the point and [ ] the difference interval. + and - take it again, wider or narrower. " +
	"Its calls count against the budget, and change none of the solver's decisions."

func drawSlice(v view) (remark string, lines []line) {
	s := v.Slice
	if s == nil || len(s.Positions) < 2 {
		return "", wrap(faint, "The slice begins once this gradient or line search is complete.", v.room.width)
	}
	row, reading := v.SliceValues()
	name := strings.Join(v.NamesOf([]int{s.Parameter}), "")
	remark = name
	if s.Along != nil {
		remark = "search direction"
	}
	pending := countOf(row.Pending)
	if pending > 0 {
		remark += fmt.Sprintf(", %d of %d", len(row.Values)-pending, len(row.Values))
	} else if reading.Shape != "" {
		remark += ": " + string(reading.Shape)
	}

	columns := chartColumns(v.room.width)
	columnOf := func(position float64) int {
		return int(math.Round(position / float64(len(row.Values)-1) * float64(columns-1)))
	}
	points := curve{values: emptyColumns(columns), dots: make([][]float64, columns), sign: 'o', style: strong}
	failures := curve{values: emptyColumns(columns), sign: 'x', style: bad, isOnTop: true}
	infeasible := curve{values: emptyColumns(columns), sign: '!', style: warning}
	for k, f := range row.Values {
		column := columnOf(float64(k))
		points.dots[column] = append(points.dots[column], f)
		if s.IsInfeasible(k) {
			infeasible.values[column] = f
		}
		if math.IsNaN(f) && !row.Pending[k] {
			failures.values[column] = 0
		}
	}
	graph := chart{curves: append(parabolaCurves(reading.Parabola, 2*s.Noise.Level, columns), points, infeasible, failures)}
	if !infeasible.extent().Empty() {
		remark += "  ! infeasible"
	}
	height := v.room.height - 1
	axis := graph.axis(height)
	if axis.base != 0 {
		remark += "  " + axis.less("f")
	}
	return remark, append(graph.draw(v.look, height), sliceRuler(s, columns, columnOf).line(name))
}

// parabolaCurves leaves out a band that would not show beside the parabola.
func parabolaCurves(parabola []float64, scatter float64, columns int) []curve {
	if len(parabola) < 2 {
		return nil
	}
	c := curve{values: emptyColumns(columns), style: accent}
	for column := range c.values {
		at := float64(column) / float64(columns-1) * float64(len(parabola)-1)
		k := min(int(at), len(parabola)-2)
		c.values[column] = parabola[k]*(float64(k+1)-at) + parabola[k+1]*(at-float64(k))
	}
	const leastShare = 0.02
	if scatter < leastShare*(slices.Max(parabola)-slices.Min(parabola)) {
		return []curve{c}
	}
	return []curve{band(shifted(c.values, -scatter), shifted(c.values, scatter), faint), c}
}

func sliceRuler(s *history.Slice, columns int, columnOf func(position float64) int) *ruler {
	below := newRuler(columns)
	last := len(s.Positions) - 1
	place := func(x float64) (column int, isInside bool) {
		for k := range last {
			share := (x - s.Positions[k]) / (s.Positions[k+1] - s.Positions[k])
			if share >= 0 && share <= 1 {
				return columnOf(float64(k) + share), true
			}
		}
		return 0, false
	}
	for _, mark := range []struct {
		sign string
		at   float64
	}{{"^", s.Centre}, {"[", s.Centre - s.Interval}, {"]", s.Centre + s.Interval}} {
		if column, isInside := place(mark.at); isInside {
			below.put(column, accent, mark.sign)
		}
	}
	below.put(0, faint, text.Meaningful(s.Positions[0], s.Width))
	below.put(columns, faint, text.Meaningful(s.Positions[last], s.Width))
	return below
}

// sliceStatus says what the slice shows, once it is complete.
func (v view) sliceStatus() line {
	_, reading := v.SliceValues()
	switch {
	case reading.Finding != nil:
		return join(say(warning, reading.Finding.Message+" "), say(plain, reading.Finding.Advice))
	case reading.Parabola != nil:
		return sayf(plain, "The values scatter by %s about a smooth curve. The noise is taken as %s.", text.Number(reading.Scatter, 2), text.Number(v.moment.Noise.Level, 2))
	}
	return nil
}
