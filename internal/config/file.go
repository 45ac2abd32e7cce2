package config

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding/unicode"

	"fdlm/internal/text"
)

// Limits far above real use. Beyond them the parser would take long or run out of stack.
const (
	maxFileSize = 8 << 20
	maxNesting  = 100
)

// undecodable stands for bytes that are no UTF-8. It is a code that no text uses.
const undecodable = "\ufdd0"

// file is a parsed config file.
type file struct {
	name, text string
	tables     map[string]any
}

func readFile(path string) (*file, error) {
	source, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("the config file cannot be read: %w", err)
	}
	defer source.Close()
	data, err := io.ReadAll(io.LimitReader(source, maxFileSize+1))
	if err != nil {
		return nil, fmt.Errorf("the config file cannot be read: %w", err)
	}
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s is larger than the limit of %d MB: is it really the config file?", path, maxFileSize>>20)
	}
	return parseFile(path, data)
}

var longDottedKey = regexp.MustCompile(fmt.Sprintf(`(?:[\w"' \t-]+\.){%d}`, maxNesting))

func parseFile(name string, data []byte) (*file, error) {
	text, err := DecodeText(name, data)
	if err != nil {
		return nil, err
	}
	depth := 0
	for i, line := range strings.Split(text, "\n") {
		if strings.HasPrefix(strings.TrimSpace(line), "#") {
			continue
		}
		for _, c := range line {
			if c == ']' || c == '}' {
				depth = max(depth-1, 0)
			} else if c == '[' || c == '{' {
				depth++
				if depth > maxNesting {
					break
				}
			}
		}
		key, _, _ := strings.Cut(line, "=")
		if depth > maxNesting || strings.Count(key, ".") >= maxNesting && longDottedKey.MatchString(key) {
			return nil, fmt.Errorf("%s:%d: nested more than %d deep: is it really the config file?", name, i+1, maxNesting)
		}
	}
	f := &file{name: name, text: text}
	if _, err := toml.Decode(text, &f.tables); err != nil {
		return nil, f.syntaxError(err)
	}
	return f, nil
}

// DecodeText returns a file as people save it, in UTF-8 or UTF-16 and with any line ends, as plain UTF-8.
// What follows a # may be in any encoding.
func DecodeText(name string, data []byte) (string, error) {
	if order, isWide := text.ByteOrder(data); isWide {
		var err error
		data, err = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data)
		if err != nil {
			return "", fmt.Errorf("%s is not valid UTF-16: save it as UTF-8", name)
		}
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimLeft(string(data), "\ufeff"))
	text = strings.TrimRight(text, "\x1a") // the end mark of DOS
	for i, line := range strings.Split(text, "\n") {
		content, _, _ := strings.Cut(line, "#")
		if !utf8.ValidString(content) || strings.Contains(line, "\x00") {
			return "", fmt.Errorf("%s:%d: this line is neither UTF-8 nor UTF-16: save the file as UTF-8", name, i+1)
		}
	}
	return strings.ToValidUTF8(text, undecodable), nil
}

var syntaxAdvice = []struct {
	sign   *regexp.Regexp
	advice string
}{
	{regexp.MustCompile("[\u201c\u201d\u2018\u2019\u201e]"), `use straight quotes (")`},
	{regexp.MustCompile("[\u00a0\u200b\u202f]"), "replace the no-break or invisible space"},
	{regexp.MustCompile("[\u2212\u2013]"), "write the minus sign as -"},
	{regexp.MustCompile(`= *[+-]?\d+,\d`), "write numbers with a decimal point and without separators"},
	{regexp.MustCompile(`= *[+-]?(\.\d|\d+\.(\D|$))`), "write a digit on both sides of the decimal point"},
	{regexp.MustCompile(`= *"[^"]*\\`), "write a pattern or a path with backslashes in single quotes"},
	{regexp.MustCompile(`= *(True|False|TRUE|FALSE)`), "write true and false in lower case"},
	{regexp.MustCompile(`= *([A-Za-z./]|\d+[a-z]+\s*$)`), "put text and durations in quotes"},
}

func (f *file) syntaxError(err error) error {
	syntax, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return fmt.Errorf("%s: %w", f.name, err)
	}
	message := strings.TrimSuffix(syntax.Message, ".")
	if syntax.LastKey != "" {
		message = fmt.Sprintf("at %s: %s", syntax.LastKey, message)
	}
	lines := strings.Split(f.text, "\n")
	number := min(max(syntax.Position.Line, 1), len(lines))
	for _, known := range syntaxAdvice {
		if known.sign.MatchString(lines[number-1]) {
			return fmt.Errorf("%s:%d: %s; %s", f.name, number, message, known.advice)
		}
	}
	return fmt.Errorf("%s:%d: %s", f.name, number, message)
}

// keyPlace is a key taken apart. Its entry counts from 1 in [[parameter]], and is 0 elsewhere.
type keyPlace struct {
	table string
	entry int
	name  string
}

func splitKey(key string) (place keyPlace) {
	place.table, place.name, _ = strings.Cut(key, ".")
	first, rest, _ := strings.Cut(place.name, ".")
	if entry, err := strconv.Atoi(first); err == nil {
		place.entry, place.name = entry, rest
	}
	return place
}

func (p keyPlace) withoutEntry() string { return strings.TrimSuffix(p.table+"."+p.name, ".") }

// position is "file:line" for a key, or for its table if it is missing. The parser keeps no positions.
func (f *file) position(place keyPlace) string {
	mention := func(name string) *regexp.Regexp {
		return regexp.MustCompile(`^(?:[^#]*[\s\[{,."'])?` + regexp.QuoteMeta(name) + `["']?\s*[=.\]]`)
	}
	table, key := mention(place.table), mention(place.name)
	tableLine, entries := 0, 0
	for i, line := range strings.Split(f.text, "\n") {
		if strings.Contains(line, place.table) && table.MatchString(line) {
			entries++
			if entries <= max(place.entry, 1) {
				tableLine = i + 1
			} else if place.entry > 0 {
				break
			}
		}
		if entries >= max(place.entry, 1) && place.name != "" && key.MatchString(line) {
			return fmt.Sprintf("%s:%d", f.name, i+1)
		}
	}
	if tableLine == 0 {
		return f.name
	}
	return fmt.Sprintf("%s:%d", f.name, tableLine)
}
