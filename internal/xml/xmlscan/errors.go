package xmlscan

import (
	"errors"
	"fmt"
)

// errorAt blames index i of the current input. Inside an entity that is the end of the reference.
func (s *Scanner) errorAt(i int, format string, args ...any) *Error {
	cause := fmt.Sprintf(format, args...)
	if n := len(s.entities); n > 0 {
		cause = fmt.Sprintf("in the entity &%s;: %s", s.entities[n-1].entity.Name, cause)
	}
	return s.errorInText(s.inText(i), cause)
}

// syntaxError is errorAt for a fault that recovery reads past.
func (s *Scanner) syntaxError(i int, format string, args ...any) *Error {
	fault := s.errorAt(i, format, args...)
	fault.recoverable = true
	return fault
}

// blame is errorAt for an error from elsewhere, which may be nil or have its place already.
func (s *Scanner) blame(i int, err error) error {
	if _, placed := err.(*Error); placed || err == nil {
		return err
	}
	return s.errorAt(i, "%v", err)
}

// inText turns an index of the current input into one of store.
func (s *Scanner) inText(i int) int {
	if len(s.entities) > 0 {
		return s.textPos()
	}
	return i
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
	return s.endsTooSoon(s.pos, "the file ends inside "+what+" that begins here")
}

// unclosed explains why the text gave out with elements open.
func (s *Scanner) unclosed() error {
	return s.endsTooSoon(len(s.buf), "the file ends, but "+s.innermost()+" is still open")
}

func (s *Scanner) endsTooSoon(i int, cause string) error {
	if err := s.obstacle(); err != nil {
		return err
	}
	fault := s.errorInText(i, cause)
	fault.cutShort = true
	fault.recoverable = !s.options.Series && (len(s.open) > 0 || s.roots > 0)
	return fault
}

// innermost describes the innermost open element.
func (s *Scanner) innermost() string {
	e := &s.open[len(s.open)-1]
	s.pinOpenElements()
	return fmt.Sprintf("<%s> from line %d", e.qname.text, e.line)
}

// advise adds to the fault that ends a scan what may be behind it, and what would get past it.
func (s *Scanner) advise(err error) error {
	fault, ok := errors.AsType[*Error](err)
	if !ok || fault.Err != nil {
		return err
	}
	if s.looksLikeHTML() {
		fault.Cause += "; this looks like HTML, which is not XML"
	}
	switch o := &s.options; {
	case !fault.recoverable || o.Recover || o.Strict || o.EditedFrom > 0:
	case fault.cutShort:
		fault.Cause += "; --recover keeps the whole records"
	default:
		fault.Cause += "; --recover reads past this"
	}
	return err
}
