package guard

import (
	"context"
	"errors"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// Planner compiles the guards, and leaves the rest to another.
type Planner struct{ eval.Planner }

// Report is told of a guard's error, and of the record at hand, which may be no node.
type Report func(failure *eval.Failure, record tree.Node)

type reportKey struct{}

// Reporting returns the context that a guarded program must run in.
func Reporting(ctx context.Context, report Report) context.Context {
	return context.WithValue(ctx, reportKey{}, report)
}

// Expr implements eval.Planner.
func (p Planner) Expr(c eval.Compiler, e syntax.Expr) eval.Source {
	call, ok := e.(*syntax.Call)
	if !ok || call.Name != name {
		return p.Planner.Expr(c, e)
	}
	items, record := c.Source(call.Args[0]), func(*eval.Frame) eval.Item { return eval.Item{} }
	if len(call.Args) > 1 {
		record = c.Single(call.Args[1])
	}
	inSink := c.NewSlot() // Its N is 1 while an item is being handed on: an error there is not this guard's.
	return func(sink eval.Sink) eval.Run {
		run := items(func(f *eval.Frame, item eval.Item) bool {
			f.Cells[inSink].N = 1
			more := sink(f, item)
			f.Cells[inSink].N = 0
			return more
		})
		return func(f *eval.Frame) bool {
			f.Cells[inSink].N = 0
			more, err := f.Catch(run)
			failure, failed := errors.AsType[*eval.Failure](err)
			if !failed {
				eval.Check(err, call.At)
				return more
			}
			if f.Cells[inSink].N == 1 || !eval.IsAboutData(failure) {
				panic(failure)
			}
			f.Context().Value(reportKey{}).(Report)(failure, record(f).Node)
			return true
		}
	}
}
