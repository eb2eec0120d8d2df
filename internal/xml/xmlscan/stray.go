package xmlscan

import (
	"bytes"
	"slices"
	"strings"

	"xmledge/internal/xml/xmlscan/lex"
)

// Text outside the root elements makes no node. Padding, a banner before the first root and whatever
// follows the last have one reading. Text between roots, or on a line with the first, is doubtful:
// it may be a log around the XML, or content that has lost its root.

var (
	padding  = lex.Flaw{Cause: "there are zero bytes, control characters or byte order marks outside the root element"}
	banner   = lex.Flaw{Cause: "there is text before the root element"}
	trailer  = lex.Flaw{Cause: "there is text after the root element"}
	amidText = lex.Flaw{Cause: "the XML stands among other text", Doubtful: true}
)

// A web server's additions to a feed begin with text or one of the pageOpeners, and go on with the pageTags.
var (
	pageOpeners = strings.Fields("script noscript style iframe br")
	pageTags    = strings.Fields("a b body center code div em font form h1 h2 h3 head hr html i img input li link meta p pre small " +
		"span strong table td th title tr u ul")
)

// atStrayText reports whether what comes next, outside the roots, is no markup of the document's.
func (s *Scanner) atStrayText() bool {
	switch {
	case !s.at("<"):
		return true
	case s.options.Strict || s.options.Series:
		return false
	case s.isBare(0):
		return true
	}
	return s.roots == 1 && (s.isPageTag(0, pageOpeners) || s.isPageDoctype(0))
}

// strayText reads the text at the current place, up to the next of the document's markup.
func (s *Scanner) strayText() error {
	if o := &s.options; o.Strict || o.Series && !o.Recover {
		if !s.have(1) {
			return s.obstacle()
		}
		return s.notXML()
	}
	s.inStrayText = true
	n, more := s.strayLen()
	s.inStrayText = false
	if !more && !s.have(n+1) && !s.blocked || s.overlong() {
		if err := s.obstacle(); err != nil {
			return err
		}
	}
	text := s.buf[s.pos:][:n]
	flaw := amidText
	switch {
	case s.roots == 0 && !more && !s.options.Series:
		fault := s.notXML()
		fault.recoverable = n >= maxLookahead
		return fault
	case paddingLen(text) == n:
		flaw = padding
	case s.roots > 0 && !more:
		flaw = trailer
	case s.roots == 0 && !s.at("{") && !s.at(garbledBOM) && (endsLine(text) || s.declarationAfter(n)):
		flaw = banner
	}
	flaw.Passed, s.amongText = len(bytes.TrimRight(s.buf[s.pos:][:n], lex.Spaces)), s.amongText || flaw.Doubtful
	err := s.mend(s.pos, flaw)
	if s.passOver(n); s.stage == afterSpace {
		s.stage = atStart // A declaration that follows needs no warning of its own.
	}
	return err
}

func paddingLen(b []byte) (n int) {
	for {
		switch {
		case n < len(b) && b[n] <= ' ':
			n++
		case lex.HasPrefix(b[n:], lex.BOM):
			n += len(lex.BOM)
		default:
			return n
		}
	}
}

// endsLine reports whether only indentation follows the last line end of text.
func endsLine(text []byte) bool {
	text = bytes.TrimRight(text, " \t")
	return bytes.HasSuffix(text, []byte("\n")) || bytes.HasSuffix(text, []byte("\r"))
}

// strayLen returns the length of the stray text, and whether more of the document follows it.
func (s *Scanner) strayLen() (n int, more bool) {
	inPage, limited := false, s.roots == 0 && !s.options.Recover
	for first := true; ; first = false {
		for s.have(n+1) && s.buf[s.pos+n] != '<' {
			if n++; limited && n >= maxLookahead {
				return n, false
			}
		}
		switch {
		case !s.have(n + 1):
			return n, false
		case s.isBare(n):
		case s.roots > 0 && (s.isPageTag(n, pageOpeners) && s.roots == 1 || s.isPageDoctype(n)):
			inPage = true
			if name := strings.ToLower(string(s.nameAfter(n + 1))); name == "script" || name == "style" {
				n = s.lastOf("</"+name, n) - 1
			}
		case first && paddingLen(s.buf[s.pos:][:n]) == n, s.resumesAfter(n, inPage):
			return n, true
		case s.after(n, commentOpen):
			n = s.lastOf("-->", n) - 1
		}
		n++
	}
}

// resumesAfter reports whether the markup that follows n bytes of stray text is the document's.
func (s *Scanner) resumesAfter(n int, inPage bool) bool {
	ownLine := endsLine(s.buf[s.pos:][:n])
	switch {
	case s.declarationAfter(n) || s.after(n, doctypeOpen):
		return true
	case s.after(n, "<!") || s.after(n, "<?"):
		return s.roots == 0 && ownLine
	case s.after(n, "</"), s.roots > 0 && !s.amongText && (inPage || !ownLine) && s.isPageTag(n, pageTags):
		return false
	}
	return ownLine || s.looksWhole(n)
}

// looksWhole tells an element in a line of text from such words as <init> or List<String>.
// An element is empty, has markup first in it, or ends soon.
func (s *Scanner) looksWhole(n int) bool {
	endTag := append([]byte("</"), s.nameAfter(n+1)...)
	if s.options.Series {
		return true // It may not wait for what follows.
	}
	tag, content, closed := bytes.Cut(s.peek(n + maxLookahead)[n:], []byte(">"))
	if !closed || bytes.HasSuffix(tag, []byte("/")) || bytes.Contains(content, endTag) {
		return true
	}
	return lex.HasPrefix(bytes.TrimLeft(content, lex.Spaces), "<") && (string(endTag[2:]) == s.firstRoot || len(content) >= maxLookahead/2)
}

// isPageTag reports whether the tag n bytes on has one of the names, and not that of the first root.
func (s *Scanner) isPageTag(n int, names []string) bool {
	name := string(s.nameAfter(n + 1))
	return name != s.firstRoot && slices.Contains(names, strings.ToLower(name))
}

func (s *Scanner) isPageDoctype(n int) bool {
	return s.firstRoot != "html" && (s.after(n, "<!DOCTYPE html") || s.after(n, "<!DOCTYPE HTML") || s.after(n, "<!doctype html"))
}
