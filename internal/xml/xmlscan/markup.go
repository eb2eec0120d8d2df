package xmlscan

import (
	"bytes"

	"xmledge/internal/xml/xmlscan/lex"
)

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
			return s.syntaxError(s.pos, "a CDATA section may stand only inside the root element")
		}
		return s.text()
	case s.at(doctypeOpen):
		if s.stage == afterRoot && !s.options.Strict {
			s.stage, s.expander.DTD, s.doctypeHash = inProlog, nil, 0
		}
		if s.stage != inProlog || s.expander.DTD != nil {
			return s.syntaxError(s.pos, "a DOCTYPE may stand only once, before the root element")
		}
		return s.doctype()
	}
	for _, open := range [...]string{commentOpen, cdataOpen, doctypeOpen} {
		if rest := s.buf[s.pos:]; len(rest) < len(open) && string(rest) == open[:len(rest)] {
			return s.cutShort("a tag")
		}
	}
	return s.syntaxError(s.pos, "<! must begin %s, %s or %s", commentOpen, cdataOpen, doctypeOpen)
}

// Comment ::= '<!--' text without '--' '-->'
func (s *Scanner) comment() error {
	end := s.find("-->", len(commentOpen))
	if end < 0 {
		return s.cutShort("a comment")
	}
	from := s.pos + len(commentOpen)
	if flaw, flawed := lex.CommentFlaw(s.buf[from : s.pos+end]); flawed {
		if err := s.mend(from+bytes.Index(s.buf[from:], []byte("--")), flaw); err != nil {
			return err
		}
	}
	s.token.Kind = Comment
	s.setValue(from, s.pos+end)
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
		return s.syntaxError(s.pos, "%v", lex.CheckTarget("xml"))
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
		return s.syntaxError(s.pos, "%v", err)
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
	return s.syntaxError(i, "got %s, want %s", lex.Describe(s.buf[i:]), want)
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
