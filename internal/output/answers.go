package output

import (
	"regexp"
	"strings"
)

// Answers reads a worker's lines. An answer is one line or one array, though labelled numbers may come before a list.
// Nothing marks its end, so only the plainest forms count: any other line is part of the worker's log.
type Answers struct {
	format Format
	// method lasts as long as an array is open, and named until the next answer.
	method method
	named  *byResponses
	// earlier has read the line before, and knows of any heading.
	earlier *byResponses
}

// NewAnswers returns a reader for one worker.
func NewAnswers(format Format) *Answers { return &Answers{format: format} }

// noAnswer is how a worker says that it has no value, however many are wanted.
var noAnswer = regexp.MustCompile(`(?i)^[-+]?(?:nan|inf(?:inity)?)$`)

// Read is false for a line of the worker's log.
func (a *Answers) Read(line string) (r Reading, isAnswer bool) {
	if a.method == nil {
		a.begin()
	}
	a.method.take(line)
	arrays := arraysOf(a.method)
	if arrays.isOpen() && (arrays.open.standsAlone || a.format.Label != "" && labelBefore(arrays.before) == a.format.Label) {
		return Reading{}, false
	}
	r, isAnswer = a.method.result()
	if last, exists := arrays.latest(func(array) bool { return true }); exists && a.format.IsList && !last.standsAlone && a.format.Label == "" {
		isAnswer = isAnswer && len(r.Values) == a.format.Rows+len(a.format.Responses) && len(last.cells) != a.format.Parameters
	}
	if word := strings.TrimSpace(line); !isAnswer && noAnswer.MatchString(word) {
		r, isAnswer = problemf("gave %s instead of its numbers", word), true
	}
	if a.method = nil; isAnswer {
		a.named = nil
	}
	return r, isAnswer
}

func (a *Answers) begin() {
	a.method = a.format.method()
	switch m := a.method.(type) {
	case *byNamesAndList:
		if a.named != nil {
			m.named = a.named
		}
		a.named = m.named
	case *byResponses:
		if a.earlier != nil {
			m.heading, m.above = a.earlier.heading, a.earlier.above
		}
		m.isStrict, a.earlier = true, m
	}
}

// arraysOf is empty for a method that takes none.
func arraysOf(m method) *arrayReader {
	switch m := m.(type) {
	case *byList:
		return &m.arrays
	case *byResponses:
		return &m.arrays
	case *byNamesAndList:
		return arraysOf(m.list)
	}
	return &arrayReader{}
}
