package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"fdlm/internal/text"
)

// decode takes what is neither UTF-16 nor UTF-8 for Windows' Western encoding.
func decode(content []byte) (decoded string, isText bool) {
	if order, isWide := text.ByteOrder(content); isWide {
		content, _ = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(content) // it replaces what it cannot read
	} else if !utf8.Valid(content) {
		content, _ = charmap.Windows1252.NewDecoder().Bytes(bytes.TrimPrefix(content, []byte("\ufeff")))
	}
	decoded = strings.TrimRight(string(content), "\x1a\x00") // the end mark of DOS, and padding
	decoded = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(decoded)
	return decoded, !strings.Contains(decoded, "\x00")
}

// textSheet finds the table in a text. A comma or a blank may separate cells or stand within a number: where the rows allow both, it asks.
func textSheet(name, content string, choice Choice, lines lineSet) (*sheet, error) {
	read := func(sep Separator) (*sheet, error) { return newSheet(name, sep, sep.split(content), choice, lines) }
	if choice.Separator != "" {
		return read(choice.Separator)
	}
	s, err := read(findSeparator(content, lines))
	if err != nil || s.separator != commas && s.separator != blanks {
		return s, err
	}
	var above row
	if len(s.above) > 0 {
		above = s.above[len(s.above)-1]
	}
	top := s.body[0]
	hasPoints := slices.ContainsFunc(s.body, func(r row) bool { return strings.ContainsAny(r.text, `."`) })
	if s.separator == commas && !hasPoints && len(above.cells) > 1 && len(above.cells) <= s.valued[len(s.valued)-1] && s.valued[0] == 0 && !slices.Contains(above.kinds, plain) {
		return nil, s.errorAt(top, "the commas in %s may be decimal ones, since line %d has fewer names than cells. If so, save the file with semicolons; if not, give --separator comma",
			text.Shorten(top.text, 40), above.line)
	}
	isOneNumber := func(r row) bool {
		f, k := readCell(r.text)
		return k == plain && (choice.Decimal == "" || f.mayBeGrouped || f.mark != choice.Decimal.other())
	}
	isSecondChosen := s.position(choice.Observed) > 0 || s.position(choice.Sigma) > 0 || s.position(choice.Against) > 0
	hasOneName := len(above.cells) == 1 && !above.isComment && !slices.Contains(above.kinds, plain)
	isNamed := s.isHeaded() && !slices.Contains(s.names.cells, "")
	if isNamed || isSecondChosen || s.separator == blanks && !hasOneName || slices.ContainsFunc(s.body, func(r row) bool { return !isOneNumber(r) }) {
		return s, nil
	}
	isAxis := s.order(0) != unordered && !s.isConstant(0)
	isStrict := isAxis && len(s.body) > 1 && isStrictlySorted(numbersOf(s.body, 0))
	switch {
	case s.separator == commas && (choice.Decimal == Comma || hasOneName && !hasPoints):
		return read(alone)
	case isAxis && (hasPoints || s.separator == blanks):
		if hasOneName || !isStrict {
			s.doubt("%s is taken for several cells. If it is one number, give --separator none.", s.quote(top))
		}
		return s, nil
	}
	sign := map[Separator]string{commas: "commas", blanks: "blanks"}[s.separator]
	return nil, s.errorAt(top, "the %s in %s may separate columns, or be part of one number. Give --separator %s or --separator none", sign, text.Shorten(top.text, 40), s.separator)
}

// parseSeparator takes a separator's name, or its character.
func parseSeparator(given Separator) (Separator, error) {
	for _, sep := range separators {
		if strings.TrimSuffix(string(given), "s") == string(sep) || given != "" && string(given) == signs[sep] {
			return sep, nil
		}
	}
	if sep, isKnown := map[Separator]Separator{"": "", "space": blanks, " ": blanks, `\t`: tabs}[given]; isKnown {
		return sep, nil
	}
	return "", &ChoiceError{"separator", fmt.Sprintf("must be comma, semicolon, tab, bar, blank, gap or none, not %q", given)}
}
