package syntax

import "fmt"

// An Error is a static error at a place in the query text.
type Error struct {
	At      Pos
	Code    string // the W3C code, such as XPST0003
	Message string
}

func (e *Error) Error() string { return e.Code + ": " + e.Message }

// Errorf makes an Error.
func Errorf(at Pos, code, format string, args ...any) *Error {
	return &Error{At: at, Code: code, Message: fmt.Sprintf(format, args...)}
}

// Unsupported is the one wording for valid XQuery that lies outside the subset.
func Unsupported(at Pos, code, feature string) *Error {
	return Errorf(at, code, "unsupported: %s (valid XQuery, but not part of XQuery-lite)", feature)
}

// Catch, when deferred, turns a panic with an *Error into that error.
func Catch(err *error) {
	switch problem := recover().(type) {
	case nil:
	case *Error:
		*err = problem
	default:
		panic(problem)
	}
}
