package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"fdlm/internal/text"
)

// piece is text in one style, and line a row of the screen.
type (
	piece struct {
		text  string
		style style
	}
	line []piece
)

// say makes a line of one piece. Its text may come from anywhere.
func say(s style, words string) line { return line{{text.OneLine(words), s}} }

func sayf(s style, format string, args ...any) line { return say(s, fmt.Sprintf(format, args...)) }

func join(parts ...line) line { return slices.Concat(parts...) }

func repeat(s style, sign string, count int) line {
	return line{{strings.Repeat(sign, max(0, count)), s}}
}

func (l line) width() (width int) {
	for _, p := range l {
		width += ansi.StringWidth(p.text)
	}
	return width
}

func (l line) text() string {
	var whole strings.Builder
	for _, p := range l {
		whole.WriteString(p.text)
	}
	return whole.String()
}

// clip cuts the line to that width, marking the cut.
func (l line) clip(width int) line {
	if l.width() <= width {
		return l
	}
	if width <= 0 {
		return nil
	}
	kept := text.WholeWords(l.text(), width-1)
	clipped := l.part(0, len(kept))
	return append(clipped, piece{"…", l.part(0, len(kept)+1)[max(len(clipped)-1, 0)].style})
}

// part goes by the bytes of the line's text.
func (l line) part(from, to int) (part line) {
	for _, p := range l {
		if words := p.text[min(max(from, 0), len(p.text)):min(max(to, 0), len(p.text))]; words != "" {
			part = append(part, piece{words, p.style})
		}
		from, to = from-len(p.text), to-len(p.text)
	}
	return part
}

// flow breaks a line into rows of that width, and keeps its styles.
func flow(l line, width int) (rows []line) {
	whole, from := l.text(), 0
	for _, row := range text.Wrap(whole, width) {
		from += strings.Index(whole[from:], row)
		rows, from = append(rows, l.part(from, from+len(row))), from+len(row)
	}
	return rows
}

// firstRows marks the last of them if more would follow.
func firstRows(lines []line, room size) []line {
	if len(lines) <= room.height {
		return lines
	}
	lines = slices.Clone(lines[:max(room.height, 0)])
	if last := len(lines) - 1; last >= 0 {
		lines[last] = join(lines[last], say(plain, " …")).clip(room.width)
	}
	return lines
}

// fit makes the line exactly that wide.
func (l line) fit(width int) line {
	spare := width - l.width()
	if spare < 0 {
		l = l.clip(width)
		spare = width - l.width()
	}
	return join(l, repeat(plain, " ", spare))
}

// merged joins neighbours of one style, which saves escape codes.
func (l line) merged() (merged line) {
	for _, p := range l {
		last := len(merged) - 1
		if last >= 0 && (merged[last].style == p.style || merged[last].style != banner && p.style != banner && strings.TrimSpace(p.text) == "") {
			merged[last].text += p.text
		} else if p.text != "" {
			merged = append(merged, p)
		}
	}
	return merged
}

// wrap breaks a text into lines of that width.
func wrap(s style, words string, width int) (lines []line) {
	for _, row := range text.Wrap(text.Clean(words), width) {
		lines = append(lines, say(s, row))
	}
	return lines
}

// wrapBeside wraps words to the right of a label, which stands on the first line only.
func wrapBeside(label line, words string, width int) (lines []line) {
	for _, row := range wrap(plain, words, width-label.width()) {
		lines, label = append(lines, join(label, row)), repeat(plain, " ", label.width())
	}
	return lines
}

// block makes the lines exactly that size.
func block(lines []line, size size) []line {
	out := make([]line, max(0, size.height))
	for i := range out {
		if i < len(lines) {
			out[i] = lines[i]
		}
		out[i] = out[i].fit(size.width)
	}
	return out
}

// beside puts blocks of one height next to each other.
func beside(left, right []line) []line {
	if left == nil {
		return right
	}
	out := make([]line, len(left))
	for i := range out {
		out[i] = join(left[i], right[i])
	}
	return out
}

// sideBySide gives the left lines that many columns, and the right ones their room.
func sideBySide(left []line, columns int, right []line, room size) []line {
	return beside(block(left, size{columns, room.height}), block(right, room))
}

type size struct{ width, height int }

// table lines cells up, and gives each row a style; the first is the heading.
func table(alignment string, rows [][]string, styleOf func(row int) style) []line {
	for _, row := range rows {
		for i, cell := range row {
			row[i] = text.OneLine(cell)
		}
	}
	var lines []line
	for i, row := range text.Table(alignment, rows) {
		if i == 0 {
			lines = append(lines, say(faint, row))
		} else {
			lines = append(lines, say(styleOf(i-1), row))
		}
	}
	return lines
}

func bar(s style, share float64, width int) line {
	filled := int(min(max(share, 0), 1)*float64(width) + 0.5)
	return join(repeat(s, "█", filled), repeat(faint, "░", width-filled))
}
