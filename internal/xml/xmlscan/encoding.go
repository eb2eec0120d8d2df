package xmlscan

import (
	"bytes"
	"io"

	"xmledge/internal/xml/xmlscan/charset"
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
// and leaves the window reading UTF-8.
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
	name, flaw, err := s.evidence.Choose(s.peekLabel(), s.options.Encoding, s.options.Strict)
	if err != nil {
		return s.blame(0, err)
	}
	if flaw != "" {
		if err := s.repair(flaw); err != nil {
			return err
		}
	}
	return s.decodeAs(name)
}

// peekLabel returns the encoding that the declaration names, if there is a sound one.
func (s *Scanner) peekLabel() string {
	defer func() { s.pos = 0 }()
	for s.skipBOM() {
	}
	s.skipSpace()
	if !s.atDeclaration() {
		return ""
	}
	d, _ := s.readDeclaration() // A fault is reported when the declaration's turn comes.
	return d.Encoding
}

// decodeAs starts the window again from the file's first byte, through a decoder.
func (s *Scanner) decodeAs(name string) error {
	if name == s.encoding {
		return nil
	}
	rest := s.source
	if s.sourceErr != nil {
		rest = failedReader{s.sourceErr}
	}
	s.utf8Checker = charset.UTF8Checker{Source: io.MultiReader(bytes.NewReader(bytes.Clone(s.store)), rest)}
	decoded, err := charset.NewReader(&s.utf8Checker, name)
	if err != nil {
		return s.blame(0, err)
	}
	s.encoding = name
	s.window.reset(decoded)
	return nil
}

// warnIfMislabelled is called at the end of the file. Such a file is read as it
// says, since it may be right; but far more often its letters have come out garbled.
func (s *Scanner) warnIfMislabelled() {
	if s.evidence.Encoding == "" && s.utf8Checker.SawOnlyUTF8() {
		s.addWarning(&Error{File: s.options.File, Line: 1, Column: 1, Cause: "the file was read in the encoding " + s.encoding +
			", but its bytes look like UTF-8: if its letters come out garbled, declare it as UTF-8"})
	}
	s.utf8Checker = charset.UTF8Checker{}
}

// A failedReader repeats the error that ended a reader, which must not be read again.
type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }
