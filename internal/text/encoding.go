package text

import (
	"bytes"

	"golang.org/x/text/encoding/unicode"
)

// ByteOrder tells UTF-16 by a file's mark, or else by a zero in its first character.
func ByteOrder(content []byte) (order unicode.Endianness, isUTF16 bool) {
	switch {
	case len(content) < 2:
		return order, false
	case bytes.HasPrefix(content, []byte{0xff, 0xfe}), content[0] != 0 && content[1] == 0:
		return unicode.LittleEndian, true
	}
	return unicode.BigEndian, bytes.HasPrefix(content, []byte{0xfe, 0xff}) || content[0] == 0 && content[1] != 0
}
