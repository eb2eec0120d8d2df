package eval

import (
	"fmt"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A Failure is an error raised at a place in the query. Err is an *xdm.Error if the standard names it.
type Failure struct {
	At  syntax.Pos
	Err error
}

func (f *Failure) Error() string { return f.Err.Error() }
func (f *Failure) Unwrap() error { return f.Err }

// A halt is the panic that ends a run for a reason that has no place in the query.
type halt struct{ err error }

// Check ends the run with err, unless it is nil.
func Check(err error, at syntax.Pos) {
	if err != nil {
		panic(&Failure{at, err})
	}
}

func fail(at syntax.Pos, code, format string, args ...any) {
	panic(&Failure{at, xdm.Errorf(code, format, args...)})
}

// catch, when deferred, turns this package's panics into *err.
func catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *Failure:
		*err = cause
	case halt:
		*err = cause.err
	default:
		long := longValue(cause)
		if long == nil {
			panic(cause)
		}
		*err = &Failure{-1, needsMemory("%v within the query's memory limit; take a smaller element, or raise --memory", long)}
	}
}

func needsMemory(format string, args ...any) error {
	return &xdm.Error{Code: "XPDY0130", Message: fmt.Sprintf(format, args...), Cause: langs.ErrMemory}
}

// longValue returns a panic's cause if that is a value over the budget, and otherwise nil.
func longValue(cause any) *tree.LongValueError {
	fault, _ := cause.(tree.Fault)
	long, _ := fault.Err.(*tree.LongValueError)
	return long
}

// NoDocuments returns the error of a query that needs documents which are not there. It says how to add some.
func NoDocuments(code, what string) error {
	return &xdm.Error{Code: code, Message: what + "; add files with `xmledge index PATH`, or name them with --in PATH", Cause: langs.ErrNoDocuments}
}
