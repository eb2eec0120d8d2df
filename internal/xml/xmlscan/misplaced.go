package xmlscan

import (
	"bytes"
	"fmt"
	"strings"

	"xmledge/internal/xml/xmlscan/lex"
)

// Recovery does one of two things with markup that cannot stand where it does. If it shows that
// open elements have lost their end tags, they end before it. Otherwise it is passed over.

// endsEarly ends the innermost element if the markup at the current place belongs outside it.
func (s *Scanner) endsEarly() bool {
	var got string
	switch {
	case s.at("</"):
		if i := s.elementEndedHere(); i >= 0 && i < len(s.open)-1 {
			got = "got </" + s.open[i].qname.text + ">"
		}
	case s.atNextRoot():
		got = "another record begins"
	}
	if got == "" {
		return false
	}
	s.warn(s.textPos(), lex.Flaw{Cause: got + ", but <" + s.open[len(s.open)-1].qname.text + "> is still open", Reading: "it ends here", Doubtful: true})
	s.closeElement()
	return true
}

// elementEndedHere returns the index of the open element that the end tag at the current place names, or -1.
func (s *Scanner) elementEndedHere() int {
	name, last, floor := s.nameAfter(len("</")), len(s.open)-1, 0
	if n := len(s.entities); n > 0 {
		floor = s.entities[n-1].depth
	}
	for i := last; i >= floor; i-- {
		if s.open[i].qname.text == string(name) {
			return i
		}
	}
	if last >= floor && strings.EqualFold(s.open[last].qname.text, string(name)) {
		return last
	}
	return -1
}

// atNextRoot reports whether a writer has begun again at the current place, after a root that
// it did not finish. The signs are an XML declaration at the start of a line and, in a file
// with whole roots, a start tag like the open root's where such a one would stand.
func (s *Scanner) atNextRoot() bool {
	if len(s.entities) > 0 || !s.atLineStart() && !s.amongText {
		return false
	}
	return s.atDeclaration() || s.roots > 0 && string(s.nameAfter(len("<"))) == s.open[0].qname.text
}

// misplacedLen returns the length of the markup at the current place, inside a root,
// if it is to be passed over. Otherwise it returns 0.
func (s *Scanner) misplacedLen() int {
	switch {
	case s.at("</"):
		if s.elementEndedHere() >= 0 {
			return 0
		}
	case s.at("<?"):
		if target := s.nameAfter(len("<?")); s.isSoundTarget(len(target)) || s.atNextRoot() {
			return 0
		}
	case !s.at("<!") || s.at(commentOpen) || s.at(cdataOpen):
		return 0
	}
	if s.isBare(0) {
		return 0
	}
	return max(s.wholeMarkupLen(), 0)
}

// isSoundTarget reports whether the instruction at the current place may have its name, of n bytes.
func (s *Scanner) isSoundTarget(n int) bool {
	end := len("<?") + n
	if !s.have(end+1) || lex.CheckTarget(string(s.buf[s.pos+len("<?"):][:n])) != nil {
		return false
	}
	return s.spaceEnd(s.buf, s.pos+end) > s.pos+end || s.have(end+2) && lex.HasPrefix(s.buf[s.pos+end:], "?>")
}

// wholeMarkupLen is markupLen, but takes in a DOCTYPE's declarations.
func (s *Scanner) wholeMarkupLen() int {
	if s.at(doctypeOpen) {
		if n := s.subsetEnd(); n > 0 {
			return n
		}
	}
	return s.markupLen()
}

func misplaced(markup []byte) lex.Flaw {
	cause := fmt.Sprintf("%.40q cannot stand here", bytes.ToValidUTF8(markup[:min(len(markup), 200)], nil))
	if lex.HasPrefix(markup, "</") {
		cause = fmt.Sprintf("the end tag </%.100s> matches no open element", bytes.ToValidUTF8(markup[2:][:lex.NameLen(markup[2:])], nil))
	}
	return lex.Flaw{Cause: cause, Doubtful: true, Passed: len(markup)}
}

// recoverOutside passes over the markup outside the root that has the fault err, if it may.
func (s *Scanner) recoverOutside(err error) error {
	fault, ok := err.(*Error)
	if !ok || !s.options.Recover || !fault.recoverable || fault.cutShort || len(s.open) > 0 {
		return err
	}
	s.pos = s.start
	n := s.wholeMarkupLen()
	if n < 0 {
		return s.cutShort("a tag")
	}
	s.warn(s.pos, lex.Flaw{Cause: fault.Cause, Doubtful: true, Passed: n})
	s.passOver(n)
	return nil
}

// passOver makes a token that stands for no node of the next n bytes, whatever they are.
func (s *Scanner) passOver(n int) {
	t := &s.token
	t.Kind, t.Name, t.Attrs = Markup, nil, nil
	s.pos += n
	s.passedTo = s.base + int64(s.pos)
}
