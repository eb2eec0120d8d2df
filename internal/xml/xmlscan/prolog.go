package xmlscan

import (
	"io"

	"xmledge/internal/xml/xmlscan/lex"
)

// outside reads a token before or after the root element.
func (s *Scanner) outside() error {
	if s.encoding == "" {
		if err := s.detectEncoding(); err != nil {
			return err
		}
	}
	if s.stage == afterRoot && s.options.Series {
		s.nextDocument()
	}
	s.token.Kind = Markup
	if !s.have(1) {
		if s.atPadding() {
			return s.padding()
		}
		return s.finish()
	}
	if (s.base+int64(s.pos) == 0 || s.options.Series && s.stage < inProlog) && s.skipBOM() {
		return s.skipFurtherBOMs()
	}
	if s.skipSpace() {
		s.stage = max(s.stage, afterSpace)
		return nil
	}
	if s.buf[s.pos] != '<' {
		return s.strayText()
	}
	if (s.stage < inProlog || s.options.Series && !s.begun()) && s.atDeclaration() {
		return s.declaration()
	}
	s.stage = max(s.stage, inProlog)
	return s.markup()
}

// begun reports whether the document has had a declaration or a DOCTYPE. Between the
// documents of a series there may be comments and instructions that belong to none.
func (s *Scanner) begun() bool { return s.declared || s.expander.DTD != nil }

// finish judges the end of the input outside the root element.
func (s *Scanner) finish() error {
	switch err := s.obstacle(); {
	case err != nil:
		return err
	case s.stage == afterRoot, s.options.Series && !s.begun():
		s.warnIfMislabelled()
		return io.EOF
	case s.stage < inProlog:
		return s.errorAt(s.pos, "the file is empty")
	}
	return s.errorAt(s.pos, "the file has no root element")
}

// atPadding reports whether the character that has blocked the window is padding after a whole document.
func (s *Scanner) atPadding() bool {
	return s.blocked && s.stage == afterRoot && !s.options.Series && isPadding(s.store[len(s.buf)])
}

// isPadding knows the zeros of a fixed-size buffer, and the Ctrl-Z that ends a DOS file.
func isPadding(c byte) bool { return c == 0 || c == 0x1a }

// padding reads padding as one token, provided that nothing else follows it.
func (s *Scanner) padding() error {
	refusal := s.obstacle()
	for {
		for _, c := range s.store[len(s.buf):] {
			if !isPadding(c) && !lex.IsSpace(c) {
				return refusal
			}
		}
		if s.buf = s.store; s.sourceErr == io.EOF {
			break
		} else if s.sourceErr != nil || s.overlong() {
			return refusal
		}
		s.read()
	}
	err := s.repair("there are zero bytes or a Ctrl-Z after the end of the document")
	s.pos, s.blocked = len(s.buf), false
	return err
}

func (s *Scanner) skipBOM() bool {
	found := s.at(lex.BOM)
	if found {
		s.pos += len(lex.BOM)
	}
	return found
}

// skipFurtherBOMs mends what a tool leaves that adds a mark to text that has one.
func (s *Scanner) skipFurtherBOMs() error {
	if !s.at(lex.BOM) {
		return nil
	}
	for s.skipBOM() {
	}
	return s.repair("there is more than one byte order mark")
}

func (s *Scanner) skipSpace() bool {
	from := s.pos - s.start
	for s.have(1) {
		next := s.spaceEnd(s.buf, s.pos)
		if next == s.pos {
			break
		}
		s.pos = next
	}
	return s.pos-s.start > from
}

func (s *Scanner) atDeclaration() bool {
	return s.at("<?xml") && s.have(len("<?xml ")) && lex.BeginsDeclaration(s.buf[s.pos:])
}

func (s *Scanner) readDeclaration() (lex.Declaration, error) {
	n := s.find(">", 0) + 1
	if n == 0 {
		return lex.Declaration{}, s.cutShort("the XML declaration")
	}
	if s.buf[s.pos+n-2] != '?' {
		return lex.Declaration{}, s.errorAt(s.pos+n-1, "the XML declaration must end with ?>")
	}
	d, err := lex.ParseDeclaration(string(s.buf[s.pos : s.pos+n]))
	if err != nil {
		return lex.Declaration{}, s.blame(s.pos, err)
	}
	if d.Version == "" {
		return d, s.errorAt(s.pos, `the XML declaration must begin with version="1.0"`)
	}
	s.pos += n
	return d, nil
}

func (s *Scanner) declaration() error {
	if s.stage == afterSpace && !s.options.Series {
		if err := s.repair("there is space before the XML declaration"); err != nil {
			return err
		}
	}
	s.stage = inProlog
	d, err := s.readDeclaration()
	if err != nil {
		return err
	}
	s.expander.XML11, s.expander.Standalone = d.Version == "1.1", d.Standalone == "yes"
	if s.options.Series && d.Encoding != "" {
		err = s.checkSeriesEncoding(d.Encoding)
	}
	s.declared = err == nil
	return err
}
