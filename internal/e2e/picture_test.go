package e2e

import (
	"flag"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
)

var picture = flag.Bool("picture", false, "rewrite docs/monitor.svg")

// TestPictureOfTheDemo checks that the demo fills every panel, and can save that screen for the README.
func TestPictureOfTheDemo(t *testing.T) {
	t.Parallel()
	const width, height = 112, 34
	term := inTerminal(t, command(t, repoRoot, "--no-record", "--pace", "0s", "--seed", "3"), width, height)
	term.await("FINISHED: minimum found", "Minimum found, as far as the noise", "Case 1", "x3", "R1")
	if *picture {
		if err := os.WriteFile(filepath.Join(repoRoot, "docs", "monitor.svg"), []byte(term.svg(width, height)), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// brailleDots is a path of the sign's dots, 4 apart, from the top left one at that place.
func brailleDots(sign rune, left, top int) (path string) {
	for bit, place := range [][2]int{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {1, 2}, {0, 3}, {1, 3}} {
		if sign>>bit&1 == 1 {
			path += fmt.Sprintf("M%d %dh.01", left+4*place[0], top+4*place[1])
		}
	}
	return path
}

// svg places every character by itself, so that the picture holds in any font.
func (term *terminal) svg(width, height int) string {
	const cellWidth, cellHeight, bold, faint, reverse = 8, 16, 1 << 0, 1 << 1, 1 << 5
	palette := map[ansi.BasicColor]string{ansi.Red: "#f47067", ansi.Green: "#7ee787", ansi.Magenta: "#dca5ff", ansi.Cyan: "#56d4dd"}
	term.mutex.Lock()
	defer term.mutex.Unlock()
	var out strings.Builder
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="13.4">`+"\n", (width+2)*cellWidth, (height+1)*cellHeight)
	out.WriteString(`<rect width="100%" height="100%" rx="6" fill="#14181f"/>` + "\n")
	for y := range height {
		for x := range width {
			cell := term.emulator.CellAt(x, y)
			if cell == nil || strings.TrimSpace(cell.Content) == "" {
				continue
			}
			colour, weight := "#d5dbe3", ""
			if basic, ok := cell.Style.Fg.(ansi.BasicColor); ok {
				colour = palette[basic]
			} else if cell.Style.Attrs&faint != 0 {
				colour = "#7d8794"
			}
			if cell.Style.Attrs&(bold|reverse) != 0 {
				weight = ` font-weight="bold"`
			}
			if sign := []rune(cell.Content)[0]; sign>>8 == 0x28 { // few fonts have Braille whose dots fill the cell
				fmt.Fprintf(&out, `<path d="%s" stroke="%s" stroke-width="2.4" stroke-linecap="round"/>`, brailleDots(sign, (x+1)*cellWidth+2, y*cellHeight+10), colour)
				continue
			}
			fmt.Fprintf(&out, `<text x="%d" y="%d" fill="%s"%s>%s</text>`, (x+1)*cellWidth, (y+1)*cellHeight+4, colour, weight, html.EscapeString(cell.Content))
		}
		out.WriteString("\n")
	}
	return out.String() + "</svg>\n"
}
