package lex

import (
	"bytes"
	"unicode/utf8"
)

// The further line ends of XML 1.1.
const (
	nextLine      = "\u0085"
	lineSeparator = "\u2028"
)

// HasPrefix reports whether s begins with prefix.
func HasPrefix[T Text](s T, prefix string) bool {
	return len(s) >= len(prefix) && string(s[:len(prefix)]) == prefix
}

// LineEndLen returns the length of the line end that begins b, if it is one that reads
// as a line feed without being one, and otherwise 0.
func LineEndLen(b []byte, xml11 bool) int {
	switch {
	case HasPrefix(b, "\r\n"):
		return 2
	case xml11 && (HasPrefix(b, "\r"+nextLine) || HasPrefix(b, lineSeparator)):
		return 3
	case xml11 && HasPrefix(b, nextLine):
		return 2
	case HasPrefix(b, "\r"):
		return 1
	}
	return 0
}

// HasForeignLineEnds reports whether AppendNormalized would change b.
func HasForeignLineEnds(b []byte, xml11 bool) bool {
	return bytes.IndexByte(b, '\r') >= 0 ||
		xml11 && (bytes.Contains(b, []byte(nextLine)) || bytes.Contains(b, []byte(lineSeparator)))
}

// AppendNormalized appends b to dst with every line end as a line feed.
func AppendNormalized(dst, b []byte, xml11 bool) []byte {
	from := 0
	for i := 0; i < len(b); i++ {
		if b[i] != '\r' && (!xml11 || b[i] < utf8.RuneSelf) {
			continue
		}
		if n := LineEndLen(b[i:], xml11); n > 0 {
			dst = append(append(dst, b[from:i]...), '\n')
			from = i + n
			i = from - 1
		}
	}
	return append(dst, b[from:]...)
}

// A Position is a line and a column in characters, both counted from 1.
type Position struct {
	Line, Column int
	afterReturn  bool
}

// Start is the position of a text's first character.
func Start() Position { return Position{Line: 1, Column: 1} }

// After returns the position that follows b, which stands at p.
func (p Position) After(b []byte) Position {
	if len(b) == 0 {
		return p
	}
	if p.afterReturn && b[0] == '\n' {
		p.Line--
	}
	p.afterReturn = b[len(b)-1] == '\r'
	p.Line += bytes.Count(b, []byte{'\n'})
	last := bytes.LastIndexByte(b, '\n')
	if bytes.IndexByte(b, '\r') >= 0 {
		p.Line += bytes.Count(b, []byte{'\r'}) - bytes.Count(b, []byte("\r\n"))
		last = max(last, bytes.LastIndexByte(b, '\r'))
	}
	if last >= 0 {
		p.Column = 1
	}
	for _, c := range b[last+1:] {
		if utf8.RuneStart(c) {
			p.Column++
		}
	}
	return p
}
