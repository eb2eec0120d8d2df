package xmlscan

import (
	"bytes"
	"io"

	"xmledge/internal/xml/xmlscan/dtd"
	"xmledge/internal/xml/xmlscan/lex"
)

// A Fork reads stretches of content that its parent scanner has not yet come to, so that one
// document can be read on several cores. It guesses that each stretch is whole nodes inside the
// element that the parent had open. It repairs nothing and reads no other file: Join refuses
// a stretch that needs either, and the parent then reads that itself.
type Fork struct {
	*Scanner
	// Inside is the Innermost of the parent that the fork reads as if it were in.
	Inside int64
}

// Innermost returns the offset of the start tag of the innermost open element. It needs InContent.
func (s *Scanner) Innermost() int64 { return s.open[len(s.open)-1].offset }

// Peek is Ahead for at most n bytes.
func (s *Scanner) Peek(n int) []byte {
	s.Ahead(n)
	return s.buf[s.pos:min(s.pos+n, len(s.buf))]
}

// StaysOpen reports whether the innermost element surely goes on for n more bytes. It needs InContent.
func (s *Scanner) StaysOpen(n int) bool {
	text, ok := s.Ahead(n)
	return ok && !bytes.Contains(text, []byte("</"+s.open[len(s.open)-1].qname.text))
}

// CanFork reports whether a well-formed stretch means the same wherever it stands in an element.
func (s *Scanner) CanFork() bool { return !s.options.Recover && !s.options.XInclude }

// Fork returns a fork for the content of the innermost open element. It needs InContent.
// The fork shares nothing with s that changes, so it may go to another goroutine.
func (s *Scanner) Fork() (*Fork, error) {
	options := Options{Strict: true, Limits: s.options.Limits}
	f := &Fork{New(nil, options), s.Innermost()}
	f.options.Limits.Depth -= len(s.open) - 1
	f.expander.Rules, f.expander.DTD = s.expander.Rules, s.expander.DTD
	f.stage, f.encoding, f.expander.Strict = inRoot, s.encoding, true
	for _, b := range s.names.shadowed {
		var uri []byte
		if b.prefix.space != nil {
			uri = []byte(b.prefix.space.uri)
		}
		if uri == nil && b.prefix.text != "" {
			continue // It is unbound, as in a new scanner.
		}
		if err := f.bind(f.names.prefix(b.prefix.text), &Attr{Value: uri}); err != nil {
			return nil, err
		}
	}
	parent := s.open[len(s.open)-1]
	q, err := f.intern([]byte(parent.qname.text))
	if err != nil {
		return nil, err
	}
	q.declare(f.expander.DTD)
	f.open = append(f.open, element{qname: q, name: parent.name, line: 1, bindings: len(f.names.shadowed)})
	return f, nil
}

// Load gives the fork a copy of a stretch that Peek has returned. Offsets count from its start.
// The stretch before it must have been read to its end.
func (f *Fork) Load(stretch []byte) {
	text := append(f.store[:0], stretch...)
	f.buffer = buffer{buf: text, store: text, sourceErr: io.EOF, origin: lex.Start(), mark: lex.Start()}
	f.expander = dtd.Expander{Rules: f.expander.Rules, DTD: f.expander.DTD, Warn: f.warnOfReference, Mend: f.mendReference}
	if f.expander.XML11 {
		f.suspectAll()
	}
}

// Ended reports whether all of the stretch has been read, and was whole nodes.
func (f *Fork) Ended() bool { return f.pos == len(f.buf) && len(f.open) == 1 && f.InContent() }

// Join is Pass for the stretch at whose start s stands, which a fork has read to its end. It reports
// false, and stays where it is, unless reading the stretch would have given s the same tokens and no
// warning. The caller sees to it that s has met all the stretch's names, which count towards a limit.
func (s *Scanner) Join(f *Fork) bool {
	if !f.Ended() || f.Inside != s.Innermost() || len(f.Warnings()) > 0 || len(f.dependencies) > 0 {
		return false
	}
	if s.suspect > s.base+int64(s.pos) {
		if n, _ := lex.ValidPrefix(f.buf); n < len(f.buf) || s.otherEncoding != "" {
			return false
		}
	}
	for uri := range f.names.spaces {
		if s.names.spaces[uri] == nil {
			return false
		}
	}
	if s.creditInput(); !s.expander.Absorb(&f.expander) {
		return false
	}
	s.Pass(len(f.buf), nil)
	return true
}
