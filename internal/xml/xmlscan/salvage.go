package xmlscan

import (
	"bytes"

	"xmledge/internal/xml/xmlscan/lex"
)

// salvageTag recovers from a malformed start tag. It keeps the attributes that have a
// name and a value, and passes over the rest.
func (s *Scanner) salvageTag(fault *Error) (q *qname, end int, err error) {
	b := s.peek(s.tag.reached + maxLookahead)
	if q, end, err = s.scanName(s.buf, s.pos+1, ""); err != nil {
		return nil, 0, fault
	}
	s.beginTag()
	flaw := lex.Flaw{Cause: fault.Cause, Reading: "the rest of the tag is read", Doubtful: true}
	for i := end - s.pos; i < len(b); {
		switch next := s.spaceEnd(b, i); {
		case next > i:
			i = next
		case b[i] == '<' || tagEndLen(b[i:]) > 0:
			i += tagEndLen(b[i:])
			s.have(i) // It has been read, and is now let into buf.
			return q, s.pos + i, s.mend(s.pos, flaw)
		default:
			a := s.looseAttribute(b, i)
			if a.value == nil {
				flaw.Passed += a.end - i
			} else if err := s.addLoose(a, i); err != nil {
				return nil, 0, err
			}
			i = a.end
		}
	}
	if len(s.entities) == 0 && !s.options.Series && !s.have(len(b)+1) {
		return nil, 0, s.cutShort("a tag")
	}
	fault.recoverable = false
	return nil, 0, fault
}

func tagEndLen(b []byte) int {
	switch {
	case lex.HasPrefix(b, ">"):
		return 1
	case lex.HasPrefix(b, "/>"):
		return 2
	}
	return 0
}

// A loose is an attribute of a malformed tag or, with no value, a stretch to pass over.
type loose struct {
	name, value []byte
	end         int
}

func (s *Scanner) addLoose(a loose, begin int) error {
	q, err := s.intern(a.name)
	if err != nil {
		return s.blame(s.pos, err)
	}
	return s.addAttribute(q, a.value, s.pos+begin, s.pos+a.end, -1)
}

// looseAttribute reads name="value", name=value or any other word at b[i].
func (s *Scanner) looseAttribute(b []byte, i int) loose {
	name := b[i : i+lex.NameLen(b[i:])]
	equals := s.spaceEnd(b, i+len(name))
	if _, _, err := lex.SplitName(string(name)); err != nil || len(name) == 0 || !lex.HasPrefix(b[equals:], "=") {
		return loose{end: wordEnd(b, i+1)}
	}
	if open := s.spaceEnd(b, equals+1); open < len(b) && isQuote(b[open]) {
		if to := s.closingQuote(b, open); to >= 0 {
			return loose{name, b[open+1 : to], to + 1}
		}
		end := open
		for end < len(b) && b[end] != '<' && tagEndLen(b[end:]) == 0 {
			end++
		}
		return loose{end: end}
	}
	if end := wordEnd(b, equals+1); end > equals+1 {
		return loose{name, b[equals+1 : end], end}
	}
	return loose{end: equals + 1}
}

func isQuote(c byte) bool { return c == '"' || c == '\'' }

func wordEnd(b []byte, i int) int {
	for i < len(b) && !lex.IsSpace(b[i]) && b[i] != '<' && tagEndLen(b[i:]) == 0 {
		i++
	}
	return i
}

// closingQuote returns the index of the quote that ends the value begun at b[open], or -1.
// A quote with a word straight after it, as in "the "big" one", is taken to be a part of the value.
func (s *Scanner) closingQuote(b []byte, open int) int {
	first := bytes.IndexByte(b[open+1:], b[open])
	if first < 0 {
		return -1
	}
	if first += open + 1; s.mayFollowValue(b, first+1) {
		return first
	} else if bytes.IndexByte(b[open:first], '<') >= 0 {
		return -1
	}
	if first+1 < len(b) && !lex.IsSpace(b[first+1]) {
		for i, quoting := first+1, true; i+1 < len(b) && b[i] != '<' && b[i] != '>'; i++ {
			if b[i] != b[open] {
				continue
			}
			if s.mayFollowValue(b, i+1) || !quoting && lex.IsSpace(b[i+1]) {
				return i
			}
			quoting = !quoting
		}
	}
	return first
}

// mayFollowValue reports whether the tag's end, or a sound attribute, comes next from b[i].
func (s *Scanner) mayFollowValue(b []byte, i int) bool {
	i = s.spaceEnd(b, i)
	name := lex.NameLen(b[i:])
	if name == 0 {
		return tagEndLen(b[i:]) > 0
	}
	if i = s.spaceEnd(b, i+name); !lex.HasPrefix(b[i:], "=") {
		return false
	}
	i = s.spaceEnd(b, i+1)
	return i < len(b) && isQuote(b[i])
}
