package xmlscan

import (
	"unicode/utf8"

	"xmledge/internal/xml/xmlscan/lex"
)

var bareLessThan = lex.Flaw{Cause: "< begins no tag", Advice: "write &lt; for the character itself", Reading: "read as the character itself"}

// maxTagHead is how far after a < the signs that it begins no tag are looked for.
const maxTagHead = 4 << 10

// atBareLessThan reports whether the < at the current place is read as the character itself.
func (s *Scanner) atBareLessThan() bool { return !s.options.Strict && s.isBare(0) }

// isBare reports whether the < that is n bytes on begins no markup, not even malformed markup.
func (s *Scanner) isBare(n int) bool {
	for {
		rest := s.buf[s.pos+n+1:]
		if bare, known := judgeLessThan(rest[:min(len(rest), maxTagHead)]); known || len(rest) >= maxTagHead || !s.more() {
			return bare
		}
	}
}

// plainTag reports whether rest, which follows a <, begins as nearly every start tag does.
// It spares most texts a call of isBare.
func plainTag(rest []byte) bool {
	if c := rest[0] | 0x20; c < 'a' || c > 'z' {
		return false
	}
	spaced := false
	for _, c := range rest {
		if byteClass[c]&inName != 0 {
			continue
		}
		if c != ' ' {
			return c == '>' || c == '=' && spaced
		}
		spaced = true
	}
	return false
}

// judgeLessThan says whether a < is bare, if rest, which follows it, is enough to know.
func judgeLessThan(rest []byte) (bare, known bool) {
	switch {
	case len(rest) == 0:
		return false, false
	case rest[0] == '/':
		return false, true
	case rest[0] != '!' && rest[0] != '?':
		return judgeStartTag(rest)
	case len(rest) == 1:
		return false, false
	}
	first, _ := lex.FirstRune(rest[1:])
	return !lex.IsNameStart(first) && (rest[0] == '?' || first != '-' && first != '['), true
}

// judgeStartTag takes for a tag a name and any words, followed by the tag's end or by what
// may be an attribute. So a<b, i<n; and <me@example.org> are text, and <a b> is a malformed tag.
func judgeStartTag(rest []byte) (bare, known bool) {
	if first, _ := lex.FirstRune(rest); !lex.IsNameStart(first) {
		return true, true
	}
	spaced, odd := false, false
	for i, c := range rest {
		switch {
		case c == '<', c == '>':
			return c == '<' || odd, true
		case c >= utf8.RuneSelf || byteClass[c]&inName != 0:
		case c <= ' ':
			spaced = true
		case c == '=' && spaced && !odd:
			return false, true
		case c != '=' && c != '/':
			odd = true
		case i+1 == len(rest):
			return false, false
		case c == '=' && (rest[i+1] == '"' || rest[i+1] == '\''):
			return false, true
		default:
			odd = odd || c == '=' || rest[i+1] != '>' && !lex.IsSpace(rest[i+1])
		}
	}
	return false, false
}
