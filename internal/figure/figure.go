// Package figure describes plots, and writes them as SVG or PNG. The tui package draws them in a terminal.
package figure

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"fdlm/internal/text"
)

// Figure is one pair of axes.
type Figure struct {
	Title, XLabel, YLabel string
	LogX, LogY            bool
	Curves                []Curve
}

// Curve holds points in the order of X. Between two of them it keeps the first one's value, unless it is Dotted, or Joined by straight lines.
type Curve struct {
	Name           string
	X, Y           []float64
	Dotted, Joined bool
}

// Add appends a point.
func (c *Curve) Add(x, y float64) { c.X, c.Y = append(c.X, x), append(c.Y, y) }

// Placed returns the curve in the units of the axes, without the points that have no place there.
func (f Figure) Placed(c Curve) Curve {
	placed := Curve{Name: c.Name, Dotted: c.Dotted, Joined: c.Joined}
	for i, x := range c.X {
		y := c.Y[i]
		if f.LogX {
			x = math.Log10(x)
		}
		if f.LogY {
			y = math.Log10(y)
		}
		if math.Abs(x) < 1e300 && math.Abs(y) < 1e300 {
			placed.Add(x, y)
		}
	}
	return placed
}

// CheckPath refuses a file name that does not say which format to write.
func CheckPath(path string) error {
	format := formatOf(path)
	if format != "svg" && format != "png" {
		return fmt.Errorf("must end in .svg or .png, not %q", path)
	}
	return nil
}

func formatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// Write lays the figures out in that many columns.
func Write(path string, columns int, figures ...Figure) error {
	rows := (len(figures) + columns - 1) / columns
	width, height := 16*vg.Centimeter, 9*vg.Centimeter
	canvas, err := draw.NewFormattedCanvas(width*vg.Length(columns), height*vg.Length(rows), formatOf(path))
	if err != nil {
		return err
	}
	const gap = 4 * vg.Millimeter
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: gap, PadY: gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: gap}
	for i, f := range figures {
		if err := f.draw(tiles.At(draw.New(canvas), i%columns, i/columns)); err != nil {
			return err
		}
	}
	var image bytes.Buffer
	if _, err := canvas.WriteTo(&image); err != nil {
		return err
	}
	return os.WriteFile(path, image.Bytes(), 0o666)
}

// sampled can be drawn in a plot, and in its legend.
type sampled interface {
	plot.Plotter
	plot.Thumbnailer
}

func (f Figure) draw(area draw.Canvas) error {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = f.Title, f.XLabel, f.YLabel
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(f.LogX), ticks(f.LogY)
	p.Add(plotter.NewGrid())
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.YOffs, legend.TextStyle.Font.Size = true, true, -8*vg.Millimeter, 9
	for i, curve := range f.Curves {
		placed := f.Placed(curve)
		if len(placed.X) == 0 {
			continue
		}
		points := make(plotter.XYs, len(placed.X))
		for k := range points {
			points[k] = plotter.XY{X: placed.X[k], Y: placed.Y[k]}
		}
		line, dots, err := plotter.NewLinePoints(points)
		if err != nil {
			return err
		}
		line.Color, line.Width, line.StepStyle, line.Dashes = plotutil.Color(i), 1.3, plotter.PostStep, plotutil.Dashes(i/len(plotutil.DefaultColors))
		if curve.Joined {
			line.StepStyle = plotter.NoStep
		}
		dots.Color, dots.Shape = plotutil.Color(i), plotutil.Shape(i)
		var drawn sampled = line
		if curve.Dotted || len(points) == 1 {
			drawn = dots
		}
		p.Add(drawn)
		if curve.Name != "" {
			legend.Add(text.Shorten(curve.Name, 28), drawn)
		}
	}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} { // the library cannot place ticks in a range near the rounding of its ends
		margin := 1e-9 * max(math.Abs(axis.Min), math.Abs(axis.Max))
		if axis.Min <= axis.Max && axis.Max-axis.Min < max(margin, 1e-200) {
			margin = max(margin, 1e-200)
			axis.Min, axis.Max = axis.Min-margin, axis.Max+margin
		}
	}
	const legendWidth = 45 * vg.Millimeter
	p.Draw(draw.Crop(area, 0, -legendWidth, 0, 0))
	legend.Draw(draw.Crop(area, area.Size().X-legendWidth+2*vg.Millimeter, 0, 0, 0))
	return nil
}

// ticks labels an axis, whose values are already logarithms if it is a log axis.
func ticks(log bool) plot.Ticker {
	return plot.TickerFunc(func(low, high float64) (marks []plot.Tick) {
		if log && high-low >= 2 {
			for power, stride := math.Ceil(low), math.Ceil((high-low)/7); power <= high; power += stride {
				marks = append(marks, plot.Tick{Value: power, Label: text.Number(math.Pow(10, power), 3)})
			}
			return marks
		}
		marks = plot.DefaultTicks{}.Ticks(low, high)
		for i, mark := range marks {
			if mark.Label != "" && log {
				marks[i].Label = text.Number(math.Pow(10, mark.Value), 3)
			} else if mark.Label != "" {
				marks[i].Label = text.Number(mark.Value, 11)
			}
		}
		return marks
	})
}
