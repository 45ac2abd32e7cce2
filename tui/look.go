package tui

import (
	"cmp"
	"os"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"
	"golang.org/x/term"

	"fdlm/internal/text"
)

// style is the role of a piece of text. No role is told by its colour alone.
type style int

const (
	plain style = iota
	faint
	strong
	accent
	good
	warning
	bad
	banner
)

// look is what the terminal can show.
type look struct {
	ascii bool
	// braille is true if graphs are drawn in its dots.
	braille bool
	styles  map[style]lipgloss.Style
}

func terminalLook() look {
	locale := strings.ToUpper(cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_CTYPE"), os.Getenv("LANG")))
	profile := termenv.ANSI
	kind := os.Getenv("TERM")
	if os.Getenv("NO_COLOR") != "" || kind == "dumb" || strings.HasPrefix(kind, "vt") || !term.IsTerminal(int(os.Stdout.Fd())) {
		profile = termenv.Ascii
	}
	l := newLook(!strings.Contains(strings.ReplaceAll(locale, "-", ""), "UTF8"), profile)
	l.braille = l.braille && kind != "linux" // the console's font has none
	return l
}

// newLook keeps to the default colours and to those of the palette that read on light and dark alike.
func newLook(ascii bool, profile termenv.Profile) look {
	renderer := lipgloss.NewRenderer(os.Stdout)
	renderer.SetColorProfile(profile)
	coloured := func(colour string) lipgloss.Style { return renderer.NewStyle().Foreground(lipgloss.Color(colour)) }
	return look{ascii: ascii, braille: !ascii, styles: map[style]lipgloss.Style{
		faint: renderer.NewStyle().Faint(true), strong: renderer.NewStyle().Bold(true), banner: renderer.NewStyle().Bold(true).Reverse(true),
		accent: coloured("6"), good: coloured("2"), warning: coloured("5"), bad: coloured("1").Bold(true),
	}}
}

// standIns has one ASCII character for each of our own signs, so that no column moves.
var standIns = map[rune]rune{
	'─': '-', '│': '|', '╭': '+', '╮': '+', '╰': '+', '╯': '+', '┤': '|', '┼': '|', '╴': '-', '╶': '-',
	'┌': '+', '┐': '+', '└': '+', '┘': '+', '├': '+', '┬': '+', '┴': '+', '▶': '>',
	'┄': '~', '·': '.', '█': '#', '░': ':', '✓': '*', '○': 'o',
	'σ': 's', 'Δ': 'D', '…': '~', '←': '<', '→': '>', '↑': '^', '↓': 'v',
	'▁': '_', '▂': '.', '▃': ',', '▄': '-', '▅': '=', '▆': '*', '▇': '^',
}

func (l look) plusMinus() string {
	if l.ascii {
		return "+-"
	}
	return "±"
}

// lineSample and dotSample are for legends.
func (l look) lineSample() string {
	if l.braille {
		return "⠒⠒"
	}
	return "─"
}

func (l look) dotSample() string {
	if l.braille {
		return "⠂"
	}
	return "·"
}

func (l look) spell(s string) string {
	if !l.ascii {
		return s
	}
	var out strings.Builder
	for s != "" {
		cluster, width := ansi.FirstGraphemeCluster(s, ansi.GraphemeWidth)
		s = s[len(cluster):]
		first := []rune(cluster)[0]
		if first < 128 && width == 1 {
			out.WriteRune(first)
		} else {
			out.WriteString(strings.Repeat(string(cmp.Or(standIns[first], '?')), width))
		}
	}
	return out.String()
}

// render is the only way to the terminal. No escape code in a name or in a program's output gets past it.
func (l look) render(lines []line) string {
	rows := make([]string, len(lines))
	for i, pieces := range lines {
		var row strings.Builder
		for _, piece := range pieces.merged() {
			words := l.spell(text.OneLine(piece.text))
			if piece.style == plain {
				row.WriteString(words)
			} else {
				row.WriteString(l.styles[piece.style].Render(words))
			}
		}
		rows[i] = row.String()
	}
	return strings.Join(rows, "\n")
}
