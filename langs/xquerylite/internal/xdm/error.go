package xdm

import (
	"fmt"
	"strconv"
	"unicode/utf8"
)

// CodeUnsupported is the Code of an Error that refuses valid XQuery outside
// the subset.
const CodeUnsupported = "unsupported"

// An Error is a failure that the standard names.
type Error struct {
	Code    string // a W3C code such as XPTY0004, or CodeUnsupported
	Message string
	Cause   error // what callers may test for; usually nil
}

func (e *Error) Error() string { return e.Code + ": " + e.Message }

// Errorf returns an *Error with that code.
func Errorf(code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Unsupported returns the *Error that refuses the named feature.
func Unsupported(feature string) error {
	return &Error{Code: CodeUnsupported, Message: feature + " (valid XQuery, but not part of XQuery-lite)"}
}

// Quote returns text quoted for a message, and cut short if it is long.
func Quote(text string) string {
	const longest = 60
	if len(text) <= longest {
		return strconv.Quote(text)
	}
	cut := longest
	for cut > 0 && !utf8.RuneStart(text[cut]) {
		cut--
	}
	return strconv.Quote(text[:cut]) + "..."
}
