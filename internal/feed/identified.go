package feed

import (
	"fmt"
	"net/url"
	"unicode/utf8"

	"fdlm/engine"
)

// Identified says what a user's objective consists of, and where it lies. The latest one holds.
type Identified struct {
	engine.Stamp
	// Token is random, and part of the mark on the run's processes.
	Token string `json:"token"`
	// Dir is the program's folder. Home is the way there from the run's folder, and Run the way back.
	Dir  Path `json:"dir"`
	Home Path `json:"home"`
	Run  Path `json:"run"`
	// Files are the objective's, and Configs those with its settings.
	Files   []File `json:"files,omitzero"`
	Configs []File `json:"configs,omitzero"`
	// Spellings holds the words of the settings that are not UTF-8.
	Spellings []Path `json:"spellings,omitzero"`
}

// File is a path that starts at the program's folder, with the SHA-256 of its content.
type File struct {
	Path Path   `json:"path"`
	Sum  string `json:"sum"`
}

// Path may hold any bytes. In JSON, those that are not UTF-8 are written %XX, and so is %.
type Path string

// MarshalText implements [encoding.TextMarshaler].
func (p Path) MarshalText() ([]byte, error) {
	var escaped []byte
	for rest := string(p); rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		if r == '%' || r == utf8.RuneError && size == 1 {
			escaped = fmt.Appendf(escaped, "%%%02X", rest[0])
		} else {
			escaped = append(escaped, rest[:size]...)
		}
		rest = rest[size:]
	}
	return escaped, nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Path) UnmarshalText(escaped []byte) error {
	path, err := url.PathUnescape(string(escaped))
	*p = Path(path)
	return err
}

// Lossy is what plain JSON makes of the path.
func (p Path) Lossy() string { return string([]rune(string(p))) }
