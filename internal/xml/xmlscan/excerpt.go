package xmlscan

import (
	"bytes"
	"sort"
	"strings"

	"xmledge/internal/xml/xmlscan/lex"
)

// An excerpt reaches this many bytes, or this many further lines, to each side.
const (
	excerptBytes = 240
	excerptLines = 2
)

// An Excerpt is the text on both sides of a place, with lines ending in LF.
type Excerpt struct{ Before, After string }

// Excerpt returns the text around the error that ended the scan, as far as it
// is still in memory.
func (s *Scanner) Excerpt(fault *Error) Excerpt {
	i, found := s.indexOf(lex.Position{Line: fault.Line, Column: fault.Column})
	if !found {
		return Excerpt{}
	}
	before := linesOf(s.store[max(0, i-excerptBytes):i])
	after := linesOf(s.store[i:min(len(s.store), i+excerptBytes)])
	return Excerpt{
		Before: strings.Join(before[max(0, len(before)-excerptLines-1):], "\n"),
		After:  strings.Join(after[:min(len(after), excerptLines+1)], "\n"),
	}
}

// indexOf is the inverse of position.
func (b *buffer) indexOf(place lex.Position) (int, bool) {
	// The last index at a place is the start of its character.
	next := sort.Search(len(b.store)+1, func(i int) bool {
		at := b.origin.After(b.store[:i])
		return at.Line > place.Line || at.Line == place.Line && at.Column > place.Column
	})
	at := b.origin.After(b.store[:max(next-1, 0)])
	return next - 1, next > 0 && at.Line == place.Line && at.Column == place.Column
}

func linesOf(text []byte) []string {
	text = bytes.ReplaceAll(bytes.ToValidUTF8(text, []byte("\uFFFD")), []byte("\r\n"), []byte("\n"))
	return strings.Split(strings.ReplaceAll(string(text), "\r", "\n"), "\n")
}
