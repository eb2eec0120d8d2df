package xmlscan

import (
	"bytes"
	"io"

	"xmledge/internal/xml/xmlscan/charset"
	"xmledge/internal/xml/xmlscan/lex"
)

// An UnencodableError names a character that an encoding lacks.
type UnencodableError = charset.UnencodableError

// Encode converts UTF-8 text to an encoding that Scanner.Encoding has named, adding no byte
// order mark. A character that the encoding lacks gives an *UnencodableError.
func Encode(text []byte, encoding string) ([]byte, error) { return charset.Encode(text, encoding) }

// SourceOffsets maps ascending offsets in a file's text to offsets in its bytes, which r
// gives and whose encoding Scanner.Encoding has named. It streams, in constant memory.
func SourceOffsets(r io.Reader, encoding string, offsets ...int64) ([]int64, error) {
	return charset.SourceOffsets(r, encoding, offsets...)
}

// NewTextReader returns the text of a file whose bytes r gives and whose encoding
// Scanner.Encoding has named. A byte order mark stays in it, as U+FEFF.
func NewTextReader(r io.Reader, encoding string) (io.Reader, error) {
	if encoding == charset.UTF8 {
		return r, nil
	}
	return charset.NewReader(r, encoding)
}

// CheckEncoding refuses a label that Options.Encoding would not understand.
func CheckEncoding(label string) error {
	_, err := charset.Canonical(label, false)
	return err
}

// detectEncoding looks at the file's first bytes and its declaration, consuming nothing,
// and leaves the buffer reading UTF-8.
func (s *Scanner) detectEncoding() error {
	s.encoding = charset.UTF8
	for charset.WantsMore(s.store) && s.sourceErr == nil {
		s.read()
	}
	var err error
	if s.evidence, err = charset.Sniff(s.store); err != nil {
		return s.blame(0, err)
	}
	if s.evidence.Encoding != "" {
		if err := s.decodeAs(s.evidence.Encoding); err != nil {
			return err
		}
	}
	o := &s.options
	s.label = s.peekLabel()
	name, flaw, err := s.evidence.Choose(s.label, o.Encoding, o.Strict)
	if err != nil {
		return s.blame(0, err)
	}
	if flaw != "" {
		if err := s.mend(0, lex.Flaw{Cause: flaw}); err != nil {
			return err
		}
	} else if s.label != "" && o.Encoding != "" && s.evidence.Encoding == "" && !o.Strict && !o.Series {
		s.trial = charset.NewTrial(s.label, o.Encoding, o.Recover)
	}
	if s.trial == nil {
		return s.decodeAs(name)
	}
	s.trial.Source = s.fromStart()
	s.trial.Foresee()
	s.encoding, s.transcoded = name, s.trial.Chosen != charset.UTF8
	s.buffer.reset(s.trial)
	return nil
}

// peekLabel returns the encoding that the first declaration names, if any.
func (s *Scanner) peekLabel() string {
	defer func() { s.pos, s.inStrayText = 0, false }()
	for s.skipBOM() {
	}
	s.skipSpace()
	// A banner or comments may stand before it.
	for s.inStrayText = true; !s.options.Strict && !s.options.Series && s.pos < maxLookahead && s.have(1) && !s.atDeclaration(); s.pos++ {
		if s.at(commentOpen) {
			s.pos += min(s.lastOf("-->", len(commentOpen)), len(s.buf)-s.pos-1)
		} else if s.at("<") && !s.isBare(0) {
			break
		}
	}
	if !s.atDeclaration() {
		return ""
	}
	d, _ := s.readDeclaration() // A fault is reported when the declaration's turn comes.
	return d.Encoding
}

// decodeAs starts the buffer again from the file's first byte, through a decoder.
func (s *Scanner) decodeAs(name string) error {
	if name == s.encoding {
		return nil
	}
	decoded, err := charset.NewReader(s.fromStart(), name)
	if err != nil {
		return s.blame(0, err)
	}
	s.encoding, s.transcoded = name, true
	s.buffer.reset(decoded)
	return nil
}

// fromStart returns the file's bytes from the first, all of which are still in the buffer.
func (s *Scanner) fromStart() io.Reader {
	s.utf8Checker = charset.UTF8Checker{Source: charset.Rejoin(bytes.Clone(s.store), s.source, s.sourceErr)}
	return &s.utf8Checker
}

// Encoding names the encoding of the file's bytes. It is known after the first Next, except
// that bytes further on may yet disprove a label in favour of Options.Encoding.
func (s *Scanner) Encoding() string {
	if s.trial != nil && s.trial.Chosen != "" {
		return s.trial.Chosen
	}
	return s.encoding
}

// KnowsEncoding reports whether Transcoded is final. The reader may ask, during the first Next.
func (s *Scanner) KnowsEncoding() bool { return s.detected }

// Transcoded reports whether the text may differ from the file's bytes. It is known after the first Next.
func (s *Scanner) Transcoded() bool { return s.transcoded }

// checkLaterEncoding judges the label of a document that is not the first. One that names
// another encoding is refused in a series. In a file it is read for as long as it is ASCII.
func (s *Scanner) checkLaterEncoding(label string) error {
	name, _, err := s.evidence.Choose(label, s.options.Encoding, s.options.Strict)
	switch {
	case err != nil || name == s.encoding:
		return s.blame(s.start, err)
	case s.options.Series:
		return s.errorAt(s.start, "the declared encoding is %s, but the series began in %s", label, s.encoding)
	}
	s.otherEncoding = label
	s.suspectAll()
	return nil
}

// warnIfMislabelled is called at the end of the file. One whose bytes only look like UTF-8 is
// read as it says, since it may be right; but far more often its letters have come out garbled.
func (s *Scanner) warnIfMislabelled() {
	if s.trial != nil && s.trial.Disproved() {
		s.warnOfFile("the declared encoding is " + s.label + ", but the bytes are not; read as " + s.Encoding())
	}
	if s.evidence.Encoding == "" && s.Encoding() != charset.UTF8 && s.utf8Checker.SawOnlyUTF8() {
		s.warnOfFile("the file was read in the encoding " + s.Encoding() +
			", but its bytes look like UTF-8: if its letters come out garbled, declare it as UTF-8")
	}
	s.utf8Checker = charset.UTF8Checker{}
}
