package plan

import (
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// An origin is what a scan starts from.
type origin struct {
	nodes      eval.Source // nil for the context item of a step or predicate
	focus      eval.Slot
	everywhere bool    // the nodes are all documents, unless the run has a context item
	glob       operand // or else those that collection() chooses by this; may be nil
	at         syntax.Pos
	code       string // of the error if an item is not a node
}

// each compiles the running of the scan from each of the origin's nodes.
func (s *scan) each(from origin, sink eval.Sink) eval.Run {
	run := func(f *eval.Frame, item eval.Item) bool {
		return s.walker(f).fromNode(eval.ContextNode(item, from.at, from.code), sink)
	}
	if from.nodes == nil {
		return func(f *eval.Frame) bool { return run(f, f.Cells[from.focus].Item) }
	}
	fromNodes := from.nodes(run)
	return func(f *eval.Frame) bool {
		if s.pipeline != nil && f.IsWorker() {
			w := s.walker(f)
			w.sink = sink
			return w.read(&w.worker.piece)
		}
		if !from.everywhere || f.HasContextItem() || f.Host().Env().Snapshot == nil || s.selectsFromEach() {
			return fromNodes(f)
		}
		chosen, ok := from.chooser(f)
		if !ok {
			return fromNodes(f)
		}
		return s.walker(f).fromStore(chosen, sink)
	}
}

// chooser returns the test of a document's path, which is nil for all, unless collection() would fail.
func (o origin) chooser(f *eval.Frame) (chosen func(file string) bool, ok bool) {
	if o.glob == nil {
		return nil, true
	}
	glob, known := o.glob(f)
	if !known || len(glob) == 0 || !glob[0].Atomized().Type().IsText() {
		return nil, false
	}
	chosen, err := f.Host().Chooser(glob[0].String())
	return chosen, err == nil
}
