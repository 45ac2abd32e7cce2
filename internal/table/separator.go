package table

import (
	"cmp"
	"slices"
	"strings"

	"fdlm/internal/parts/numeric"
)

// shape is what the rows of one table have in common.
type shape struct {
	width int
	// isLabelled is true if they do not begin with a plain number.
	isLabelled bool
}

func (r row) shape() shape { return shape{len(r.cells), r.kind(r.first()) != plain} }

// weight is how much a row looks like one of a table: 1 if it has only numbers, and 0 if it has none.
func (r row) weight() float64 {
	const ofSetting = 0.1 // a name with one number is also what an instrument writes above its table, by the dozen
	numbers, filled := numeric.Count(r.kinds, kind.isNumber), numeric.Count(r.kinds, func(k kind) bool { return k != missing })
	switch {
	case r.isComment || numbers == 0:
		return 0
	case !slices.Contains(r.kinds, plain): // it may as well be a title, such as "10 samples"
		return ofSetting / 2
	case numbers == 1 && r.shape().isLabelled:
		return ofSetting
	}
	return float64(numbers) / float64(filled)
}

// tally sums up the rows of one shape.
type tally struct {
	shape
	rows, firstLine, lastLine int
	weight                    float64
}

// fewestRows is the least that makes a pattern. Fewer rows of numbers are found in titles too.
const fewestRows = 3

// commonest is the shape that weighs most, or of those that weigh the same, the last.
func commonest(rows []row) (best tally) {
	tallies := map[shape]tally{}
	for _, r := range rows {
		if weight := r.weight(); weight > 0 {
			t := tallies[r.shape()]
			tallies[r.shape()] = tally{r.shape(), t.rows + 1, cmp.Or(t.firstLine, r.line), r.line, t.weight + weight}
		}
	}
	for _, t := range tallies {
		if t.rows < fewestRows {
			t.weight /= 10 * fewestRows
		}
		if cmp.Or(cmp.Compare(t.weight, best.weight), cmp.Compare(t.lastLine, best.lastLine)) > 0 {
			best = t
		}
	}
	return best
}

// isUndivided is true if some cell is several numbers, so that the separator is not this row's.
func (sep Separator) isUndivided(r row) bool {
	isSeveral := func(parts []string) bool {
		return len(parts) > 1 && !slices.ContainsFunc(parts, func(part string) bool { return kindOf(part) != plain })
	}
	isSure := sep == semicolons || sep == tabs || sep == bars
	for i, cell := range r.cells {
		isGroupedByBlanks := r.kinds[i] == plain && strings.Contains(cell, " ") && !isSure
		if r.kinds[i] != flawed && !isGroupedByBlanks || strings.Contains(r.text, `"`+cell+`"`) {
			continue
		}
		if strings.HasSuffix(cell, ",") || isSeveral(strings.FieldsFunc(cell, func(c rune) bool { return strings.ContainsRune(" \t;|,", c) })) {
			return true
		}
	}
	return false
}

// trial is what one separator makes of a file.
type trial struct {
	separator Separator
	// rows has all of them, and divided those that it cuts into numbers.
	rows, divided []row
}

// fit is how well a separator suits a table's lines.
type fit struct {
	// rows counts those of the commonest width, and share is that of plain numbers among their cells.
	rows  int
	share float64
	// isEven is true if no row has another width, and isHeaded if the line above them has it too.
	isEven, isHeaded bool
}

func (t trial) fit(table tally) (f fit) {
	byWidth, width := map[int][]row{}, 0
	for _, r := range t.divided {
		if r.line >= table.firstLine && r.line <= table.lastLine && (len(r.cells) > 1 || t.separator == alone) {
			if byWidth[len(r.cells)] = append(byWidth[len(r.cells)], r); len(byWidth[len(r.cells)]) >= len(byWidth[width]) {
				width = len(r.cells)
			}
		}
	}
	rows := byWidth[width]
	if rows == nil {
		return fit{}
	}
	middle := rows[len(rows)/2] // which is no title
	f = fit{rows: len(rows), isEven: len(byWidth) == 1, share: float64(numeric.Count(middle.kinds, func(k kind) bool { return k == plain })) / float64(width)}
	k := slices.IndexFunc(t.rows, func(r row) bool { return r.line == middle.line })
	for k >= 0 && slices.ContainsFunc(t.rows[k].kinds, kind.isValue) {
		k--
	}
	f.isHeaded = k >= 0 && width > 1 && !t.rows[k+1].isApart && (len(t.rows[k].cells) == width || t.separator == blanks && len(wideGap.Split(t.rows[k].text, -1)) == width)
	return f
}

// findSeparator first finds the lines that any separator makes the best table of. It then takes the one that
// also suits their heading, or else gives the most of them one width.
func findSeparator(content string, lines lineSet) Separator {
	content = bothEnds(content, lines)
	var trials []trial
	var table tally
	for _, sep := range separators {
		t := trial{separator: sep, rows: sep.split(content)}
		t.divided = slices.DeleteFunc(slices.Clone(t.rows), func(r row) bool { return r.weight() == 0 || !lines.has(r.line) || sep.isUndivided(r) })
		if own := commonest(t.divided); own.weight > table.weight {
			table = own
		}
		trials = append(trials, t)
	}
	fits, most := map[Separator]fit{}, 0
	for _, t := range trials {
		fits[t.separator] = t.fit(table)
		most = max(most, fits[t.separator].rows)
	}
	best, bestScore := alone, 0
	for _, sep := range separators {
		f := fits[sep]
		score := f.rows
		// Commas and blanks also stand within cells, and tabs may only align. The others are there for a reason.
		isMeant := sep == semicolons || sep == bars || sep == tabs && f.isEven
		if isMeant && 2*f.rows >= most {
			score += 2 * most
		} else if f.isHeaded && 2*f.rows >= most {
			score += most
		}
		if score > bestScore || score == bestScore && best == commas && sep == blanks && f.share > fits[commas].share {
			best, bestScore = sep, score
		}
	}
	return best
}

// bothEnds spares a long file the trial of every separator on every line, and keeps the lines' numbers.
// Each row is held to the chosen one later.
func bothEnds(content string, lines lineSet) string {
	const kept = 2000 // lines at each end: far more than any preamble
	count := strings.Count(content, "\n") + 1
	first, last := 1, count
	if lines != nil {
		first, last = lines[0].first, min(count, lines[len(lines)-1].last)
	}
	var ends strings.Builder
	number := 0
	for line := range strings.Lines(content) {
		number++
		if number < first-kept || number > first+kept && number < last-kept || number > last {
			line = "\n"
		}
		ends.WriteString(line)
	}
	return ends.String()
}
