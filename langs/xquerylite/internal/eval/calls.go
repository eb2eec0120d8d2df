package eval

import (
	"errors"

	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// standard returns the library's function for a call, or nil. Resolve has reported any error.
func standard(e *syntax.Call) *functions.Function {
	f, _ := functions.Lookup(e.Name.URI, e.Name.Local, len(e.Args))
	return f
}

// call compiles the calls that singleCall does not.
func (c Compiler) call(e *syntax.Call) Source {
	switch {
	case e.Declared != nil:
		return c.callDeclared(e)
	case e.Name.URI == syntax.PluginNamespace:
		return c.callHost(e)
	case syntax.IsCall(e, "search") != nil:
		return c.search(e)
	}
	if source := c.intrinsicSource(e); source != nil {
		return source
	}
	return c.stream(e, standard(e))
}

// singleCall compiles a call that is computed as one item, and returns nil for any other.
func (c Compiler) singleCall(e *syntax.Call) Single {
	if text := c.nativeText(e); text != nil {
		return text.single()
	}
	if single := c.intrinsicSingle(e); single != nil {
		return single
	}
	switch fn := standard(e); {
	case fn == nil || fn.Result.Occurs.AllowsMany():
		return nil
	case fn.Scalar != nil || fn.Node != nil:
		return c.scalar(e, fn)
	default:
		args := c.sequences(e, fn)
		return func(f *Frame) Item {
			result, err := fn.Reduce(f.run, args(f))
			Check(err, e.At)
			return Item{Atom: result}
		}
	}
}

// scalar passes its arguments on the run's stack, which nested calls leave as they found it.
func (c Compiler) scalar(e *syntax.Call, fn *functions.Function) Single {
	args := make([]Single, len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.coerced(arg, sequenceType{fn.Param(i)})
	}
	return func(f *Frame) Item {
		r := f.run
		base := len(r.arguments)
		for _, arg := range args {
			value := arg(f)
			r.arguments = append(r.arguments, value)
		}
		var result Item
		var err error
		if fn.Node != nil {
			result.Node, err = fn.Node(r, r.arguments[base:])
		} else {
			result.Atom, err = fn.Scalar(r, r.arguments[base:])
		}
		r.arguments = r.arguments[:base]
		Check(err, e.At)
		return result
	}
}

func (c Compiler) stream(e *syntax.Call, fn *functions.Function) Source {
	args := c.sequences(e, fn)
	return func(sink Sink) Run {
		return func(f *Frame) bool {
			return f.drain(func(yield xdm.Yield) error { return fn.Stream(f.run, args(f), yield) }, sink, e.At)
		}
	}
}

// drain passes the library's kind of sequence to a Sink.
func (f *Frame) drain(items xdm.Seq, sink Sink, at syntax.Pos) bool {
	declined := false
	err := items(func(item Item) error {
		f.Poll()
		if declined = declined || !sink(f, item); declined {
			return xdm.ErrStop
		}
		return nil
	})
	if !errors.Is(err, xdm.ErrStop) {
		Check(err, at)
	}
	return !declined
}

// feeds connect a call's compiled arguments, in one frame, to the function that reads them.
type feeds struct {
	args   []xdm.Seq
	yields []xdm.Yield
	errs   []error
}

// sequences compiles a call's arguments as lazy sequences.
func (c Compiler) sequences(e *syntax.Call, fn *functions.Function) func(*Frame) []xdm.Seq {
	slot := c.NewSlot()
	runs := make([]Run, len(e.Args))
	for i, arg := range e.Args {
		runs[i] = c.heldTo(c.Source(arg), sequenceType{fn.Param(i)}, passedAs, arg.Pos())(func(f *Frame, item Item) bool {
			state := f.Cells[slot].State.(*feeds)
			state.errs[i] = state.yields[i](item)
			return state.errs[i] == nil
		})
	}
	return func(f *Frame) []xdm.Seq {
		if f.Cells[slot].State == nil {
			f.Cells[slot].State = newFeeds(f, runs)
		}
		return f.Cells[slot].State.(*feeds).args
	}
}

func newFeeds(f *Frame, runs []Run) *feeds {
	state := &feeds{make([]xdm.Seq, len(runs)), make([]xdm.Yield, len(runs)), make([]error, len(runs))}
	for i, run := range runs {
		state.args[i] = func(yield xdm.Yield) error {
			state.yields[i], state.errs[i] = yield, nil
			run(f)
			return state.errs[i]
		}
	}
	return state
}
