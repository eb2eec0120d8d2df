package plan

import (
	"iter"
	"sync"
	"time"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A walker is a scan at work in one frame. This file has how it finds its blocks, and read.go how it reads one.
type walker struct {
	*scan
	frame *eval.Frame
	env   *langs.Env
	sink  eval.Sink

	table    *pathmatch.Table // for the node that it last started from
	lazy     pathmatch.Table
	accesses map[*tree.Path]*access
	roots    int // how many small documents it has started from

	// skip is how many results are still to be passed over. Counting passes over all.
	skip     int64
	counting bool
	selection
	ancestry ancestry
	gap      gap
	block    blockValues
	seeker   tagSeeker

	streak   int       // pieces read since the indexes listed the first
	began    time.Time // when that was, if it has tags
	exchange *exchange // while other cores help
	worker   *worker   // if the frame is that of one who helps

	unhinted bool // the consumer wants every result
	effort
}

// An effort is counted in blocks.
type effort struct {
	spent   int64 // on blocks and questions to the indexes
	reached int64 // the size of the nodes started from
}

func (s *scan) walker(f *eval.Frame) *walker {
	if w, ok := f.Cells[s.slot].State.(*walker); ok {
		return w
	}
	w := &walker{scan: s, frame: f, env: f.Host().Env()}
	f.Cells[s.slot].State = w
	return w
}

func integer(n int64) eval.Item { return eval.Item{Atom: xdm.Integer(n)} }

// shallow is the greatest depth of a node for whose sake a scan goes through the whole
// summary. Doing that at every level of a deeply nested document would take quadratic time.
const shallow = 32

// completeTables are a route's tables for the latest summary of a store, by depth. All runs share them.
type completeTables struct {
	mu      sync.Mutex
	byDepth [shallow + 1]*pathmatch.Table
}

// tableFor returns the table for starting from the stored nodes of a depth, which is shallow.
// Ends are the paths that the route leads to from those, or nil if the caller does not know them.
func (s *scan) tableFor(summary *tree.Summary, depth int, ends []*tree.Path) *pathmatch.Table {
	s.tables.mu.Lock()
	defer s.tables.mu.Unlock()
	table := &s.tables.byDepth[depth]
	if *table == nil || (*table).Summary != summary {
		if ends == nil {
			ends = s.route.FromDepth(summary, depth)
		}
		*table = pathmatch.Complete(summary, depth, ends, s.next)
	}
	return *table
}

// aim makes w.table the one for starting from a node.
func (w *walker) aim(doc *tree.Document, depth int) {
	if w.anyDepth {
		depth = 0
	}
	switch t := w.table; {
	case !doc.Stored() || depth > shallow:
		w.lazy.Aim(w.route, doc.Summary, depth)
		w.table = &w.lazy
	case t == nil || t.Summary != doc.Summary || t.Depth != depth:
		w.table = w.tableFor(doc.Summary, depth, nil)
	}
}

// fromNode runs the scan from one node.
func (w *walker) fromNode(start tree.Node, sink eval.Sink) bool {
	if w.sink = sink; w.selectsFromEach() {
		return w.selectAmong(func() { w.walk(start) })
	}
	return w.walk(start)
}

func (w *walker) walk(start tree.Node) bool {
	path := start.Path()
	w.aim(start.Document(), path.Depth)
	if verdict := w.table.Judge(path); verdict == pathmatch.Known || w.anyDepth && verdict&pathmatch.Below == 0 {
		return true
	}
	w.ancestry.reset()
	p := piece{start: start, end: start.End(), count: -1}
	blocks := int64(p.end.Block - start.Pos().Block + 1)
	if w.reached += blocks; path.Depth <= shallow && w.wantsIndex(start, p.end) {
		a := w.access(path)
		return w.readAll(func() bool { return a.pieces(start, w.isCountable(), w.enqueue) })
	}
	w.spent += blocks
	if w.anyDepth && path.Depth > shallow && !start.IsExcerpt() && !w.passGap(&p) {
		return true
	}
	for p.number = p.start.Pos().Block; p.number <= p.end.Block; p.number++ {
		if !w.read(&p) {
			return false
		}
	}
	return true
}

// wantsIndex reports whether asking the indexes may cost less than reading the node.
func (w *walker) wantsIndex(start tree.Node, end tree.Pos) bool {
	const fewBlocks, fewBlocksInOneRun, fewDocuments = 2, 16, 8
	blocks, doc := end.Block-start.Pos().Block+1, start.Document()
	if blocks <= fewBlocks && start.Pos() != (tree.Pos{}) || !doc.Stored() || start.IsExcerpt() || w.env.Snapshot == nil {
		return false
	}
	switch w.roots++; {
	case blocks <= fewBlocks && (w.varies || w.roots <= fewDocuments):
		return false
	case blocks <= fewBlocksInOneRun && w.frame.HasContextItem():
		return false // Such a query is often run for every document, and the indexes speak of all.
	}
	return doc.Summary == tree.Must(w.env.Snapshot.Summary())
}

// access returns the access from a path, with its indexes asked.
func (w *walker) access(start *tree.Path) *access {
	a := w.accesses[start]
	if a == nil {
		if w.accesses == nil {
			w.accesses = map[*tree.Path]*access{}
		}
		a = w.newAccess(w.env.Snapshot, tree.Must(w.env.Snapshot.Summary()), start)
		w.accesses[start] = a
	}
	w.spent += int64(a.refresh(w.valuesOf, w.frame.Poll, !w.unhinted))
	return a
}

// tableCost returns what a table of the targets would cost, in blocks, or something above limit.
func (w *walker) tableCost(limit int64) (cost int64) {
	for _, a := range w.accesses {
		cost += a.tableCost(limit)
	}
	return cost
}

func (w *walker) valuesOf(c *condition) ([]eval.Item, bool) {
	if evaluate := w.operands[c]; evaluate != nil {
		return evaluate(w.frame)
	}
	return nil, false
}

// fromStore runs the scan from the chosen documents, or if that is nil from all.
func (w *walker) fromStore(chosen func(file string) bool, sink eval.Sink) bool {
	w.sink = sink
	w.env.Depend(langs.AllDocuments)
	summary := tree.Must(w.env.Snapshot.Summary())
	a := w.access(summary.Root())
	w.reached += tree.Must(w.env.Snapshot.BlockCount())
	if w.counting && w.isPlain() && chosen == nil {
		w.skip -= a.nodes
		return true
	}
	if chosen == nil && !w.selects() {
		if view := w.viewFor(w.env, a); view != nil {
			return w.fromView(view)
		}
	}
	w.table = w.tableFor(summary, 0, nil)
	w.ancestry.reset()
	return w.readAll(func() bool {
		for doc, err := range a.openDocuments() {
			tree.Check(err)
			if w.frame.Poll(); (chosen == nil || chosen(doc.File)) && !a.pieces(doc.Root(), w.isCountable(), w.enqueue) {
				return false
			}
		}
		return true
	})
}

func (a *access) openDocuments() iter.Seq2[*tree.Document, error] {
	ids, all := a.documents()
	if all {
		return a.snapshot.Documents()
	}
	return a.snapshot.DocumentsByID(ids)
}

// viewFor returns a view that holds exactly the scan's results from every
// document, or nil. Where an index narrows them further, that is better.
func (s *scan) viewFor(env *langs.Env, a *access) *langs.PathView {
	if !s.isPlain() || len(a.active) > 0 {
		return nil
	}
	return tree.Must(env.PathView(a.targets))
}

func (w *walker) fromView(view *langs.PathView) bool {
	w.env.UseView(view.Name)
	for doc, err := range w.env.Snapshot.DocumentsByID(view.Documents) {
		for n := range view.Nodes(tree.Must(doc, err)) {
			if w.frame.Poll(); !w.sink(w.frame, eval.Item{Node: n}) {
				return false
			}
		}
	}
	return true
}
