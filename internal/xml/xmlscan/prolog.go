package xmlscan

import (
	"io"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/xmlscan/dtd"
	"xmledge/internal/xml/xmlscan/lex"
)

// prolog is what an XML declaration and a DOCTYPE put in force, beside the expander's rules and DTD.
// In a file with several roots it lasts until the next declaration.
type prolog struct {
	declarationHash, doctypeHash uint64                 // 0 if there is none
	otherEncoding                string                 // the declared one, if it is not the file's
	external                     map[*dtd.Entity][]byte // decoded text of the external entities used so far
}

// outside reads a token before, between or after the root elements.
func (s *Scanner) outside() error {
	if s.encoding == "" {
		if err := s.detectEncoding(); err != nil {
			return err
		}
		s.detected = true
	}
	if s.stage == afterRoot && s.options.Series {
		s.nextDocument()
	}
	s.token.Kind = Markup
	if !s.have(1) && !s.blocked {
		return s.finish()
	}
	if (s.base+int64(s.pos) == 0 || s.options.Series && s.stage < inProlog) && s.skipBOM() {
		return s.skipFurtherBOMs()
	}
	if s.skipSpace() {
		s.stage = max(s.stage, afterSpace)
		return nil
	}
	if s.atStrayText() {
		return s.strayText()
	}
	if s.atDeclaration() && s.mayDeclare() {
		return s.recoverOutside(s.declaration())
	}
	s.stage = max(s.stage, inProlog)
	return s.recoverOutside(s.markup())
}

func (s *Scanner) mayDeclare() bool {
	if s.options.Series {
		return !s.begun()
	}
	return s.stage < inProlog || !s.options.Strict
}

// begun reports whether the document has had a declaration or a DOCTYPE. Between the
// documents of a series there may be comments and instructions that belong to none.
func (s *Scanner) begun() bool { return s.declarationHash != 0 || s.expander.DTD != nil }

// finish judges the end of the input outside the root element.
func (s *Scanner) finish() error {
	switch err := s.obstacle(); {
	case err != nil:
		return err
	case s.stage == afterRoot, s.options.Series && !s.begun():
	case s.roots > 0:
		if err := s.mend(s.pos, lex.Flaw{Cause: "the file's last document has no root element"}); err != nil {
			return err
		}
	case s.stage < inProlog && s.passedTo == 0:
		return s.errorAt(s.pos, "the file is empty")
	default:
		return s.errorAt(s.pos, "the file has no root element")
	}
	s.warnIfMislabelled()
	return io.EOF
}

var severalRoots = lex.Flaw{Cause: "a further root element begins here", Reading: "the file is read as one document with several roots"}

func (s *Scanner) beginRoot(q *qname) error {
	if s.roots == 0 {
		s.firstRoot = q.text
		return nil
	}
	return s.mend(s.pos, severalRoots)
}

func (s *Scanner) endRoot(q *qname) {
	s.stage, s.lastRoot = afterRoot, q.text
	if s.roots == several {
		return
	}
	if s.roots++; s.roots == several && s.options.Growth != nil && s.options.Growth.Growing() {
		s.wary = true
	}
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
	return s.mend(s.pos, lex.Flaw{Cause: "there is more than one byte order mark"})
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

func (s *Scanner) atDeclaration() bool { return s.declarationAfter(0) }

// declarationAfter reports whether an XML declaration begins n bytes on.
func (s *Scanner) declarationAfter(n int) bool {
	return s.after(n, "<?xml") && s.have(n+len("<?xml ")) && lex.BeginsDeclaration(s.buf[s.pos+n:])
}

// readDeclaration steps over a sound declaration. With an error it returns what it could read.
func (s *Scanner) readDeclaration() (lex.Declaration, error) {
	n := s.find(">", 0) + 1
	if n == 0 {
		return lex.Declaration{}, s.cutShort("the XML declaration")
	}
	d, err := lex.ParseDeclaration(string(s.buf[s.pos : s.pos+n]))
	switch {
	case s.buf[s.pos+n-2] != '?':
		return d, s.syntaxError(s.pos+n-1, "the XML declaration must end with ?>")
	case err != nil:
		return d, s.syntaxError(s.pos, "%v", err)
	case d.Version == "":
		return d, s.syntaxError(s.pos, `the XML declaration must begin with version="1.0"`)
	}
	s.pos += n
	return d, nil
}

var lateDeclaration = [afterRoot + 1]string{
	afterSpace: "there is space before the XML declaration",
	inProlog:   "the XML declaration does not come first",
}

func (s *Scanner) declaration() error {
	if late := lateDeclaration[s.stage]; late != "" && !s.options.Series {
		if err := s.mend(s.pos, lex.Flaw{Cause: late}); err != nil {
			return err
		}
	}
	x := &s.expander
	s.stage, s.prolog, x.DTD = inProlog, prolog{}, nil
	d, err := s.readDeclaration()
	if err == nil && d.Encoding != "" && d.Encoding != s.label {
		err = s.checkLaterEncoding(d.Encoding)
	}
	if err != nil {
		return err
	}
	s.declarationHash = xxh3.Hash(s.buf[s.start:s.pos]) | 1
	if x.XML11, x.Standalone = d.Version == "1.1", d.Standalone == "yes"; x.XML11 {
		s.suspectAll()
	}
	return nil
}
