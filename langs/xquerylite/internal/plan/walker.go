package plan

import (
	"iter"
	"math"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A walker is a scan at work in one frame.
type walker struct {
	*scan
	frame *eval.Frame
	env   *langs.Env
	sink  eval.Sink

	sieve    *sieve // the last one used
	sieves   map[sieveKey]*sieve
	accesses map[*tree.Path]*access
	roots    int // how many small documents it has started from

	// skip is how many results are still to be passed over. Counting passes over all.
	skip     int64
	counting bool
	selection
	ancestry ancestry
	queue    queue

	unhinted bool // the consumer wants every result
	effort
}

// An effort is counted in blocks.
type effort struct {
	spent   int64 // on blocks and questions to the indexes
	reached int64 // the size of the nodes started from
}

type sieveKey struct {
	summary *tree.Summary
	depth   int
}

func (s *scan) walker(f *eval.Frame) *walker {
	w := stateOf[walker](f, s.slot)
	if w.scan == nil {
		w.scan, w.frame, w.env = s, f, f.Host().Env()
	}
	return w
}

func integer(n int64) eval.Item { return eval.Item{Atom: xdm.Integer(n)} }

// useSieve makes w.sieve the one for starting from a node.
func (w *walker) useSieve(doc *tree.Document, depth int) {
	if v := w.sieve; v == nil || v.summary != doc.Summary || v.depth != depth {
		key := sieveKey{doc.Summary, depth}
		if w.sieve = w.sieves[key]; w.sieve == nil {
			if w.sieves == nil || len(w.sieves) == 64 {
				w.sieves = map[sieveKey]*sieve{}
			}
			if w.sieve = (&sieve{summary: doc.Summary, depth: depth}); doc.Stored() {
				w.sieve = w.scan.sieves.get(doc.Summary, depth, w.route, w.next)
			}
			w.sieves[key] = w.sieve
		}
	}
	if len(w.sieve.verdicts) < len(doc.Summary.Paths) {
		w.sieve.extend(w.route)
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
	path, end := start.Path(), start.End()
	if w.useSieve(start.Document(), path.Depth); w.sieve.verdicts[path.ID] == 0 {
		return true
	}
	w.ancestry.reset()
	blocks := int64(end.Block - start.Pos().Block + 1)
	if w.reached += blocks; w.wantsIndex(start, end) {
		w.queue.reset()
		return w.access(path).pieces(start, w.isCountable(), w.enqueue) && w.drain()
	}
	w.spent += blocks
	for number := start.Pos().Block; number <= end.Block; number++ {
		if !w.read(&piece{start, end, number, -1, nil}) {
			return false
		}
	}
	return true
}

// wantsIndex reports whether asking the indexes may cost less than reading the node.
func (w *walker) wantsIndex(start tree.Node, end tree.Pos) bool {
	const fewBlocks, fewBlocksInOneRun, fewDocuments = 2, 16, 8
	blocks, doc := end.Block-start.Pos().Block+1, start.Document()
	if blocks <= fewBlocks && start.Pos() != (tree.Pos{}) || !doc.Stored() || w.env.Snapshot == nil {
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
	w.sieve = w.scan.sieves.get(summary, 0, w.route, w.next)
	w.ancestry.reset()
	w.queue.reset()
	for doc, err := range a.openDocuments() {
		tree.Check(err)
		if w.frame.Poll(); (chosen == nil || chosen(doc.File)) && !a.pieces(doc.Root(), w.isCountable(), w.enqueue) {
			return false
		}
	}
	return w.drain()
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

// read passes on the results that begin in a piece.
func (w *walker) read(p *piece) bool {
	doc, at := p.start.Document(), tree.Pos{Block: p.number}
	if p.number == p.start.Pos().Block {
		at = p.start.Pos()
	}
	if w.frame.Poll(); w.guarded && !w.ancestry.enter(p, &at) {
		return true
	}
	records, verdicts := doc.Block(p.number).Records, w.sieve.verdicts
	if p.number == p.end.Block {
		records = records[:p.end.Index]
	}
	seeker := seeker{needle: p.needle, records: records}
	if p.needle != nil {
		seeker.tags = doc.Tags(p.number)
	}
	for i := int(at.Index); uint(i) < uint(len(records)); {
		if p.needle != nil {
			i = seeker.advance(i)
		}
		r := &records[i]
		verdict := verdicts[r.Path]
		if verdict&isTarget != 0 {
			at.Index = int32(i)
			if n := doc.Node(at); (p.count >= 0 || w.confirms(p, n)) && !w.pass(n) {
				return false
			}
			if w.guarded && w.ancestry.ruledOut(p, &at) {
				i = int(at.Index)
				continue
			}
		}
		if verdict&targetsBelow != 0 {
			i++
		} else {
			i = int(r.Next)
		}
	}
	return true
}

func (w *walker) pass(n tree.Node) bool {
	if w.skip > 0 {
		w.skip--
		return true
	}
	if w.selects() {
		return w.selected(n)
	}
	return w.sink(w.frame, eval.Item{Node: n})
}

// A selection is a walker's progress through the positions that it selects.
type selection struct {
	begun    bool
	left     int64 // how many more results are wanted
	declined bool
}

// selectAmong passes on a walk's results at some positions, counting past whole blocks unread.
func (w *walker) selectAmong(walk func()) bool {
	if w.skip, w.counting, w.selection = 0, false, (selection{}); w.lastOnly {
		w.skip, w.counting = math.MaxInt64, true
		walk()
		before := math.MaxInt64 - w.skip - 1 - int64(w.following)
		if before < 0 {
			return true
		}
		w.skip, w.counting, w.selection = before, false, selection{begun: true, left: 1}
	}
	walk()
	return !w.declined
}

// selected evaluates the positions only once there is a result, as the plain walk does.
func (w *walker) selected(n tree.Node) bool {
	if !w.begun {
		first, last := w.positions(w.frame)
		first = max(first, 1)
		if w.begun, w.left = true, int64(last)-int64(first)+1; w.left <= 0 || first > 1 {
			w.skip = int64(first) - 2
			return w.left > 0
		}
	}
	w.left--
	w.declined = !w.sink(w.frame, eval.Item{Node: n})
	return !w.declined && w.left > 0
}
