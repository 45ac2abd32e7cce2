package output

import (
	"bytes"
	"io"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const longestLine, longestList = 1 << 20, 32 * MaxListed

// Lines hands on what is written to it line by line, as UTF-8 and without colour codes.
// Of an overlong line it keeps the end, marked so that it cannot pass for a number.
type Lines struct {
	// opening holds the first bytes, until they show the encoding. Then decoded is set.
	opening  []byte
	decoded  io.Writer
	splitter splitter
}

// NewLines calls take with each line, which is valid only during the call.
func NewLines(take func(line []byte)) *Lines { return Format{}.NewLines(take) }

// NewLines has room for a line of that format.
func (f Format) NewLines(take func(line []byte)) *Lines {
	if f.IsList {
		return &Lines{splitter: splitter{take: take, longest: longestList}}
	}
	return &Lines{splitter: splitter{take: take, longest: longestLine}}
}

func (l *Lines) Write(data []byte) (int, error) {
	if l.decoded != nil {
		return l.decoded.Write(data)
	}
	l.opening = append(l.opening, data...)
	l.decoded = l.decoderFor(l.opening)
	if l.decoded != nil {
		_, _ = l.decoded.Write(l.opening) // neither decoder nor splitter refuses any bytes
		l.opening = nil
	}
	return len(data), nil
}

// decoderFor is nil while the opening is too short to tell.
func (l *Lines) decoderFor(opening []byte) io.Writer {
	utf16 := func(order unicode.Endianness) io.Writer {
		return transform.NewWriter(&l.splitter, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
	}
	switch {
	case len(opening) < 2:
		return nil
	case bytes.HasPrefix(opening, []byte{0xff, 0xfe}), bytes.HasPrefix(opening, []byte{0xfe, 0xff}):
		return utf16(unicode.LittleEndian) // the mark decides
	case (opening[0] == 0) == (opening[1] == 0):
		return &l.splitter
	case len(opening) < 4:
		return nil
	case opening[1] == 0 && opening[2] != 0 && opening[3] == 0:
		return utf16(unicode.LittleEndian)
	case opening[0] == 0 && opening[2] == 0 && opening[3] != 0:
		return utf16(unicode.BigEndian)
	}
	return &l.splitter
}

// Flush hands on a last line that has no line break.
func (l *Lines) Flush() {
	_, _ = l.splitter.Write(l.opening)
	l.opening = nil
	if len(l.splitter.partial) > 0 {
		l.splitter.endLine()
	}
}

type splitter struct {
	take    func(line []byte)
	longest int
	partial []byte
	afterCR bool
}

func (s *splitter) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		if s.afterCR && rest[0] == '\n' {
			s.afterCR, rest = false, rest[1:]
			continue
		}
		end := bytes.IndexAny(rest, "\n\r")
		s.afterCR = end >= 0 && rest[end] == '\r'
		if end < 0 {
			s.extend(rest)
			break
		}
		s.extend(rest[:end])
		s.endLine()
		rest = rest[end+1:]
	}
	return len(data), nil
}

func (s *splitter) extend(data []byte) {
	s.partial = append(s.partial, data...)
	if len(s.partial) > s.longest {
		s.partial = append(append(s.partial[:0], "..."...), s.partial[len(s.partial)-longestLine/2:]...)
	}
}

func (s *splitter) endLine() {
	line := bytes.TrimPrefix(s.partial, []byte("\ufeff"))
	if bytes.IndexByte(line, ansi.ESC) >= 0 {
		line = []byte(ansi.Strip(string(line)))
	}
	s.take(line)
	s.partial = s.partial[:0]
}
