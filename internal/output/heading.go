package output

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

var (
	bracketedUnit = regexp.MustCompile(`\s*(?:\([^()]*\)|\[[^\[\]]*\])$`)
	headingCell   = regexp.MustCompile(`[^\s,;|"'#]+(?:\s+(?:\([^()]*\)|\[[^\[\]]*\]))?`)
	headingGap    = regexp.MustCompile(`\s*[,;|\t]\s*|\s{2,}`)
	wordGap       = strings.NewReplacer("_", " ", "-", " ")
)

// bare is a name as one would say it: without its unit, quotes or letter case, and with blanks between its words.
func bare(name string) string {
	name = strings.Trim(name, `"'#: `)
	if strings.ContainsAny(name, ")]") {
		name = cmp.Or(bracketedUnit.ReplaceAllString(name, ""), name)
	}
	return wordGap.Replace(strings.ToLower(name))
}

// heading is a line that names the columns of the rows below it.
type heading struct {
	// columns has the position of each response, or -1.
	columns []int
	width   int
	// hasCommas is true if those separate its names. Then 14,5 is two numbers.
	hasCommas bool
}

func (h heading) isWhole() bool { return h.width > 0 && !slices.Contains(h.columns, -1) }

// contradicts is true if it has a response in another place than its own.
func (h heading) contradicts() bool {
	for i, column := range h.columns {
		if column >= 0 && column != i {
			return true
		}
	}
	return false
}

func (h heading) pick(cells []number) []number {
	picked := make([]number, len(h.columns))
	for i, column := range h.columns {
		picked[i] = cells[column]
	}
	return picked
}

// readHeading looks for the responses in a line, as the names of that many columns. Its width is 0 if it finds none.
func (m *byResponses) readHeading(line string, width int) heading {
	line = strings.Trim(line, " \t#%|")
	for _, cells := range [][]string{headingCell.FindAllString(line, -1), headingGap.Split(line, -1)} {
		if len(cells) == width+1 && strings.HasSuffix(cells[0], ":") { // Columns: a b
			cells = cells[1:]
		}
		if len(cells) != width {
			continue
		}
		h := heading{columns: slices.Repeat([]int{-1}, len(m.format.Responses)), hasCommas: strings.Count(line, ",") == width-1}
		for column, cell := range cells {
			i, isWanted := m.positions[strings.Trim(cell, `"'`)]
			if !isWanted {
				i, isWanted = m.barePositions[bare(cell)]
			}
			if isWanted && h.columns[i] >= 0 {
				return heading{} // nothing shows which of the two is meant
			} else if isWanted {
				h.columns[i], h.width = column, width
			}
		}
		if h.width > 0 {
			return h
		}
	}
	return heading{}
}
