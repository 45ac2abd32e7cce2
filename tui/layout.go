package tui

// panel is one box of the monitor.
type panel struct {
	title, help string
	// draw returns a remark for the title, and the content for v.room.
	draw func(v view) (remark string, content []line)
}

// panels is in the order of the tab key. On a wide screen they stand in pairs.
var panels = []panel{
	{"Convergence", convergenceHelp, drawConvergence},
	{"Parameters", parametersHelp, drawParameters},
	{"ECnoise", noiseHelp, drawNoise},
	{"Line search", searchHelp, drawSearch},
	{"Recovery", recoveryHelp, drawRecovery},
	{"Evaluations", evaluationsHelp, drawEvaluations},
}

const (
	// pairedWidth is the narrowest screen with two panels in a row.
	pairedWidth = 76
	// leastRow is the least height of a row of panels, with its frame.
	leastRow = 6
)

// draw lays out the screen. The state at the top and the keys at the bottom give way last.
func (m *model) draw() []line {
	v := m.view()
	top, status, bottom := m.header(v), m.statusLine(v), m.keyLine()
	room := size{m.screen.width, m.screen.height - 3}
	var body []line
	switch {
	case m.screen.height < 3:
		return block([]line{top, bottom}, m.screen)
	case m.helping:
		body = m.box(panel{title: "Help", draw: drawHelp}, v, room, true)
	case m.enlarged:
		v.enlarged = true
		body = m.box(panels[m.focus], v, room, true)
	default:
		body = m.grid(v, room)
	}
	return block(append(append([]line{top}, block(body, room)...), status, bottom), m.screen)
}

// grid shows as many rows of panels as fit, the focused one among them.
func (m *model) grid(v view, room size) (lines []line) {
	perRow, weights := 1, []int{5, 3, 4, 3, 3, 3}
	if room.width >= pairedWidth {
		perRow, weights = 2, []int{8, 7, 6}
	}
	count := min(max(room.height/leastRow, 1), len(weights))
	first := max(0, m.focus/perRow+1-count)
	remaining := 0
	for _, weight := range weights[first : first+count] {
		remaining += weight
	}
	spare := room.height - count*leastRow
	for row := first; row < first+count; row++ {
		extra := (spare*weights[row] + remaining - 1) / remaining
		if row == first && spare > 0 { // the graph makes the best use of a little more
			extra = min(spare, max(extra, 2))
		}
		spare, remaining = spare-extra, remaining-weights[row]
		var boxes []line
		for i, left := row*perRow, room.width; i < (row+1)*perRow; i++ {
			width := left
			if perRow == 2 && i%2 == 0 {
				width = room.width * []int{56, 53, 64}[row] / 100
			}
			boxes, left = beside(boxes, m.box(panels[i], v, size{width, leastRow + extra}, i == m.focus)), left-width
		}
		lines = append(lines, boxes...)
	}
	return lines
}

// box frames a panel. The focused one has a heavy frame.
func (m *model) box(p panel, v view, outer size, focused bool) []line {
	if outer.width < 8 || outer.height < 3 {
		return block(nil, outer)
	}
	frame, frameStyle := []string{"╭", "╮", "╰", "╯", "─", "│"}, faint
	if v.room, v.scroll = (size{outer.width - 2, outer.height - 2}), new(0); focused {
		frame, frameStyle, v.scroll = []string{"┏", "┓", "┗", "┛", "━", "┃"}, accent, &m.scroll
	}
	remark, content := p.draw(v)
	title := say(strong, " "+p.title+" ")
	if remark != "" {
		title = join(title, say(faint, remark+" "))
	}
	title = title.clip(v.room.width)
	side := say(frameStyle, frame[5])
	lines := []line{join(say(frameStyle, frame[0]), title, repeat(frameStyle, frame[4], v.room.width-title.width()), say(frameStyle, frame[1]))}
	for _, row := range block(content, v.room) {
		lines = append(lines, join(side, row, side))
	}
	return append(lines, join(say(frameStyle, frame[2]), repeat(frameStyle, frame[4], v.room.width), say(frameStyle, frame[3])))
}
