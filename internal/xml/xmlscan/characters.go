package xmlscan

import (
	"bytes"
	"math"
	"slices"
	"unicode/utf8"

	"xmledge/internal/xml/xmlscan/lex"
)

// The buffer stops at a character that XML does not allow. Where the options may forgive
// it, it is let in after all, and the token that comes to hold it is looked through.

// admit lets the character that has blocked the buffer into buf, and reports whether it may.
func (s *Scanner) admit() bool {
	r, size := utf8.DecodeRune(s.store[len(s.buf):])
	if s.options.Strict || s.overlong() || !lex.IsControl(r) && !s.options.Recover && !s.inStrayText {
		return false
	}
	s.buf, s.blocked = s.store[:len(s.buf)+size], false
	s.suspect = max(s.suspect, s.base+int64(len(s.buf)))
	return true
}

// suspectAll has every further token looked through.
func (s *Scanner) suspectAll() { s.suspect = math.MaxInt64 }

// checkRaw judges the source of a token that is very long, or may hold what XML does not allow.
func (s *Scanner) checkRaw() error {
	t := &s.token
	if err := s.expander.CheckValue(len(t.Raw)); err != nil {
		return s.errorInText(s.start, err.Error())
	}
	if s.passedTo == t.Offset+int64(len(t.Raw)) {
		return nil
	}
	if s.otherEncoding != "" {
		if i := slices.IndexFunc(t.Raw, func(c byte) bool { return c >= utf8.RuneSelf }); i >= 0 {
			return s.errorInText(s.start+i, "this document declares the encoding "+s.otherEncoding+", but the file began in "+s.encoding+": split the file")
		}
	}
	if s.expander.XML11 {
		if i := lex.Restricted(t.Raw); i >= 0 {
			flaw := lex.Flaw{Cause: "XML 1.1 allows " + lex.Describe(t.Raw[i:]) + " only as a character reference", Reading: "it is kept"}
			if !s.mends(s.start+i, flaw) {
				return s.errorInText(s.start+i, flaw.Refusal())
			}
		}
	}
	return s.mendCharacters()
}

func (s *Scanner) mendCharacters() error {
	t, damaged := &s.token, false
	for i := 0; ; {
		n, _ := lex.ValidPrefix(t.Raw[i:])
		if i += n; i == len(t.Raw) {
			break
		}
		flaw := lex.BadCharacter(t.Raw[i:], s.Encoding())
		if !s.mends(s.start+i, flaw) {
			return s.badCharacter(s.start + i)
		}
		i, damaged = i+max(flaw.Passed, 1), damaged || flaw.Doubtful
	}
	if damaged {
		replaceDamage(&t.Value, &t.ValueAt)
		for i := range t.Attrs {
			replaceDamage(&t.Attrs[i].Value, &t.Attrs[i].ValueAt)
		}
	}
	return nil
}

func replaceDamage(value *[]byte, verbatimAt *int) {
	if replaced := lex.Replaced(*value); !bytes.Equal(replaced, *value) {
		*value, *verbatimAt = replaced, -1
	}
}

// badCharacter refuses the character at store[i].
func (s *Scanner) badCharacter(i int) *Error {
	flaw := lex.BadCharacter(s.store[i:], s.Encoding())
	fault := s.errorInText(i, flaw.Refusal())
	fault.recoverable = flaw.Doubtful
	return fault
}

// endsInsideCharacter reports whether what has blocked the buffer is the first part of
// a character, after which the file ends.
func (s *Scanner) endsInsideCharacter() bool {
	rest := s.store[len(s.buf):]
	return s.blocked && s.wholeTail && len(rest) < utf8.UTFMax && lex.UndecodedLen(rest) == len(rest)
}
