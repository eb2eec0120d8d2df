package syntax

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"xmledge/langs"
)

// scanner reads a query's tokens. After the first error it is at the end.
type scanner struct {
	text string
	at   int
	err  *langs.Error
}

func (s *scanner) failAt(at int, hint, format string, args ...any) {
	if s.err == nil {
		s.err = &langs.Error{Message: fmt.Sprintf(format, args...), Hint: hint, Query: s.text, Offset: at}
	}
	s.at = len(s.text)
}

// want reports that the next token is not what it should be.
func (s *scanner) want(what string) {
	got, hint := "the end of the query", "A query looks like this: q(n) :- x (country) c, c (_*.city.name) n"
	if r := s.peek(); r != end {
		if got = strconv.QuoteRune(r); r == '/' {
			hint = "Steps are joined by a dot, and _* stands for any number of elements: a._*.b"
		}
	}
	s.failAt(s.at, hint, "got %s, want %s", got, what)
}

const end = -1

// peek skips space and comments, and returns the next character.
func (s *scanner) peek() rune {
	for comment := false; s.at < len(s.text); {
		r, size := utf8.DecodeRuneInString(s.text[s.at:])
		if comment = r == '#' || comment && r != '\n'; !comment && !unicode.IsSpace(r) {
			return r
		}
		s.at += size
	}
	return end
}

func (s *scanner) accept(token string) bool {
	found := s.peek() != end && strings.HasPrefix(s.text[s.at:], token)
	if found {
		s.at += len(token)
	}
	return found
}

func (s *scanner) expect(token, what string) {
	if !s.accept(token) {
		s.want(what)
	}
}

func isNameRune(r rune) bool {
	return r == '_' || r == '-' || r == '·' || unicode.In(r, unicode.L, unicode.N, unicode.M)
}

// name reads a name, in which a backslash makes the next character a letter.
// Plain is false if it had one.
func (s *scanner) name(what string) (name string, plain bool) {
	var letters strings.Builder
	s.peek()
	start := s.at
	for s.at < len(s.text) {
		r, size := utf8.DecodeRuneInString(s.text[s.at:])
		if r == '\\' && s.at+1 < len(s.text) {
			s.at++
			r, size = utf8.DecodeRuneInString(s.text[s.at:])
		} else if !isNameRune(r) {
			break
		}
		letters.WriteRune(r)
		s.at += size
	}
	if s.at == start {
		s.want(what)
	}
	return letters.String(), letters.Len() == s.at-start
}

// quoted reads a text, in which a backslash may come before a quote or a backslash.
func (s *scanner) quoted() string {
	var text strings.Builder
	start, quote := s.at, s.text[s.at]
	for s.at++; s.at < len(s.text); s.at++ {
		c := s.text[s.at]
		if c == quote {
			s.at++
			return text.String()
		}
		if c == '\\' && s.at+1 < len(s.text) && (s.text[s.at+1] == quote || s.text[s.at+1] == '\\') {
			s.at++
		}
		text.WriteByte(s.text[s.at])
	}
	s.failAt(start, "", "this text has no closing quote")
	return ""
}
