// Package xmlscan reads XML 1.0 and 1.1 with namespaces and DTDs as a stream of tokens.
//
// A Scanner decodes a file's bytes to UTF-8, "the text", and all offsets are in the text.
// It holds one token at a time, and in a series never waits for more input than that token needs.
//
// Bytes come in, and Tokens or an error with its place go out. Start with Scanner.Next.
//
// Each flaw that can be read past is a lex.Flaw, and Scanner.mend decides whether it is. Those with one
// reading are repaired unless the options are strict, and the doubtful ones only by recovery.
// Neither comes into play in a well-formed document.
package xmlscan

import (
	"io"
	"math"

	"xmledge/internal/xml/xmlscan/charset"
	"xmledge/internal/xml/xmlscan/dtd"
	"xmledge/internal/xml/xmlscan/lex"
)

const maxReusableAttrs = 1024

// A Scanner reads one file, or one series of documents. It is not safe for concurrent use.
type Scanner struct {
	buffer
	document
	ending
	options Options
	names   nameTable
	token   Token
	err     error

	open     []element
	entities []suspended // inputs that entity references have interrupted, the text first
	tag      tag
	scratch  []byte // values that do not stand verbatim in the input

	evidence             charset.Evidence
	utf8Checker          charset.UTF8Checker // of the file's bytes, if they are transcoded
	trial                *charset.Trial      // of the declared encoding, if another is given
	encoding             string              // empty until the first Next
	label                string              // as the first declaration gives it
	detected, transcoded bool
	lastRoot             string // the name of the last root element to end
	warnings             warnings
	dependencies         []Dependency
	resolved             map[dtd.ExternalID]resolution
	rehearser            *Scanner

	// These are the expander's, and made once to spare allocations.
	warnOfReference func(cause string)
	mendReference   func(lex.Flaw) error
}

// document is the state that begins anew with each document of a series.
type document struct {
	prolog
	stage         stage
	expander      dtd.Expander
	resourceBytes int  // in the external resources read so far
	closing       bool // the last token was <a/>, whose EndTag is due

	roots     int    // how many root elements have ended, up to several
	firstRoot string // the name of the first
	amongText bool   // recovery has found the roots to stand among other text
}

const several = 2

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
	line     int   // 0 until the start tag leaves the buffer
	bindings int   // how many namespace declarations were in force before it
}

// New returns a scanner for the file whose bytes r gives.
func New(r io.Reader, o Options) *Scanner {
	s := &Scanner{}
	s.warnOfReference = func(cause string) { s.warn(s.inText(s.pos+s.expander.At), lex.Flaw{Cause: cause}) }
	s.mendReference = func(flaw lex.Flaw) error { return s.mend(s.pos+s.expander.At, flaw) }
	s.Reset(r, o)
	return s
}

// Reset makes s read another file, reusing its buffers. Names, warnings and dependencies
// that it returned earlier stay valid.
func (s *Scanner) Reset(r io.Reader, o Options) {
	o.Limits = o.Limits.orDefaults()
	o.Recover = o.Recover && !o.Strict && o.EditedFrom == 0
	s.options = o
	s.buffer.reset(r)
	s.names.reset()
	if cap(s.tag.attrs) > maxReusableAttrs {
		s.tag = tag{}
	}
	s.lastRoot = ""
	s.token, s.err = Token{}, nil
	s.evidence, s.utf8Checker, s.encoding = charset.Evidence{}, charset.UTF8Checker{}, ""
	s.trial, s.label, s.detected, s.transcoded, s.warnings = nil, "", false, false, warnings{}
	s.ending = ending{wary: o.Recover && !o.Series, cutAt: math.MaxInt64}
	s.beginDocument()
	s.forgetResources()
}

func (s *Scanner) beginDocument() {
	o := &s.options
	s.open, s.entities = s.open[:0], s.entities[:0]
	s.names.unbind(0)
	s.scratch = reusable(s.scratch)
	s.document = document{expander: dtd.Expander{Warn: s.warnOfReference, Mend: s.mendReference, Rules: dtd.Rules{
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
	case s.wary && s.atCut():
		s.passCut()
	case s.stage != inRoot:
		err = s.outside()
	case len(s.entities) > 0 || s.options.Recover || s.pos+1 >= len(s.buf):
		err = s.content()
	// The rest is what content does, but spares the usual tokens its calls.
	case s.buf[s.pos] != '<':
		err = s.text()
	case s.buf[s.pos+1] == '/':
		err = s.endTag()
	case s.buf[s.pos+1] != '?' && s.buf[s.pos+1] != '!':
		err = s.startTag()
	default:
		err = s.markup()
	}
	if err != nil && s.cutsAt(err) {
		err = nil
		s.passCut()
	}
	if err == nil {
		t.Raw, t.Offset = s.store[s.start:s.textPos()], s.base+int64(s.start)
		if len(t.Raw) <= s.expander.MaxValue && t.Offset >= s.suspect {
			return t, nil
		}
		if err = s.checkRaw(); err == nil {
			return t, nil
		}
	}
	s.err = s.advise(err)
	return nil, s.err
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
	if s.options.Recover && s.stage == inRoot {
		if s.endsEarly() {
			return nil
		} else if s.misplacedLen() > 0 {
			return s.gatherText(s.pos)
		}
	}
	switch c := s.buf[s.pos+1]; {
	case c == '/':
		return s.endTag()
	case c != '?' && c != '!':
		return s.startTag()
	case s.stage == inRoot && s.atBareLessThan():
		return s.gatherText(s.pos)
	case c == '?':
		return s.instruction()
	}
	return s.exclamation()
}

// Depth returns how many elements are open after the last token.
func (s *Scanner) Depth() int { return len(s.open) }

// XML11 reports whether the declaration in force gives the version 1.1.
func (s *Scanner) XML11() bool { return s.expander.XML11 }

// Line returns the line on which the last token begins. It costs a pass over the buffered
// text since the previous call.
func (s *Scanner) Line() int { return s.position(s.start).Line }
