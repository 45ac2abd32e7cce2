package tui

import (
	"slices"

	"fdlm/internal/text"
)

// panel is one box of the monitor.
type panel struct {
	title, help string
	// draw returns a remark for the title, and the content for v.room.
	draw func(v view) (remark string, content []line)
	// rows counts those that the arrow keys choose from. It is nil for a panel that they scroll.
	rows func(v view) int
}

// panelID is a position in panels, which is in the order of the tab key.
type panelID int

const (
	convergencePanel panelID = iota
	parametersPanel
	startsPanel
	fitPanel
	constraintsPanel
	noisePanel
	averagingPanel
	searchPanel
	recoveryPanel
	auditPanel
	slicePanel
	evaluationsPanel
)

var panels = [...]panel{
	convergencePanel: {"Convergence", convergenceHelp, drawConvergence, nil},
	parametersPanel:  {"Parameters", parametersHelp, drawParameters, view.parameterRows},
	startsPanel:      {"Starts", startsHelp, drawStarts, nil},
	fitPanel:         {"Fit", fitHelp, drawFit, nil},
	constraintsPanel: {"Constraints", constraintsHelp, drawConstraints, func(v view) int { return len(v.Constraints) }},
	noisePanel:       {"ECnoise", noiseHelp, drawNoise, nil},
	averagingPanel:   {"Averaging", averagingHelp, drawAveraging, nil},
	searchPanel:      {"Line search", searchHelp, drawSearch, func(v view) int { return v.moment.Searches }},
	recoveryPanel:    {"Recovery", recoveryHelp, drawRecovery, nil},
	auditPanel:       {"Audit", auditHelp, drawAudit, nil},
	slicePanel:       {"Slice", sliceHelp, drawSlice, nil},
	evaluationsPanel: {"Evaluations", evaluationsHelp, drawEvaluations, nil},
}

// exists is false for a panel that has nothing to show yet, and that the tab key passes over.
func (v view) exists(id panelID) bool {
	switch id {
	case auditPanel:
		return v.moment.Audit != nil || v.moment.Auditing != nil
	case averagingPanel:
		return v.moment.Averaging != nil
	case slicePanel:
		return v.Slice != nil
	case startsPanel:
		return v.HasStarts()
	case fitPanel:
		return v.IsFit
	case constraintsPanel:
		return v.IsConstrained()
	}
	return true
}

// place is where a panel stands. Its borders belong to it, and to its neighbours too.
type place struct {
	id                       panelID
	left, top, right, bottom int
}

func (p place) room() size { return size{p.right - p.left - 1, p.bottom - p.top - 1} }

// cutBelow leaves the place that many rows, and gives the rest to another panel.
func (p place) cutBelow(rows int, id panelID) (upper, lower place) {
	upper, lower = p, p
	upper.bottom = p.top + rows + 1
	lower.id, lower.top = id, upper.bottom
	return upper, lower
}

// cutBeside does so with columns.
func (p place) cutBeside(columns int, id panelID) (left, right place) {
	left, right = p, p
	left.right = p.left + columns + 1
	right.id, right.left = id, left.right
	return left, right
}

const (
	// pairedWidth is the narrowest screen with two panels in a row.
	pairedWidth = 76
	// tierRows is the room that the ECnoise table needs with a remark, and graphRows what a graph above it can do with.
	tierRows, graphRows = 9, 6
	// leastRows is the room that any panel needs.
	leastRows = 3
)

// draw lays out the screen. The state at the top and the keys at the bottom give way last.
func (m *model) draw() []line {
	if m.isLoading {
		return m.drawLoading()
	}
	v := m.view()
	status, hidden := m.status(v)
	top, bottom := m.header(v), m.keyLine(hidden)
	v.hasHiddenFindings = hidden > 0
	if m.screen.height < 3 {
		return block([]line{top, bottom}, m.screen)
	}
	room := size{m.screen.width, m.screen.height - 2 - len(status)}
	var body []line
	if room.width >= 8 && room.height >= 3 {
		body = m.drawBody(v, room)
	}
	return block(slices.Concat([]line{top}, block(body, room), status, []line{bottom}), m.screen)
}

func (m *model) drawBody(v view, room size) []line {
	whole := place{m.focus, 0, 0, room.width - 1, room.height - 1}
	if m.helping {
		m.shown = nil
		return frame([]box{m.fill(panel{title: "Help", draw: drawHelp}, v, whole)}, room)
	}
	places := []place{whole}
	switch {
	case m.enlarged:
		v.enlarged = true
	case room.width >= pairedWidth:
		places = m.pairs(v, whole)
	default:
		places = m.stack(v, whole)
	}
	var boxes []box
	m.shown = nil
	for _, p := range places {
		boxes, m.shown = append(boxes, m.fill(panels[p.id], v, p)), append(m.shown, p.id)
	}
	lines := frame(boxes, room)
	if hint := m.hiddenPanels(v); !m.enlarged && hint != nil {
		lines[len(lines)-1] = inBorder(lines[len(lines)-1], hint)
	}
	return lines
}

// hiddenPanels names those of the solver's reasoning that have no room, or is nil.
func (m *model) hiddenPanels(v view) line {
	var names []string
	for _, id := range []panelID{startsPanel, fitPanel, constraintsPanel, noisePanel, averagingPanel, recoveryPanel} {
		if v.exists(id) && !slices.Contains(m.shown, id) {
			names = append(names, panels[id].title)
		}
	}
	if names == nil {
		return nil
	}
	return join(say(strong, " tab"), say(faint, " leads to "+text.List(names)+" "))
}

func (m *model) fill(p panel, v view, at place) box {
	v.room = at.room()
	v.isFocused = at.id == m.focus
	v.scroll, v.chosen = new(0), 0
	if v.isFocused {
		v.scroll, v.chosen = &m.scroll, m.chosen
	}
	remark, content := p.draw(v)
	title := say(strong, " "+p.title+" ")
	if v.isFocused {
		title = say(accent, "▶"+p.title+" ")
	}
	if remark != "" {
		title = join(title, say(faint, remark+" "))
	}
	return box{at, title, content}
}

// pairs has the graph and the parameters above, and the solver's reasoning below. A low screen shows the tier with the focus.
func (m *model) pairs(v view, whole place) []place {
	const upperShare = 52 // percent
	rows := whole.room().height - 1
	isLow := rows < tierRows+graphRows
	isBelow := m.focus >= fitPanel && m.focus <= recoveryPanel
	switch {
	case isLow && isBelow:
		return m.lowerTier(v, whole)
	case isLow:
		return m.upperTier(v, whole)
	}
	upper, lower := whole.cutBelow(min(max(tierRows, rows*upperShare/100), rows-tierRows), noisePanel)
	return m.withStarts(v, append(m.upperTier(v, upper), m.lowerTier(v, lower)...))
}

// withStarts gives Starts the place of the line searches, if it has no other and those are not wanted.
func (m *model) withStarts(v view, places []place) []place {
	isShown := slices.ContainsFunc(places, func(p place) bool { return p.id == startsPanel })
	search := slices.IndexFunc(places, func(p place) bool { return p.id == searchPanel })
	if v.HasStarts() && !isShown && search >= 0 && m.focus != searchPanel {
		places[search].id = startsPanel
	}
	return places
}

func (m *model) upperTier(v view, tier place) []place {
	const graphShare, widestSide = 64, 64 // percent; columns
	tier.id = convergencePanel
	if m.focus == slicePanel {
		tier.id = slicePanel
	}
	width := tier.room().width
	graph, side := tier.cutBeside(max(width*graphShare/100, width-widestSide), parametersPanel)

	// Below the parameters there is room for one more panel, or for two. Without any, that panel takes their place when it is wanted.
	second := evaluationsPanel
	isAuditing := v.moment.Auditing != nil && v.Result == nil
	if m.focus == auditPanel || m.focus != evaluationsPanel && v.exists(auditPanel) && (isAuditing || v.moment.AtFloor || v.Result != nil) {
		second = auditPanel
	}
	if v.HasStarts() && m.focus != auditPanel && m.focus != evaluationsPanel && (!isAuditing || m.focus == startsPanel) {
		second = startsPanel
	}
	needed := v.parameterRows() + 1
	spare := side.room().height - needed - 1
	isWanted := m.focus == second || isAuditing && m.focus != parametersPanel
	switch {
	case spare < leastRows && isWanted:
		side.id = second
		return []place{graph, side}
	case spare < leastRows:
		return []place{graph, side}
	}
	parameters, below := side.cutBelow(needed, second)
	if second == auditPanel && spare-auditRows(v) > leastRows {
		audit, evaluations := below.cutBelow(auditRows(v), evaluationsPanel)
		return []place{graph, parameters, audit, evaluations}
	}
	return []place{graph, parameters, below}
}

// lowerTier gives a fit and constraints a column each, as far as the width goes. ECnoise has the first when it is wanted.
func (m *model) lowerTier(v view, tier place) []place {
	const widestColumn, narrowestColumn = 88, 50
	wanted := slices.DeleteFunc([]panelID{fitPanel, constraintsPanel, noisePanel}, func(id panelID) bool { return !v.exists(id) })
	count := min(max(tier.room().width/narrowestColumn-1, 1), len(wanted))
	shown := wanted[:count]
	_, isSampling := v.TableUnderWay()
	// In a tall tier, ECnoise needs no other panel's place: it stands above the line searches.
	const tableRows, searchAndRecoveryRows = 8, 6
	isNoiseAside := !slices.Contains(shown, noisePanel) && tier.room().height > tableRows+searchAndRecoveryRows && (v.moment.Table != nil || isSampling || m.focus == noisePanel)
	if isNoiseAside {
		wanted, isSampling = wanted[:len(wanted)-1], false
	}
	if slices.Contains(wanted[count:], m.focus) {
		shown[count-1] = m.focus
	} else if isSampling && !v.past && !slices.Contains(shown, m.focus) {
		shown[count-1] = noisePanel
	}
	var places []place
	width := min(tier.room().width/(count+1), widestColumn)
	for _, id := range shown {
		var column place
		tier.id = id
		column, tier = tier.cutBeside(width, searchPanel)
		places = append(places, column)
	}
	if isNoiseAside {
		var above place
		tier.id = noisePanel
		above, tier = tier.cutBelow(min(tierRows, tier.room().height-searchAndRecoveryRows-1), searchPanel)
		places = append(places, above)
	}
	if v.exists(averagingPanel) || m.focus == averagingPanel {
		return append(places, m.averagingAndRecovery(v, tier)...)
	}
	return append(places, m.searchAndRecovery(v, tier)...)
}

// averagingAndRecovery gives Averaging the place of the line searches, unless there is room for both or those are wanted.
func (m *model) averagingAndRecovery(v view, side place) []place {
	needed := leastRows
	if v.exists(averagingPanel) {
		needed = len(v.averagingRows())
	}
	spare := side.room().height - needed - 1
	hasRoomForBoth := spare > 2*leastRows
	switch {
	case !hasRoomForBoth && (m.focus == searchPanel || m.focus == recoveryPanel):
		return m.searchAndRecovery(v, side)
	case spare < 1:
		side.id = averagingPanel
		return []place{side}
	}
	side.id = averagingPanel
	averaging, below := side.cutBelow(needed, recoveryPanel)
	if !hasRoomForBoth {
		return []place{averaging, below}
	}
	below.id = searchPanel
	return append([]place{averaging}, m.searchAndRecovery(v, below)...)
}

func (m *model) searchAndRecovery(v view, side place) []place {
	rows := side.room().height - 1
	if rows < 2 {
		side.id = max(searchPanel, min(m.focus, recoveryPanel))
		return []place{side}
	}
	// Each has half the rows, and gives up those that the other has more use for.
	v.room = side.room()
	wanted := recoveryRows(v)
	recovery := min(wanted, max(rows/2, rows-max(v.moment.Searches, 1)))
	search, below := side.cutBelow(rows-min(max(recovery, 1), rows-1), recoveryPanel)
	return []place{search, below}
}

// stack shows as many panels as fit, one above the other, and the focused one among them.
func (m *model) stack(v view, whole place) []place {
	const rowsEach = 8
	var shown []panelID
	for id := range panelID(len(panels)) {
		if v.exists(id) || id == m.focus {
			shown = append(shown, id)
		}
	}
	// Each needs its rows, and a border.
	needs := func(ids ...panelID) (rows int) {
		for _, id := range ids {
			if id == parametersPanel {
				rows += min(v.parameterRows()+2, rowsEach) + 1
			} else {
				rows += rowsEach + 1
			}
		}
		return rows
	}
	height := whole.bottom - whole.top
	first, end := 0, slices.Index(shown, m.focus)+1
	for end-first > 1 && needs(shown[first:end]...) > height {
		first++
	}
	for end < len(shown) && needs(shown[first:end+1]...) <= height {
		end++
	}
	spare := height - needs(shown[first:end]...)
	var places []place
	for _, id := range shown[first:end] {
		rows := needs(id) - 1
		isComplete := id == parametersPanel && v.parameterRows()+2 <= rowsEach && id != shown[end-1]
		if !isComplete {
			rows, spare = rows+spare, 0
		}
		var next place
		whole.id = id
		next, whole = whole.cutBelow(rows, id)
		places = append(places, next)
	}
	return places
}
