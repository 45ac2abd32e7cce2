package tui

// box is a panel that has been drawn.
type box struct {
	place
	title   line
	content []line
}

// The directions in which a border leaves a cell.
const (
	leftwards = 1 << iota
	rightwards
	upwards
	downwards
)

// borderSigns has a sign for each set of those.
var borderSigns = []rune(" ────┘└┴│┐┌┬│┤├┼")

// frame puts the boxes together. Neighbours share their border.
func frame(boxes []box, room size) []line {
	borders := make([][]int, room.height)
	for y := range borders {
		borders[y] = make([]int, room.width)
	}
	// inserts holds, for each row, the text that begins at a column.
	inserts := make([]map[int]line, room.height)
	for y := range inserts {
		inserts[y] = map[int]line{}
	}
	for _, b := range boxes {
		for x := b.left; x < b.right; x++ {
			for _, y := range []int{b.top, b.bottom} {
				borders[y][x] |= rightwards
				borders[y][x+1] |= leftwards
			}
		}
		for y := b.top; y < b.bottom; y++ {
			for _, x := range []int{b.left, b.right} {
				borders[y][x] |= downwards
				borders[y+1][x] |= upwards
			}
		}
		inserts[b.top][b.left+1] = b.title.clip(b.room().width)
		for k, row := range block(b.content, b.room()) {
			inserts[b.top+1+k][b.left+1] = row
		}
	}
	lines := make([]line, room.height)
	for y := range lines {
		lines[y] = frameRow(borders[y], inserts[y])
	}
	return lines
}

// inBorder writes a remark into a row that holds nothing but a border, if it fits.
func inBorder(border, remark line) line {
	signs := []rune(border.text())
	if remark.width()+2 > len(signs) {
		return border
	}
	return join(say(faint, string(signs[:1])), remark, say(faint, string(signs[1+remark.width():])))
}

func frameRow(borders []int, inserts map[int]line) (row line) {
	var run []rune
	for x := 0; x < len(borders); {
		width := inserts[x].width()
		if width == 0 {
			run = append(run, borderSigns[borders[x]])
			x++
			continue
		}
		row = join(row, say(faint, string(run)), inserts[x])
		run = run[:0]
		x += width
	}
	return join(row, say(faint, string(run)))
}
