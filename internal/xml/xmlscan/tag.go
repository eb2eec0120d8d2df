package xmlscan

import (
	"errors"
	"fmt"
	"math"

	"xmledge/internal/xml/xmlscan/lex"
)

// errShort says that a tag runs past the end of buf.
var errShort = errors.New("the tag is not complete")

// A tag is the start tag being parsed.
type tag struct {
	attrs    []Attr
	names    []*qname // parallel to attrs
	repeats  bool     // a name is given twice
	lessThan int      // the distance to the first < in a value, or 0
	reached  int      // the distance to the attribute being parsed
}

func (s *Scanner) beginTag() {
	t := &s.tag
	t.attrs, t.names, t.repeats, t.lessThan, t.reached = t.attrs[:0], t.names[:0], false, 0, 0
	s.names.tag++
}

// startTag parses what is buffered, which nearly always holds the whole tag.
func (s *Scanner) startTag() error {
	if s.stage == afterRoot && s.options.Strict {
		return s.errorAt(s.pos, "a second root element begins here, but a document has only one"+seriesAdvice)
	}
	q, end, err := s.parseStartTag()
	if err != nil {
		if s.stage == inRoot && s.atBareLessThan() {
			return s.gatherText(s.pos)
		}
		if q, end, err = s.unusualStartTag(); err != nil {
			return err
		}
	}
	if err := s.openElement(q); err != nil {
		return err
	}
	s.pos, s.closing = end, s.buf[end-2] == '/' && s.buf[end-1] == '>'
	return nil
}

// unusualStartTag parses a tag that is malformed or not all buffered. It finds the tag's end
// before it parses again, so the cost is linear however the input arrives. A very long tag
// is parsed again each time it doubles, so that one past a limit is not read whole.
func (s *Scanner) unusualStartTag() (q *qname, end int, err error) {
	q, end, err = s.parseStartTag()
	for reach := 2 * bufferSize; err == errShort; reach += min(reach, math.MaxInt-reach) {
		ended := s.awaitTagEnd(reach)
		if q, end, err = s.parseStartTag(); err == errShort && ended {
			err = s.cutShort("a tag")
		}
	}
	fault, failed := err.(*Error)
	if !failed {
		return q, end, nil
	}
	if at := s.pos + s.tag.lessThan; s.tag.lessThan > 0 && (fault.recoverable || fault.cutShort) {
		// The value has more likely lost its closing quote.
		cutShort := fault.cutShort
		fault = s.syntaxError(at, "< in the value of an attribute: write &lt;, or close the value")
		fault.cutShort = cutShort
	}
	if s.options.Recover && fault.recoverable {
		return s.salvageTag(fault)
	}
	return nil, 0, fault
}

// awaitTagEnd reads until the tag's > is buffered, or something that shows it
// malformed, or the input gives out. It returns false if reach bytes came first.
func (s *Scanner) awaitTagEnd(reach int) bool {
	var quote byte
	for n := 1; s.have(n + 1); n++ {
		switch c := s.buf[s.pos+n]; {
		case c == '<' && (quote == 0 || !s.mayBeInValue(s.pos+n)), c == '>' && quote == 0:
			return true
		case n >= reach:
			return false
		case c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		}
	}
	return true
}

// mayBeInValue reports whether the < at buf[i] may be a part of an attribute's value. In a series,
// one that begins a line more likely begins the document after one that was cut short.
func (s *Scanner) mayBeInValue(i int) bool {
	return !s.options.Strict && (!s.options.Series || s.buf[i-1] != '\n')
}

// STag ::= '<' Name (S Attribute)* S? '/'? '>'
func (s *Scanner) parseStartTag() (q *qname, end int, err error) {
	b := s.buf
	s.beginTag()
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
	s.tag.reached = begin - s.pos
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
		case b[i] == '<' && !s.mayBeInValue(i):
			return 0, s.syntaxError(i, "< in the value of %s: write &lt;, or close the value with %c", q.text, quote)
		case b[i] == '<' && s.tag.lessThan == 0:
			s.tag.lessThan, valueAt = i-s.pos, -1
		case b[i] != '"' && b[i] != '\'':
			valueAt = -1
		}
	}
	return i + 1, s.addAttribute(q, b[from:i], begin, i+1, valueAt)
}

// addAttribute adds to the tag the attribute whose source is buf[begin:end].
func (s *Scanner) addAttribute(q *qname, value []byte, begin, end, valueAt int) error {
	t := &s.tag
	if len(t.attrs) == s.options.Limits.Attributes {
		return s.errorAt(begin, "the element has more attributes than the limit of %d (the setting limits.attributes)", len(t.attrs))
	}
	t.repeats, q.tag = t.repeats || q.tag == s.names.tag, s.names.tag
	t.attrs, t.names = append(t.attrs, Attr{}), append(t.names, q)
	a := &t.attrs[len(t.attrs)-1] // Filled in place, which measures faster than copying a literal.
	a.Value, a.Start, a.End, a.ValueAt = value, begin-s.start, end-s.start, valueAt
	return nil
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
		return s.syntaxError(s.pos, "an end tag, but no element is open")
	}
	if n := len(s.entities); n > 0 && s.entities[n-1].depth == len(s.open) {
		return s.syntaxError(s.pos, "an end tag for an element that began outside the entity")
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
	n := s.markupLen()
	from := s.pos + len("</")
	to := from + lex.NameLen(s.buf[from:])
	end := s.spaceEnd(s.buf, to)
	switch {
	case n < 0:
		return 0, s.cutShort("an end tag")
	case string(s.buf[from:to]) != want:
		flaw := lex.Flaw{Cause: fmt.Sprintf("got </%.100s>, but %s is still open", s.buf[from:to], s.innermost()), Reading: "taken as its end", Doubtful: true}
		if err := s.mend(s.pos, flaw); err != nil {
			return 0, err
		}
	case s.buf[end] != '>':
		flaw := lex.Flaw{Cause: "got " + lex.Describe(s.buf[end:]) + ", want > to end </" + want, Doubtful: true, Passed: n - (end - s.pos)}
		if err := s.mend(end, flaw); err != nil {
			return 0, err
		}
	}
	return s.pos + n - 1, nil
}

// markupLen returns the length of the markup at the current place, going by its brackets alone:
// it ends after the next >, or before the next <. It is -1 if the input gives out first.
func (s *Scanner) markupLen() int {
	for n := 1; s.have(n + 1); n++ {
		switch s.buf[s.pos+n] {
		case '>':
			return n + 1
		case '<':
			return n
		}
	}
	return -1
}

// nameAfter returns the name that stands from bytes on, which is empty if there is none.
func (s *Scanner) nameAfter(from int) []byte {
	to := from
	for to-from <= s.expander.MaxName && s.have(to+1) && byteClass[s.buf[s.pos+to]]&inName != 0 {
		to++
	}
	name := s.buf[s.pos+from : s.pos+to]
	return name[:lex.NameLen(name)]
}
