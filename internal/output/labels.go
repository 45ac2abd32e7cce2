package output

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"fdlm/internal/text"
)

// deepestObject is how far into nested JSON a number is looked for.
const deepestObject = 8

// pair is a number with the words before it, or its path in a JSON object.
type pair struct {
	label string
	number
}

// names lists what a response may be called to mean this pair: the label, and its endings.
func (p pair) names() []string {
	names := []string{p.label}
	for i, c := range p.label {
		if c == ' ' || c == '.' {
			names = append(names, p.label[i+1:])
		}
	}
	return names
}

// labelReader finds the pairs in lines. It holds those of a JSON object back until that ends.
type labelReader struct{ object []byte }

func (lr *labelReader) isInObject() bool { return lr.object != nil }

func (lr *labelReader) read(line string) []pair {
	trimmed := strings.TrimSpace(line)
	if !lr.isInObject() && trimmed != "{" {
		return pairsIn(trimmed)
	}
	lr.object = append(append(lr.object, trimmed...), ' ')
	isClosed := trimmed == "}" && bytes.Count(lr.object, []byte("{")) <= bytes.Count(lr.object, []byte("}"))
	if isClosed || len(lr.object) > longestLine {
		return lr.flush()
	}
	return nil
}

func (lr *labelReader) flush() []pair {
	object := string(lr.object)
	lr.object = nil
	return pairsIn(object)
}

func pairsIn(line string) []pair {
	start := strings.IndexByte(line, '{')
	if start >= 0 && json.Valid([]byte(line[start:])) {
		return append(assignments(line[:start]), members("", []byte(line[start:]), 0)...)
	}
	if strings.ContainsAny(line, "=:") {
		return assignments(line)
	}
	return taggedNumbers(line)
}

// members flattens valid JSON.
func members(path string, value json.RawMessage, depth int) []pair {
	if value[0] != '{' {
		return []pair{{path, readLabelled(strings.Trim(string(value), `"`))}}
	}
	if depth == deepestObject {
		return nil
	}
	if path != "" {
		path += "."
	}
	var pairs []pair
	decoder := json.NewDecoder(bytes.NewReader(value))
	_, _ = decoder.Token() // the opening brace
	for decoder.More() {
		var member json.RawMessage
		key, err := decoder.Token()
		if err != nil || decoder.Decode(&member) != nil {
			break
		}
		pairs = append(pairs, members(path+fmt.Sprint(key), member, depth+1)...)
	}
	return pairs
}

func readLabelled(word string) number {
	if n, isValue := readWord(word); isValue {
		return n
	}
	return number{problem: fmt.Sprintf("gave %q, which is no number", text.Shorten(word, 40))}
}

const labelWord = `[\pL_][\pL\pM\pN_./-]*(?:\([^()\s]*\)|\[[^\[\]\s]*\])?`

var (
	// assignment is up to four words, a sign, and a value that ends at a blank, a bracket, or a comma that is not in a number.
	assignment = regexp.MustCompile(`(?:^|[^\pL\pM\pN_./-])(` + labelWord + `(?: ` + labelWord + `){0,3})["']?[ \t]*[=:][ \t]*["']?((?:[^ \t,;"'})\]]|[,']\d)*)`)
	// secondNumber follows a value whose digits are grouped by blanks, or that is one of a list.
	secondNumber = regexp.MustCompile(`^,?[ \t]+[-+]?\.?\d`)
)

// assignments finds name = value and name: value.
func assignments(line string) []pair {
	var pairs []pair
	for {
		at := assignment.FindStringSubmatchIndex(line)
		if at == nil {
			return pairs
		}
		label, word, rest := line[at[2]:at[3]], line[at[4]:at[5]], line[at[5]:]
		n := readLabelled(withoutFullStop(word))
		if n.problem == "" && secondNumber.MatchString(rest) {
			n = number{problem: fmt.Sprintf("gave %s and a further number", word)}
		}
		pairs = append(pairs, pair{label, n})
		line = rest
		if _, isValue := readWord(withoutFullStop(word)); !isValue { // it may be the next label, as in "result: mass = 1"
			line = word + rest
		}
	}
}

func withoutFullStop(word string) string {
	if strings.Count(word, ".") > 1 || strings.ContainsAny(word, "eE") {
		return strings.TrimSuffix(word, ".")
	}
	return word
}

// taggedNumbers takes a line that holds only numbers, each followed by its name.
func taggedNumbers(line string) []pair {
	words := strings.Fields(line)
	if len(words)%2 != 0 {
		return nil
	}
	var pairs []pair
	for i := 0; i < len(words); i += 2 {
		n, isValue := readWord(words[i])
		if !isValue {
			return nil
		}
		pairs = append(pairs, pair{words[i+1], n})
	}
	return pairs
}
