package output

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// array is a list whose beginning and end are marked: by brackets, or by R's indices.
type array struct {
	label string
	cells []number
	// width is that of the rows of a matrix, and otherwise 0.
	width int
	// standsAlone is true for one in brackets, on lines that hold nothing else.
	standsAlone bool
}

// arrayReader finds arrays as Python, JSON, Julia and R print them, over any count of lines.
type arrayReader struct {
	// found holds the latest few.
	found []array
	// open is the one whose closing bracket is still to come, and starts has the count of its cells at each open bracket.
	open   array
	starts []int
	// before is the text that has its label.
	before string
	// indexed counts the entries or rows of R's latest array, while it may go on. name is that of a list's member.
	indexed int
	name    string
}

func (a *arrayReader) isOpen() bool { return len(a.starts) > 0 }

func (a *arrayReader) keep(found array) {
	const mostKept = 16 // more than the arrays of any one answer
	if len(found.cells) > 0 {
		a.found = append(slices.Delete(a.found, 0, max(0, len(a.found)+1-mostKept)), found)
	}
}

// take is true if an array has ended in this line.
func (a *arrayReader) take(line string) (hasEnded bool) {
	line = strings.TrimSpace(line)
	if !a.isOpen() && a.takeIndexed(line) {
		return true
	}
	for rest := line; rest != ""; {
		if !a.isOpen() {
			at := strings.IndexAny(rest, "[(")
			if at < 0 || strings.HasPrefix(rest[at:], "[,") { // the heading of R's matrix
				break
			}
			a.before = rest[:at]
			a.open, a.starts = array{standsAlone: len(rest) == len(line) && at == 0}, []int{0}
			rest = rest[at+1:]
		}
		var isClosed bool
		if rest, isClosed = a.readOn(rest); isClosed {
			a.open.standsAlone = a.open.standsAlone && strings.Trim(rest, "]),; ") == ""
			if a.open.standsAlone && !a.isEmpty() || len(a.open.cells) > 1 { // one number in brackets is part of a sentence
				a.open.label = labelBefore(a.before)
				a.keep(a.open)
				hasEnded = true
			}
		}
	}
	return hasEnded
}

var labelAtEnd = regexp.MustCompile(`([\pL_][\pL\pM\pN_.-]*)(?: ?\([^()]*\))?["']?(?:\s*(?:[=:]|<-)\s*|\s+)[\w.]*$`)

// labelBefore passes over a type's name, as in "r = array".
func labelBefore(words string) string {
	const longest = 100 // for a line with very many brackets
	parts := labelAtEnd.FindStringSubmatch(words[max(0, len(words)-longest):])
	if parts == nil {
		return ""
	}
	return parts[1]
}

// readOn takes numbers up to the closing bracket. Any other word ends the attempt.
func (a *arrayReader) readOn(line string) (rest string, isClosed bool) {
	for rest = line; rest != ""; {
		end := strings.IndexAny(rest, "[](),; \t")
		if end < 0 {
			end = len(rest)
		}
		word, sign := rest[:end], rest[end:min(end+1, len(rest))]
		n, isValue := readWord(word)
		isWrapper := sign == "(" || strings.Contains(word, "=") && !a.isEmpty() // np.float64(, or dtype=float32
		switch {
		case word == "..." || word == "…":
			a.open.cells = append(a.open.cells, number{problem: "left some out: print the whole array, as with print(*array)"})
		case isValue && len(a.open.cells) <= MaxListed:
			a.open.cells = append(a.open.cells, n)
		case word != "" && !isWrapper:
			a.starts = nil
			return rest[end:], false
		}
		rest = rest[end+len(sign):]
		switch sign {
		case "[", "(":
			if len(a.starts) > deepestObject {
				a.starts = nil
				return rest, false
			}
			a.starts = append(a.starts, len(a.open.cells))
		case "]", ")":
			inner := len(a.open.cells) - a.starts[len(a.starts)-1]
			if a.starts = a.starts[:len(a.starts)-1]; !a.isOpen() {
				return rest, true
			}
			if a.open.width == 0 && inner > 1 {
				a.open.width = inner
			}
		}
	}
	return "", false
}

func (a *arrayReader) isEmpty() bool { return len(a.open.cells) == 0 }

var indexedLine = regexp.MustCompile(`^\[(\d+)(,?)\]\s+(\S.*)$`)

// takeIndexed reads R's lines, each of which begins with the position of its first number, or its row's.
func (a *arrayReader) takeIndexed(line string) (isIndexed bool) {
	name, indexed := a.name, a.indexed
	a.name, a.indexed = "", 0
	switch {
	case strings.HasPrefix(line, "$"):
		a.name = line[1:]
	case strings.HasPrefix(line, "[ reached ") && indexed > 0:
		latest := &a.found[len(a.found)-1]
		latest.cells = append(latest.cells, number{problem: "left some out: print the whole vector, as with cat(vector)"})
		return true
	}
	if !strings.HasPrefix(line, "[") {
		return false
	}
	parts := indexedLine.FindStringSubmatch(line)
	if parts == nil {
		return false
	}
	r, isRow := new(rowReader).read(parts[3])
	position, _ := strconv.Atoi(parts[1])
	switch {
	case !isRow || position != 1 && (position != indexed+1 || indexed == 0):
		return false
	case position == 1:
		a.keep(array{label: name, cells: r.cells})
	case position <= MaxListed+1:
		latest := &a.found[len(a.found)-1]
		latest.cells = append(latest.cells, r.cells...)
	}
	latest := &a.found[len(a.found)-1]
	a.indexed = len(latest.cells)
	if parts[2] != "" {
		latest.width, a.indexed = len(r.cells), position
	}
	return true
}

// latest is the last array that suits, if there is one.
func (a *arrayReader) latest(suits func(array) bool) (found array, exists bool) {
	for _, found := range slices.Backward(a.found) {
		if suits(found) {
			return found, true
		}
	}
	return array{}, false
}
