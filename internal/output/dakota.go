package output

import (
	"io"
	"slices"
	"strings"

	"fdlm/internal/text"
)

// dakotaResults gathers the function values that begin a results file, each with its label if it has one.
type dakotaResults struct {
	pairs []pair
	most  int
	// stray is a first word that is no number.
	stray    string
	hasEnded bool
}

func (d *dakotaResults) take(line []byte) {
	for word := range strings.FieldsSeq(string(line)) {
		n, isValue := readWord(word)
		switch {
		case d.hasEnded:
			return
		case isValue && len(d.pairs) <= d.most:
			d.pairs = append(d.pairs, pair{number: n})
		case len(d.pairs) == 0:
			d.stray, d.hasEnded = word, true
		case isValue || word[0] == '[' || d.pairs[len(d.pairs)-1].label != "":
			d.hasEnded = true // derivatives, or other text
		default:
			d.pairs[len(d.pairs)-1].label = word
		}
	}
}

// ReadDakota reads a results file. Its values go by their labels if those are the responses' names, and otherwise by position.
func (f Format) ReadDakota(file io.Reader) Reading {
	results := dakotaResults{most: MaxResponses}
	if f.IsList {
		results.most = MaxListed
	}
	lines := f.NewLines(results.take)
	if _, err := io.Copy(lines, file); err != nil {
		return problemf("left a file that cannot be read: %v", err)
	}
	lines.Flush()
	pairs, count := results.pairs, max(1, len(f.Responses))
	switch {
	case strings.HasPrefix(strings.ToLower(results.stray), "fail"):
		return problemf("reported a failure in its results file")
	case results.stray != "":
		return problemf("began its results file with %q instead of a number", text.Shorten(results.stray, 40))
	case len(pairs) == 0:
		return problemf("left its results file empty")
	case f.IsList:
		return f.assignList(pairs)
	}
	numbers, problem := f.assign(pairs)
	if problem.Problem != "" {
		return problem
	}
	r := f.collect(numbers)
	if len(pairs) > count {
		r.Doubt = unnamedDoubt(namesFor(pairs, f.Responses))
	}
	return r
}

// assign gives each response its number. Once one of them is found by its label, no other may be taken from the wrong place.
func (f Format) assign(pairs []pair) ([]number, Reading) {
	var labelled []number
	var absent []string
	isInOrder := true
	for i, name := range f.Responses {
		position := slices.IndexFunc(pairs, func(p pair) bool { return p.label == name })
		if position < 0 {
			absent = append(absent, name)
			continue
		}
		labelled = append(labelled, pairs[position].number)
		isInOrder = isInOrder && position == i
	}
	count := max(1, len(f.Responses))
	switch {
	case len(labelled) == count:
		return labelled, Reading{}
	case !isInOrder:
		return nil, problemf("gave no number for %s", text.List(absent))
	case len(pairs) < count:
		return nil, f.missing(len(pairs))
	}
	return numbersOf(pairs[:count]), Reading{}
}

// assignList takes the named numbers by their labels, or else from the end, where Dakota has its constraints.
func (f Format) assignList(pairs []pair) Reading {
	var named []number
	var absent []string
	for _, name := range f.Responses {
		position := slices.IndexFunc(pairs, func(p pair) bool { return p.label == name })
		if position < 0 {
			absent = append(absent, name)
			continue
		}
		named, pairs = append(named, pairs[position].number), slices.Delete(pairs, position, position+1)
	}
	if len(pairs) == 0 {
		return problemf("gave no number beside %s", text.List(f.Responses))
	}
	if named == nil {
		f.trailing = len(f.Responses)
	}
	list := f.collectList(numbersOf(pairs))
	if list.Problem != "" {
		return list
	}
	return f.prepend(named, absent, list)
}

func numbersOf(pairs []pair) []number {
	numbers := make([]number, len(pairs))
	for i, p := range pairs {
		numbers[i] = p.number
	}
	return numbers
}

// namesFor takes the labels, if they can serve as names.
func namesFor(pairs []pair, given []string) []string {
	var labels []string
	for _, p := range pairs {
		if p.label == "" || slices.Contains(labels, p.label) || strings.Contains(p.label, ",") {
			return madeUpNames(given, len(pairs))
		}
		labels = append(labels, p.label)
	}
	return labels
}
