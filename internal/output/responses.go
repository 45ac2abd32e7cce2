package output

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"fdlm/internal/text"
)

// mostQualifiers bounds the memory for the labels that end in one response's name.
const mostQualifiers = 4

// byResponses takes the last row of the right length, by its heading if it has one. Otherwise it takes the
// numbers that are labelled with the names, an array, or the last rows together.
type byResponses struct {
	format Format
	block  block
	arrays arrayReader
	labels labelReader
	// positions finds a response by its name, and barePositions by its bare name, unless two share that.
	positions, barePositions map[string]int

	// above holds the latest lines of text, and heading what they have said of the rows that follow.
	above   []string
	heading heading
	// fitting is the latest row of the right length, and picked the responses of the latest wider one.
	fitting fittingRow
	picked  []number
	// exact and loose have for each response its latest number, by the whole label.
	exact, loose []map[string]number
	// awaited is a label whose number is still to come, on a line of its own.
	awaited string
	// isStrict takes only a row of the right length, exact labels, or an array that stands alone.
	isStrict bool
}

type fittingRow struct {
	cells   []number
	heading heading
	// isInOtherTable is true below a heading of other names, and a rule.
	isInOtherTable bool
}

func newByResponses(format Format) *byResponses {
	count := len(format.Responses)
	m := &byResponses{
		format: format, block: format.newBlock(), positions: map[string]int{}, barePositions: map[string]int{},
		exact: make([]map[string]number, count), loose: make([]map[string]number, count),
	}
	shared := map[string]bool{}
	for i, name := range format.Responses {
		_, shared[bare(name)] = m.barePositions[bare(name)]
		m.positions[name], m.barePositions[bare(name)] = i, i
	}
	maps.DeleteFunc(m.barePositions, func(name string, _ int) bool { return shared[name] })
	return m
}

func (m *byResponses) take(line string) {
	wasInObject := m.labels.isInObject()
	m.arrays.take(line)
	count := len(m.format.Responses)
	if strings.Count(line, ",") == 1 && commaNumber.MatchString(line) && m.hasTwoNamesAbove() {
		line = strings.Replace(line, ",", ", ", 1)
	}
	if wasInObject || !m.block.take(line, MaxResponses) {
		m.takeLabels(line)
		m.noteAbove(line)
		return
	}
	r := m.block.last
	m.takeAwaited(r.cells)
	if m.above != nil {
		m.findHeading(len(r.cells))
		m.above = nil
	}
	switch {
	case len(r.cells) == count:
		m.fitting.cells, m.fitting.heading = r.cells, heading{}
		if m.heading.width == count {
			m.fitting.heading = m.heading
		}
	case r.oneNumber != "" && count == 1:
		m.fitting = fittingRow{cells: []number{commaProblem(r.oneNumber)}}
	case m.heading.isWhole() && m.heading.width == len(r.cells):
		m.picked = m.heading.pick(r.cells)
	}
}

func (m *byResponses) hasTwoNamesAbove() bool {
	h := m.heading
	if m.above != nil {
		h = m.readHeading(m.above[len(m.above)-1], 2)
	}
	return h.width == 2 && h.isWhole() && h.hasCommas
}

// noteAbove keeps room for a heading, its units and a rule.
func (m *byResponses) noteAbove(line string) {
	const mostAbove = 3
	if strings.TrimSpace(line) != "" {
		m.above = append(m.above[max(0, len(m.above)+1-mostAbove):], line)
	}
}

// findHeading keeps an earlier one unless it finds another, since a log may stand between a table's rows.
func (m *byResponses) findHeading(width int) {
	isNamed := false
	for _, line := range slices.Backward(m.above) {
		if h := m.readHeading(line, width); h.width > 0 && (h.isWhole() || !m.heading.isWhole()) && !strings.Contains(line, "=") {
			m.heading, isNamed = h, true
			break
		}
	}
	if last := len(m.above) - 1; width == len(m.format.Responses) {
		isRuled := last > 0 && strings.Trim(m.above[last], "-=_ \t") == ""
		m.fitting.isInOtherTable = !isNamed && isRuled && len(strings.Fields(m.above[last-1])) == width && width > 1
	}
}

func (m *byResponses) takeLabels(line string) {
	if rest, isIndexed := strings.CutPrefix(line, "[1] "); isIndexed { // R
		if n, isValue := readWord(strings.TrimSpace(rest)); isValue {
			m.takeAwaited([]number{n})
		}
	}
	if strings.TrimSpace(line) != "" {
		m.awaited = labelAlone(line)
	}
	isInObject := m.labels.isInObject()
	m.note(m.labels.read(line))
	if !isInObject && m.mayName(line) {
		m.noteLoosely(loosePairs(line))
	}
}

// mayName spares most lines of a long log the search for loose labels.
func (m *byResponses) mayName(line string) bool {
	const fewNames = 16 // for more, this test would cost more than that search
	if len(m.barePositions) > fewNames {
		return true
	}
	line = wordGap.Replace(strings.ToLower(line))
	for name := range m.barePositions {
		if strings.Contains(line, name) {
			return true
		}
	}
	return false
}

// takeAwaited gives a lone number the label on the line before.
func (m *byResponses) takeAwaited(cells []number) {
	if m.awaited != "" && len(cells) == 1 {
		m.noteLoosely([]pair{{m.awaited, cells[0]}})
	}
	m.awaited = ""
}

func (m *byResponses) note(pairs []pair) {
	record(m.exact, m.positions, pairs)
	m.noteLoosely(slices.DeleteFunc(pairs, func(p pair) bool { return p.number == readLabelled("") }))
}

func (m *byResponses) noteLoosely(pairs []pair) {
	for i := range pairs {
		pairs[i].label = bare(pairs[i].label)
	}
	record(m.loose, m.barePositions, pairs)
}

// record keeps the pairs of one line whose labels end in a wanted name.
func record(labelled []map[string]number, wanted map[string]int, pairs []pair) {
	inLine := map[string]number{}
	for _, p := range pairs {
		if earlier, isRepeated := inLine[p.label]; isRepeated && earlier != p.number {
			p.number = number{problem: "gave several numbers in one line"}
		}
		inLine[p.label] = p.number
		for _, name := range p.names() {
			i, isWanted := wanted[name]
			if !isWanted {
				continue
			}
			if labelled[i] == nil {
				labelled[i] = map[string]number{}
			}
			if _, isKnown := labelled[i][p.label]; isKnown || p.label == name || len(labelled[i]) < mostQualifiers {
				labelled[i][p.label] = p.number
			}
		}
	}
}

// among is the number of the label that is that name, or else of the only one.
func among(found map[string]number, name string) (n number, exists bool) {
	labels := slices.Sorted(maps.Keys(found))
	if n, exists = found[name]; exists || len(labels) == 0 {
		return n, exists
	}
	if len(labels) > 1 {
		return number{problem: fmt.Sprintf("gave %s: name the response in full", text.List(labels))}, true
	}
	return found[labels[0]], true
}

// byName gives the numbers of the responses that have one, and the names of the others.
func (m *byResponses) byName(isLoose bool) (numbers []number, absent []string) {
	for i, name := range m.format.Responses {
		n, exists := among(m.exact[i], name)
		if loose, isFound := among(m.loose[i], bare(name)); isLoose && isFound && (!exists || n == readLabelled("")) {
			n, exists = loose, true
		}
		if exists {
			numbers = append(numbers, n)
		} else {
			absent = append(absent, name)
		}
	}
	return numbers, absent
}

func (m *byResponses) byAnyName() (numbers []number, absent []string) {
	m.note(m.labels.flush())
	return m.byName(true)
}

func (m *byResponses) result() (Reading, bool) {
	f, count := m.format, len(m.format.Responses)
	named, absent := m.byAnyName()
	_, inexact := m.byName(false)
	fits := func(a array) bool { return len(a.cells) == count }
	listed, isListed := m.arrays.latest(func(a array) bool { return fits(a) && a.standsAlone })
	indexed, isIndexed := m.arrays.latest(func(a array) bool { return fits(a) && a.label == "" })
	together, areTogether := m.block.tail(count)
	last := m.block.last.cells
	switch {
	case m.fitting.cells != nil:
		return m.fromRow(named, absent == nil), true
	case inexact == nil:
		return f.collect(named), true
	case f.IsDriver && len(m.block.cells) == count:
		return f.collect(m.block.cells), true
	case isListed:
		return f.collect(listed.cells), true
	case m.isStrict:
		return problemf("gave no line with just %s", text.List(f.Responses)), false
	case m.picked != nil:
		return f.collect(m.picked), true
	case absent == nil:
		return f.collect(named), true
	case named == nil && isIndexed:
		return f.collect(indexed.cells), true
	case named == nil && areTogether:
		return f.collect(together), true
	case named == nil && len(last) > count:
		return problemf("gave a row of %d numbers, and only %s named", len(last), countIs(count)), false
	case named == nil && len(m.block.cells) > count:
		return problemf("gave %d numbers in its last lines, and only %s named", len(m.block.cells), countIs(count)), false
	case named == nil && last != nil:
		return f.missing(len(m.block.cells)), false
	}
	return problemf("gave no number for %s", text.List(absent)), false
}

// fromRow takes the row of the right length, and says if the names disagree with it.
func (m *byResponses) fromRow(named []number, areAllNamed bool) Reading {
	f, row := m.format, m.fitting
	if row.heading.isWhole() {
		row.cells = row.heading.pick(row.cells)
	}
	r := f.collect(row.cells)
	switch {
	case areAllNamed && row.isInOtherTable && f.collect(named).Problem == "":
		return f.collect(named)
	case row.heading.contradicts() && !row.heading.isWhole():
		r.Doubt = fmt.Sprintf("The program's heading has some of %s in other columns than --responses, whose order is taken. Give --responses the heading's names.", text.List(f.Responses))
	case m.disagrees(row.cells) && !row.heading.isWhole():
		r.Doubt = fmt.Sprintf("The program prints %s by name, and also a line of just %s, which differs and is taken. If that is wrong, give that line some text, or find the numbers with --pattern.",
			text.List(f.Responses), text.Count(len(row.cells), "number"))
	}
	return r
}

// disagrees is true if any label has another number than the row, beyond the rounding of a log.
func (m *byResponses) disagrees(cells []number) bool {
	const rounding = 1e-3
	for i, name := range m.format.Responses {
		n, exists := among(m.exact[i], name)
		if !exists || n == readLabelled("") {
			n, exists = among(m.loose[i], bare(name))
		}
		if exists && n.problem == "" && math.Abs(n.value-cells[i].value) > rounding*math.Abs(n.value) {
			return true
		}
	}
	return false
}

func countIs(count int) string {
	if count == 1 {
		return "one is"
	}
	return fmt.Sprintf("%d are", count)
}
