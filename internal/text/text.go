// Package text prepares numbers and foreign strings for people to read.
package text

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"fdlm/internal/parts/numeric"

	"github.com/charmbracelet/x/ansi"
)

// Clean removes escape sequences and control characters, which could take over
// a terminal. Line breaks stay.
func Clean(s string) string {
	lines := strings.Split(strings.ToValidUTF8(s, "?"), "\n")
	for i, line := range lines {
		lines[i] = strings.Map(func(r rune) rune {
			switch {
			case r == '\t' || unicode.Is(unicode.Zs, r):
				return ' '
			case !unicode.IsGraphic(r):
				return -1
			}
			return r
		}, ansi.Strip(line))
	}
	return strings.Join(lines, "\n")
}

// OneLine is [Clean] with spaces for line breaks.
func OneLine(s string) string { return strings.ReplaceAll(Clean(s), "\n", " ") }

// LastLines returns up to count lines from the end, without the blank ones.
func LastLines(s string, count int) []string {
	var lines []string
	for line := range strings.Lines(Clean(strings.ReplaceAll(s, "\r", "\n"))) {
		line = strings.TrimRightFunc(line, unicode.IsSpace)
		if line != "" {
			lines = append(lines, line)
		}
	}
	return lines[max(0, len(lines)-count):]
}

// Shorten cuts s to that many cells, marking the cut.
func Shorten(s string, width int) string {
	const mark = "..."
	if ansi.StringWidth(s) <= width || width <= len(mark) {
		return ansi.Truncate(s, width, mark)
	}
	return WholeWords(s, width-len(mark)) + mark
}

// WholeWords is the beginning of s that fits that many cells. It ends between two words, unless that would leave less than half.
func WholeWords(s string, width int) string {
	kept := ansi.Truncate(s, width, "")
	if len(kept) >= len(s) || !strings.HasPrefix(s, kept) {
		return kept
	}
	gap := strings.LastIndex(s[:len(kept)+1], " ")
	if whole := strings.TrimRight(s[:max(gap, 0)], " ,:"); 2*ansi.StringWidth(whole) >= width {
		return whole
	}
	return kept
}

// Wrap breaks a text into lines of that many cells. It breaks at spaces only, so that a flag or a number
// such as 1e-3 stays whole, unless a word is longer than a line.
func Wrap(s string, width int) (lines []string) {
	width = max(width, 1)
	for line := range strings.SplitSeq(s, "\n") {
		for ansi.StringWidth(line) > width {
			end := min(len(ansi.Truncate(line, width, "")), len(line)-1)
			if gap := strings.LastIndex(line[:end+1], " "); gap > 0 && strings.TrimSpace(line[:gap]) != "" {
				end = gap
			} else if end == 0 {
				first, _ := ansi.FirstGraphemeCluster(line, ansi.GraphemeWidth)
				end = len(first)
			}
			lines, line = append(lines, strings.TrimRight(line[:end], " ")), strings.TrimLeft(line[end:], " ")
		}
		lines = append(lines, line)
	}
	return lines
}

// hanging matches what stands before a line's last column, or else its indent.
var hanging = regexp.MustCompile(`^(?:.{0,24}\S)? {2,}`)

// Fold wraps the lines of a report that a terminal would break in mid-word, below their own column.
// A command to be copied stays whole, on a line of its own.
func Fold(report string, width int) string {
	var folded []string
	for line := range strings.SplitSeq(report, "\n") {
		if ansi.StringWidth(line) <= width {
			folded = append(folded, line)
			continue
		}
		head := hanging.FindString(line)
		indent := strings.Repeat(" ", ansi.StringWidth(head))
		words, command, hasCommand := strings.Cut(line[len(head):], ": fdlm ")
		if hasCommand {
			words += ":"
		}
		for _, row := range Wrap(words, max(width-len(indent), width/2)) {
			folded, head = append(folded, head+row), indent
		}
		if hasCommand {
			folded = append(folded, indent+"  fdlm "+command)
		}
	}
	return strings.Join(folded, "\n")
}

var plainWord = regexp.MustCompile(`^[\pL\pN_@%+=:,./-]+$|^\{\w+\}$`)

// Command writes arguments as one would type them into a shell.
func Command(args ...string) string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = arg
		if !plainWord.MatchString(arg) {
			words[i] = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
	}
	return OneLine(strings.Join(words, " "))
}

// Exact is the shortest form that reads back as the same number.
func Exact(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// Number has that many significant digits at most, and a short exponent: 1.5e-7.
func Number(v float64, digits int) string {
	return shortExponent(strconv.FormatFloat(v, 'g', digits, 64))
}

// Digits has exactly that many significant digits, and an exponent unless the number is near 1: 1.0e-4, 0.32, 290.
func Digits(v float64, digits int) string {
	scientific := strconv.FormatFloat(v, 'e', digits-1, 64)
	rounded, _ := strconv.ParseFloat(scientific, 64)
	size := math.Abs(rounded)
	switch {
	case v == 0:
		return "0"
	case size >= 0.1 && size < 1000:
		return strconv.FormatFloat(rounded, 'f', max(0, digits-1-int(math.Floor(math.Log10(size)))), 64)
	}
	return shortExponent(scientific)
}

var exponentPadding = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

func shortExponent(s string) string { return exponentPadding.Replace(s) }

// Within has as many digits, up to six, as fit the width.
func Within(v float64, width int) string {
	for digits := 6; ; digits-- {
		s := Number(v, digits)
		if len(s) <= width || digits == 1 {
			return s
		}
	}
}

// Meaningful keeps the digits of v down to the second digit of its uncertainty.
// Without one it keeps ten.
func Meaningful(v, uncertainty float64) string {
	if !(uncertainty > 0) || math.IsInf(uncertainty, 0) || v == 0 {
		return Number(v, 10)
	}
	last, first := int(math.Floor(math.Log10(uncertainty)))-1, int(math.Floor(math.Log10(math.Abs(v))))
	digits := first - last + 1
	switch {
	case digits < 1:
		return "0"
	case digits > 15:
		return Exact(v)
	case digits > 9:
		return Number(v, digits)
	case max(first, last+1) >= -4 && first < 9 && last <= 0:
		return strconv.FormatFloat(v, 'f', -last, 64)
	default:
		return Digits(v, digits)
	}
}

// Bound has two digits, and is never below v.
func Bound(v float64) string { return Number(numeric.RoundUp(v), 2) }

// Duration has about two digits: 3.1ms, 42s, 3m05s, 2h10m.
func Duration(d time.Duration) string {
	switch {
	case d < 10*time.Second:
		unit := time.Duration(math.Pow10(max(0, int(math.Log10(float64(max(d, 1))))-1)))
		return strings.Replace(d.Round(unit).String(), "µ", "u", 1)
	case d < time.Minute:
		return fmt.Sprintf("%.0fs", d.Seconds())
	case d < time.Hour:
		return fmt.Sprintf("%dm%02ds", int(d.Minutes()), int(d.Seconds())%60)
	}
	return fmt.Sprintf("%dh%02dm", int(d.Hours()), int(d.Minutes())%60)
}

// Count is "1 evaluation" or "2 evaluations".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// List joins a few names as a sentence would, and counts the rest.
func List(names []string) string {
	const shown = 4
	n := len(names)
	switch {
	case n <= 1:
		return strings.Join(names, "")
	case n > shown:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown-1], ", "), n-shown+1)
	default:
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	}
}

// Point writes the first few values of x.
func Point(x []float64) string {
	const shown = 8
	values := make([]string, 0, shown+1)
	for _, v := range x[:min(len(x), shown)] {
		values = append(values, Number(v, 6))
	}
	if len(x) > shown {
		values = append(values, "...")
	}
	return "(" + strings.Join(values, ", ") + ")"
}

// Table lines up rows of cells, two spaces apart. Columns whose letter in
// alignment is 'r' are set to the right; the last letter serves all further columns.
func Table(alignment string, rows [][]string) []string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], ansi.StringWidth(cell))
		}
	}
	lines := make([]string, len(rows))
	for r, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			padding := strings.Repeat(" ", widths[i]-ansi.StringWidth(cell))
			if alignment[min(i, len(alignment)-1)] == 'r' {
				cells[i] = padding + cell
			} else {
				cells[i] = cell + padding
			}
		}
		lines[r] = strings.TrimRight(strings.Join(cells, "  "), " ")
	}
	return lines
}
