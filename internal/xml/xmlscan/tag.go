package xmlscan

import (
	"errors"
	"math"

	"xmledge/internal/xml/xmlscan/lex"
)

// errShort says that a tag runs past the end of buf.
var errShort = errors.New("the tag is not complete")

// startTag parses what is buffered, which nearly always holds the whole tag. If it does not,
// it finds the tag's end first and parses again, so the cost is linear however the input arrives.
// A very long tag is parsed again each time it doubles, so that one past a limit is not read whole.
func (s *Scanner) startTag() error {
	if s.stage == afterRoot {
		return s.errorAt(s.pos, "a second root element begins here, but a document has only one"+seriesAdvice)
	}
	q, end, err := s.parseStartTag()
	for reach := 2 * windowSize; err == errShort; reach += min(reach, math.MaxInt-reach) {
		ended := s.awaitTagEnd(reach)
		if q, end, err = s.parseStartTag(); err == errShort && ended {
			return s.cutShort("a tag")
		}
	}
	if err != nil {
		return err
	}
	if err := s.openElement(q); err != nil {
		return err
	}
	s.pos, s.closing = end, s.buf[end-2] == '/'
	return nil
}

// awaitTagEnd reads until the tag's > is buffered, or something that shows it
// malformed, or the input gives out. It returns false if reach bytes came first.
func (s *Scanner) awaitTagEnd(reach int) bool {
	var quote byte
	for n := 1; s.have(n + 1); n++ {
		switch c := s.buf[s.pos+n]; {
		case c == '<', c == '>' && quote == 0:
			return true
		case n == reach:
			return false
		case c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		}
	}
	return true
}

// STag ::= '<' Name (S Attribute)* S? '/'? '>'
func (s *Scanner) parseStartTag() (q *qname, end int, err error) {
	b := s.buf
	s.attrs, s.attrNames = s.attrs[:0], s.attrNames[:0]
	s.names.tag++
	q, i, err := s.scanName(b, s.pos+1, "the name of an element after < (write &lt; for the character itself)")
	for err == nil {
		last := i
		if i < len(b) && b[i] != '>' {
			i = s.spaceEnd(b, i)
		}
		switch {
		case i == len(b), b[i] == '/' && i+1 == len(b):
			return nil, 0, errShort
		case b[i] == '>':
			return q, i + 1, nil
		case b[i] == '/' && b[i+1] == '>':
			return q, i + 2, nil
		case i == last || b[i] == '/':
			return nil, 0, s.unexpected(i, "a space, > or /> in the tag <"+q.text+">")
		}
		i, err = s.parseAttribute(b, i)
	}
	return nil, 0, err
}

// Attribute ::= Name S? '=' S? AttValue
//
// The value is left as it is in the source, with a ValueAt of -1 if it needs normalising.
func (s *Scanner) parseAttribute(b []byte, begin int) (end int, err error) {
	q, i, err := s.scanName(b, begin, "the name of an attribute, > or />")
	if err != nil {
		return 0, err
	}
	if i+1 < len(b) && b[i] == '=' && b[i+1] == '"' {
		i++
	} else if i, err = s.openingQuote(b, i, q); err != nil {
		return 0, err
	}
	quote, from := b[i], i+1
	valueAt := from - s.start
	for i = s.valueEnd(b, from); i == len(b) || b[i] != quote; i = s.valueEnd(b, i+1) {
		switch {
		case i == len(b):
			return 0, errShort
		case b[i] == '<':
			return 0, s.errorAt(i, "< in the value of %s: write &lt;, or close the value with %c", q.text, quote)
		case b[i] != '"' && b[i] != '\'':
			valueAt = -1
		}
	}
	if q.tag == s.names.tag {
		return 0, s.errorAt(begin, "the attribute %s is given twice", q.text)
	}
	if len(s.attrs) == s.options.Limits.Attributes {
		return 0, s.errorAt(begin, "the element has more attributes than the limit of %d (the setting limits.attributes)", len(s.attrs))
	}
	q.tag = s.names.tag
	s.attrs = append(s.attrs, Attr{})
	a := &s.attrs[len(s.attrs)-1] // Filled in place, which measures faster than copying a literal.
	a.Value, a.Start, a.End, a.ValueAt = b[from:i], begin-s.start, i+1-s.start, valueAt
	s.attrNames = append(s.attrNames, q)
	return i + 1, nil
}

// openingQuote returns the index of the quote that follows an attribute's name, which ends at b[i].
func (s *Scanner) openingQuote(b []byte, i int, q *qname) (int, error) {
	if i = s.spaceEnd(b, i); i == len(b) {
		return 0, errShort
	}
	if b[i] != '=' {
		return 0, s.unexpected(i, "= and a value after the attribute "+q.text)
	}
	if i = s.spaceEnd(b, i+1); i == len(b) {
		return 0, errShort
	}
	if b[i] != '"' && b[i] != '\'' {
		return 0, s.unexpected(i, "quotes around the value of "+q.text)
	}
	return i, nil
}

// ETag ::= '</' Name S? '>'
func (s *Scanner) endTag() error {
	if len(s.open) == 0 {
		return s.errorAt(s.pos, "an end tag, but no element is open")
	}
	if n := len(s.entities); n > 0 && s.entities[n-1].depth == len(s.open) {
		return s.errorAt(s.pos, "an end tag for an element that began outside the entity")
	}
	want := s.open[len(s.open)-1].qname.text
	from := s.pos + len("</")
	end := from + len(want)
	if end >= len(s.buf) || s.buf[end] != '>' || string(s.buf[from:end]) != want {
		var err error
		if end, err = s.unusualEndTag(want); err != nil {
			return err
		}
	}
	s.pos = end + 1
	s.closeElement()
	return nil
}

// unusualEndTag returns the index of the > of an end tag that is not simply buffered as </want>.
func (s *Scanner) unusualEndTag(want string) (int, error) {
	s.awaitTagEnd(math.MaxInt)
	from := s.pos + len("</")
	to := from + lex.NameLen(s.buf[from:])
	end := s.spaceEnd(s.buf, to)
	switch {
	case end == len(s.buf):
		return 0, s.cutShort("an end tag")
	case string(s.buf[from:to]) != want:
		return 0, s.errorAt(s.pos, "got </%.100s>, but %s is still open", s.buf[from:to], s.innermost())
	case s.buf[end] != '>':
		return 0, s.unexpected(end, "> to end </"+want)
	}
	return end, nil
}
