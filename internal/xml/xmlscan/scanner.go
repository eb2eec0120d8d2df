// Package xmlscan reads XML 1.0 and 1.1 with namespaces and DTDs as a stream of tokens.
//
// A Scanner decodes a file's bytes to UTF-8, "the text", and all offsets are in the text.
// It holds one token at a time, and never waits for more input than that token needs.
//
// Bytes come in, and Tokens or an error with its place go out. Start with Scanner.
package xmlscan

import (
	"fmt"
	"io"

	"xmledge/internal/xml/xmlscan/charset"
	"xmledge/internal/xml/xmlscan/dtd"
	"xmledge/internal/xml/xmlscan/lex"
)

const (
	maxWarnings      = 20
	maxReusableAttrs = 1024
)

// A Scanner reads one document, or one series of them. It is not safe for concurrent use.
type Scanner struct {
	window
	document
	options Options
	names   nameTable
	token   Token
	err     error

	open      []element
	entities  []suspended // inputs that entity references have interrupted, the text first
	attrs     []Attr
	attrNames []*qname // parallel to attrs
	scratch   []byte   // values that do not stand verbatim in the input
	literal   []byte   // an attribute's source with its line ends normalised

	evidence     charset.Evidence
	utf8Checker  charset.UTF8Checker // of the file's bytes, if they are transcoded
	encoding     string              // empty until the first Next
	lastRoot     string              // the name of the last root element to end
	warnings     []*Error
	dependencies []Dependency
	resolved     map[dtd.ExternalID]resolution
	warn         func(cause string) // warns at the current place; made once, to spare allocations
}

// document is the state that begins anew with each document of a series.
type document struct {
	stage         stage
	expander      dtd.Expander
	external      map[*dtd.Entity][]byte // decoded text of the external entities used so far
	resourceBytes int                    // in the external resources read so far
	declared      bool                   // there was an XML declaration
	closing       bool                   // the last token was <a/>, whose EndTag is due
}

// A stage is how far a document has come.
type stage uint8

const (
	atStart    stage = iota
	afterSpace       // nothing but white space so far
	inProlog
	inRoot
	afterRoot
)

// An element is an open element.
type element struct {
	qname    *qname
	name     *Name
	offset   int64 // of the start tag in the text
	line     int   // 0 until the start tag leaves the window
	bindings int   // how many namespace declarations were in force before it
}

// New returns a scanner for the file whose bytes r gives.
func New(r io.Reader, o Options) *Scanner {
	s := &Scanner{}
	s.warn = func(cause string) { s.addWarning(s.errorAt(s.pos, "%s", cause)) }
	s.Reset(r, o)
	return s
}

// Reset makes s read another file, reusing its buffers. Names, warnings and dependencies
// that it returned earlier stay valid.
func (s *Scanner) Reset(r io.Reader, o Options) {
	o.Limits = o.Limits.orDefaults()
	s.options = o
	s.window.reset(r)
	s.names.reset()
	if cap(s.attrs) > maxReusableAttrs {
		s.attrs, s.attrNames = nil, nil
	}
	s.lastRoot = ""
	s.token, s.err = Token{}, nil
	s.evidence, s.utf8Checker, s.encoding = charset.Evidence{}, charset.UTF8Checker{}, ""
	s.warnings = nil
	s.beginDocument()
	s.forgetResources()
}

func (s *Scanner) beginDocument() {
	o := &s.options
	s.open, s.entities = s.open[:0], s.entities[:0]
	s.names.unbind(0)
	s.scratch, s.literal = reusable(s.scratch), reusable(s.literal)
	s.document = document{expander: dtd.Expander{Warn: s.warn, Rules: dtd.Rules{
		Strict:    o.Strict,
		Encoding:  o.Encoding,
		MaxName:   o.Limits.NameBytes,
		MaxValue:  o.Limits.ValueBytes,
		MaxGrowth: o.Limits.EntityGrowth,
	}}}
	s.counted = s.base + int64(s.pos)
}

// Next returns the next token, io.EOF after the last, or an *Error. An error is final,
// except that Skip clears it in a series.
func (s *Scanner) Next() (*Token, error) {
	if s.err != nil {
		return nil, s.err
	}
	s.start = s.textPos()
	t := &s.token
	t.Name, t.Attrs, t.Value, t.ValueAt, t.FromEntity, t.Repeats = nil, nil, nil, -1, false, false
	var err error
	switch {
	case s.closing:
		s.closing = false
		s.closeElement()
	case s.stage == inRoot:
		err = s.content()
	default:
		err = s.outside()
	}
	if err == nil {
		t.Raw, t.Offset = s.store[s.start:s.textPos()], s.base+int64(s.start)
		if len(t.Raw) <= s.expander.MaxValue && !s.expander.XML11 {
			return t, nil
		}
		if err = s.checkRaw(); err == nil {
			return t, nil
		}
	}
	s.err = s.noteHTML(err)
	return nil, s.err
}

func (s *Scanner) checkRaw() error {
	raw := s.token.Raw
	if err := s.expander.CheckValue(len(raw)); err != nil {
		return s.errorInText(s.start, err.Error())
	}
	if i := lex.Restricted(raw); i >= 0 && !isPadding(raw[i]) {
		return s.errorInText(s.start+i, fmt.Sprintf("XML 1.1 allows %s only as a character reference", lex.Describe(raw[i:])))
	}
	return nil
}

// content reads a token inside the root element.
func (s *Scanner) content() error {
	if len(s.entities) > 0 {
		if err := s.leaveFinishedEntities(); err != nil {
			return err
		}
	}
	if !s.have(1) {
		return s.unclosed()
	}
	if s.buf[s.pos] != '<' {
		return s.text()
	}
	return s.markup()
}

// markup reads the token that begins with the < at the current place.
func (s *Scanner) markup() error {
	if !s.have(2) {
		return s.cutShort("a tag")
	}
	s.token.FromEntity = len(s.entities) > 0
	switch s.buf[s.pos+1] {
	case '/':
		return s.endTag()
	case '?':
		return s.instruction()
	case '!':
		return s.exclamation()
	}
	return s.startTag()
}

// Depth returns how many elements are open after the last token.
func (s *Scanner) Depth() int { return len(s.open) }

// Line returns the line on which the last token begins. It costs a pass over the buffered
// text since the previous call.
func (s *Scanner) Line() int { return s.position(s.start).Line }

// Encoding names the encoding of the file's bytes. It is known after the first Next.
func (s *Scanner) Encoding() string { return s.encoding }

// Transcoded reports whether the text may differ from the file's bytes. It is known after the first Next.
func (s *Scanner) Transcoded() bool { return s.encoding != "" && s.encoding != charset.UTF8 }

// Warnings returns the first repairs made and DTDs not read. In a series they are those
// of the current document.
func (s *Scanner) Warnings() []*Error { return s.warnings }

func (s *Scanner) addWarning(warning *Error) {
	if len(s.warnings) < maxWarnings {
		s.warnings = append(s.warnings, warning)
	}
}

// repair warns of a flaw at the current place that has one sensible reading, or refuses it if strict.
func (s *Scanner) repair(flaw string) error {
	if s.options.Strict {
		return s.errorAt(s.pos, "%s", flaw)
	}
	s.warn(flaw)
	return nil
}

// errorAt blames index i of the current input. Inside an entity that is the end of the reference.
func (s *Scanner) errorAt(i int, format string, args ...any) *Error {
	cause := fmt.Sprintf(format, args...)
	if n := len(s.entities); n > 0 {
		i, cause = s.textPos(), fmt.Sprintf("in the entity &%s;: %s", s.entities[n-1].entity.Name, cause)
	}
	return s.errorInText(i, cause)
}

// blame is errorAt for an error from elsewhere, which may be nil.
func (s *Scanner) blame(i int, err error) error {
	if err == nil {
		return nil
	}
	return s.errorAt(i, "%v", err)
}

func (s *Scanner) errorInText(i int, cause string) *Error {
	at := s.position(i)
	return &Error{File: s.options.File, Line: at.Line, Column: at.Column, Cause: cause}
}

// cutShort explains why the input gave out inside what, which begins at the current place.
func (s *Scanner) cutShort(what string) error {
	if len(s.entities) > 0 {
		return s.errorAt(s.pos, "it ends inside %s", what)
	}
	if err := s.obstacle(); err != nil {
		return err
	}
	return s.errorAt(s.pos, "the file ends inside %s that begins here", what)
}

// unclosed explains why the text gave out with elements open.
func (s *Scanner) unclosed() error {
	if err := s.obstacle(); err != nil {
		return err
	}
	return s.errorAt(len(s.buf), "the file ends, but %s is still open", s.innermost())
}

// innermost describes the innermost open element.
func (s *Scanner) innermost() string {
	e := s.open[len(s.open)-1]
	if e.line == 0 {
		e.line = s.position(int(e.offset - s.base)).Line
	}
	return fmt.Sprintf("<%s> from line %d", e.qname.text, e.line)
}
