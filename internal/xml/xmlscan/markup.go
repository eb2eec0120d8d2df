package xmlscan

import "xmledge/internal/xml/xmlscan/lex"

const (
	commentOpen = "<!--"
	cdataOpen   = "<![CDATA["
	doctypeOpen = "<!DOCTYPE"
)

// exclamation reads a token that begins with <!.
func (s *Scanner) exclamation() error {
	switch {
	case s.at(commentOpen):
		return s.comment()
	case s.at(cdataOpen):
		if s.stage != inRoot {
			return s.errorAt(s.pos, "a CDATA section may stand only inside the root element")
		}
		return s.text()
	case s.at(doctypeOpen):
		if s.stage != inProlog || s.expander.DTD != nil {
			return s.errorAt(s.pos, "a DOCTYPE may stand only once, before the root element")
		}
		return s.doctype()
	}
	for _, open := range [...]string{commentOpen, cdataOpen, doctypeOpen} {
		if rest := s.buf[s.pos:]; len(rest) < len(open) && string(rest) == open[:len(rest)] {
			return s.cutShort("a tag")
		}
	}
	return s.errorAt(s.pos, "<! must begin %s, %s or %s", commentOpen, cdataOpen, doctypeOpen)
}

// Comment ::= '<!--' text without '--' '-->'
func (s *Scanner) comment() error {
	end := s.find("--", len(commentOpen))
	if end < 0 || !s.have(end+len("-->")) {
		return s.cutShort("a comment")
	}
	if s.buf[s.pos+end+2] != '>' {
		return s.errorAt(s.pos+end, "-- is not allowed inside a comment")
	}
	s.token.Kind = Comment
	s.setValue(s.pos+len(commentOpen), s.pos+end)
	s.pos += end + len("-->")
	return nil
}

// PI ::= '<?' PITarget (S Char*)? '?>'
func (s *Scanner) instruction() error {
	const open = len("<?")
	if s.atDeclaration() {
		if s.stage == afterRoot {
			return s.errorAt(s.pos, "a second document begins here, but a file may hold only one"+seriesAdvice)
		}
		return s.blame(s.pos, lex.CheckTarget("xml"))
	}
	end := s.find("?>", open)
	if end < 0 {
		return s.cutShort("an instruction")
	}
	b := s.buf[:s.pos+end+len("?>")]
	end += s.pos
	target, nameEnd, err := s.scanName(b, s.pos+open, "the name of an instruction")
	if err != nil {
		return err
	}
	if err := lex.CheckTarget(target.text); err != nil {
		return s.blame(s.pos, err)
	}
	data := s.spaceEnd(b, nameEnd)
	if data == nameEnd && data < end {
		return s.unexpected(data, "a space after the name of an instruction")
	}
	s.token.Kind = Instruction
	if s.token.Name, err = s.plainName(target); err != nil {
		return err
	}
	s.setValue(data, end)
	s.pos = len(b)
	return nil
}

// setValue makes buf[from:to], with its line ends normalised, the token's value.
func (s *Scanner) setValue(from, to int) {
	t := &s.token
	t.Value = s.buf[from:to]
	switch {
	case len(s.entities) > 0:
	case lex.HasForeignLineEnds(t.Value, s.expander.XML11):
		s.scratch = lex.AppendNormalized(s.scratch[:0], t.Value, s.expander.XML11)
		t.Value = s.scratch
	default:
		t.ValueAt = from - s.start
	}
}

func (s *Scanner) unexpected(i int, want string) error {
	return s.errorAt(i, "got %s, want %s", lex.Describe(s.buf[i:]), want)
}

// spaceEnd returns the index after the white space at b[i].
func (s *Scanner) spaceEnd(b []byte, i int) int {
	for i < len(b) {
		if lex.IsSpace(b[i]) {
			i++
		} else if b[i] >= 0x80 && s.expander.XML11 && lex.LineEndLen(b[i:], true) > 0 {
			i += lex.LineEndLen(b[i:], true)
		} else {
			break
		}
	}
	return i
}
