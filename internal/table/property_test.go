package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"pgregory.net/rapid"

	"fdlm/internal/property"
)

// style is one way of saving a table.
type style struct {
	separator, unit              string
	locale                       language.Tag
	decimals                     int
	isGrouped, quotesAll         bool
	hasRowNames, isMeasuredFirst bool
}

func drawStyle(t *rapid.T) style {
	return style{
		separator:       rapid.SampledFrom([]string{",", ", ", ";", "\t", " ", "    ", " | "}).Draw(t, "separator"),
		unit:            rapid.SampledFrom([]string{"", "", "", "mV", "%"}).Draw(t, "unit"),
		locale:          rapid.SampledFrom([]language.Tag{language.English, language.German, language.MustParse("de-CH")}).Draw(t, "locale"),
		decimals:        rapid.IntRange(0, 4).Draw(t, "decimals"),
		isGrouped:       rapid.Bool().Draw(t, "grouped"),
		quotesAll:       rapid.IntRange(0, 4).Draw(t, "quotes") == 0,
		hasRowNames:     rapid.IntRange(0, 3).Draw(t, "row names") == 0,
		isMeasuredFirst: rapid.IntRange(0, 3).Draw(t, "measured first") == 0,
	}
}

func (s style) number(value float64, decimals int) string {
	if s.isGrouped {
		return message.NewPrinter(s.locale).Sprintf("%.*f", decimals, value)
	}
	cell := strconv.FormatFloat(value, 'f', decimals, 64)
	if s.locale == language.German {
		return strings.ReplaceAll(cell, ".", ",")
	}
	return cell
}

func (s style) line(name, axis, measured string) string {
	cells := []string{axis, measured}
	if s.isMeasuredFirst {
		slices.Reverse(cells)
	}
	if s.hasRowNames {
		cells = slices.Insert(cells, 0, name)
	}
	for i, cell := range cells {
		if s.quotesAll && s.separator != " | " || strings.Contains(cell, s.separator[:1]) && s.separator != " | " {
			cells[i] = `"` + cell + `"`
		}
	}
	return strings.Join(cells, s.separator)
}

func TestATableIsReadExactlyOrRefused(t *testing.T) {
	read, drawn := 0, 0
	property.Check(t, func(t *rapid.T) {
		s := drawStyle(t)
		lines := slices.Clone(rapid.SampledFrom([][]string{
			nil, {"Decay at 25 °C"}, {"# run 7, 2024-03-01"}, {"Probe 3, Tag 2", ""}, {"Points" + s.separator + "12", "Gain" + s.separator + "1.5", "Range: 400 700", ""},
		}).Draw(t, "title"))
		names := rapid.SampledFrom([][2]string{{"t", "y"}, {"Time (s)", "Signal [V]"}, {"x", "observed"}}).Draw(t, "names")
		lines = append(lines, s.line("sample", names[0], names[1]))
		if rapid.IntRange(0, 4).Draw(t, "units") == 0 {
			lines = append(lines, s.line("-", "s", "mV"))
		}
		size := rapid.SampledFrom([]float64{1, 100, 3000, 1e7}).Draw(t, "size")
		var want []float64
		sum := 0.0
		for k, share := range rapid.SliceOfN(rapid.IntRange(-300, 1000), 3, 12).Draw(t, "values") {
			value, _ := strconv.ParseFloat(strconv.FormatFloat(size*float64(share)/997, 'f', s.decimals, 64), 64)
			want, sum = append(want, value), sum+value
			lines = append(lines, s.line(fmt.Sprint("S", k), s.number(float64(k)/2, 1), s.number(value, s.decimals)+s.unit))
		}
		switch rapid.IntRange(0, 4).Draw(t, "closing") {
		case 0:
			lines = append(lines, s.line("Mean", "Mean", s.number(sum/float64(len(want)), s.decimals)+s.unit))
		case 1:
			lines = append(lines, "", "Saved on 2024-03-01")
		}
		choice := Choice{Observed: rapid.SampledFrom([]string{"", names[1]}).Draw(t, "observed")}
		content := strings.Join(lines, "\n")
		d, err := Parse("d.csv", []byte(content), choice)
		drawn++
		switch {
		case err == nil && slices.Equal(d.Observed.Values, want):
			read++
		case err == nil || !strings.Contains(err.Error(), "--") && !strings.Contains(err.Error(), "must say"):
			t.Fatalf("%s\ngave %+v, %v", content, d, err)
		}
	})
	if 10*read < 8*drawn {
		t.Errorf("only %d of %d tables were read", read, drawn)
	}
	t.Logf("%d of %d tables were read, and the others refused", read, drawn)
}
