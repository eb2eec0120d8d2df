package eval

import (
	"cmp"
	"iter"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs/regpath/internal/automaton"
	"xmledge/langs/regpath/internal/flatten"
	"xmledge/langs/regpath/internal/syntax"
	"xmledge/store"
)

// Optimize makes the plan use the store's summary, indexes and views. The
// conjuncts are joined three times over, each time more finely: by paths, by
// documents and blocks, and, when the plan runs, by nodes. Only the last reads
// any block.
func (p *Plan) Optimize(views []*View) {
	p.flatten()
	p.useViews(views)
	for _, v := range slices.Backward(p.variables[1:]) {
		v.order()
		p.propose(v)
	}
	p.root().order()
	p.proposeStarts()
}

// flatten finds the paths that each variable's nodes may be on: first those from
// which its conjuncts can be met, and of those the ones that can be reached.
func (p *Plan) flatten() {
	p.summary = tree.Must(p.env.Snapshot.Summary())
	graph := flatten.Graph{Summary: p.summary, Referable: flatten.NewSet(p.summary, p.references.MayBeTarget)}
	isStart := func(path *tree.Path) bool { return path.Kind == tree.DocumentNode || path.Kind == tree.Element }
	if p.query.HidesRoot() {
		// Then one pass from each document finds what a pass from each element would.
		p.variables[1].automaton = automaton.New(syntax.Anywhere(p.variables[1].Path))
		isStart = func(path *tree.Path) bool { return path.Kind == tree.DocumentNode }
	}
	for _, v := range slices.Backward(p.variables[1:]) {
		p.meter.check()
		isNode := func(path *tree.Path) bool { return path.Kind <= tree.Attribute }
		v.flat = flatten.New(graph, v.automaton, v.narrow(flatten.NewSet(p.summary, isNode)))
	}
	p.root().reach.Targets = p.root().narrow(flatten.NewSet(p.summary, isStart))
	for _, v := range p.variables {
		if p.meter.check(); v.Parent != nil {
			v.reach = v.flat.From(p.variables[v.Parent.Number].reach.Targets)
		}
		v.paths = v.reach.Targets.Paths(p.summary)
	}
}

func (v *variable) narrow(paths flatten.Set) flatten.Set {
	for _, child := range v.children {
		paths.Intersect(child.flat.Sources())
	}
	return paths
}

// proposal is where a conjunct's sources may be, if they are to lead to a node
// that satisfies its variable.
type proposal struct {
	documents documentSet
	blocks    func(*tree.Document) mask
	pairs     int64 // a rough estimate
	refers    bool  // it follows references, which is slow
}

// order puts the most selective conjuncts first.
func (v *variable) order() {
	rank := func(v *variable) int {
		switch {
		case v.stored != nil:
			return 0
		case v.proposed.refers:
			return 2
		}
		return 1
	}
	slices.SortStableFunc(v.children, func(a, b *variable) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(a.proposed.pairs, b.proposed.pairs))
	})
}

// within returns the part of an area in which a node may satisfy v.
func (v *variable) within(a area) (documentSet, func(*tree.Document) mask) {
	documents := a.documents()
	for _, child := range v.children {
		documents = documents.intersection(child.proposed.documents)
	}
	return documents, func(doc *tree.Document) mask { return v.allowed(a.addTo(newMask(doc), doc), doc) }
}

// allowed takes from a mask the blocks from which some conjunct below v cannot be met, and returns it.
func (v *variable) allowed(blocks mask, doc *tree.Document) mask {
	for i := 0; i < len(v.children) && slices.Contains(blocks, true); i++ {
		blocks.intersect(v.children[i].proposed.blocks(doc))
	}
	return blocks
}

// propose gives v's conjunct its relation. A source's first leg must come to a
// stop that leads on, so the source encloses a block with such a stop.
func (p *Plan) propose(v *variable) {
	if v.stored != nil {
		p.proposeStored(v)
		return
	}
	ends, referring := v.reach.Ends.Paths(p.summary), v.reach.Referring.Paths(p.summary)
	tested := p.tested(v)
	looks := tested.union(newArea(referring, p.env.Snapshot.BlocksWith))
	documents, ending := v.within(newArea(ends, p.env.Snapshot.BlocksWith))
	stops := perDocument(func(doc *tree.Document) mask { return looks.addTo(ending(doc), doc) })
	p.relate(v, &jump{walk{v.automaton.States, p.references}, v.flat, v.reach.Stops, stops})
	v.proposed = proposal{
		documents: documents.union(looks.documents()),
		blocks:    func(doc *tree.Document) mask { return stops(doc).enclosing(doc.Outline) },
		pairs:     count(ends) + count(referring) + int64(len(tested.blocks)),
		refers:    len(referring) > 0,
	}
	for _, child := range v.children {
		v.proposed.pairs = min(v.proposed.pairs, child.proposed.pairs)
		v.proposed.refers = v.proposed.refers || child.proposed.refers
	}
}

// tested returns the blocks in which one of a conjunct's text tests may hold.
func (p *Plan) tested(v *variable) (all area) {
	for text, paths := range v.reach.Texts {
		p.meter.check()
		all = all.union(newArea(paths.Paths(p.summary), func(paths []*tree.Path) (store.BlockSet, error) {
			return p.env.Snapshot.BlocksWithNormalText(paths, text)
		}))
	}
	return all
}

// proposeStored lets the indexes rule out a view's pairs as they would any others,
// so that a broad view does not make a selective query read more.
func (p *Plan) proposeStored(v *variable) {
	p.relate(v, v.stored)
	v.proposed.documents = documentSet{ids: v.stored.documents()}
	if len(v.children) > 0 {
		v.stored.narrow(func(doc *tree.Document) mask { return v.allowed(fullMask(doc), doc) })
	}
	if !v.mayRefer() {
		possible, _ := v.within(area{roots: true})
		v.proposed.documents = v.proposed.documents.intersection(possible)
	}
	v.proposed.pairs = int64(len(v.proposed.documents.ids))
	v.proposed.blocks = func(doc *tree.Document) mask {
		blocks := newMask(doc)
		for source := range v.stored.sources(doc) {
			blocks[source.Pos().Block] = true
		}
		return blocks
	}
}

func (p *Plan) proposeStarts() {
	root := p.root()
	if first := root.children[0]; first.stored != nil {
		p.documents, _ = root.within(area{roots: true})
		p.starts = func(doc *tree.Document) iter.Seq[tree.Node] {
			return func(yield func(tree.Node) bool) {
				blocks := root.allowed(fullMask(doc), doc)
				for n := range first.stored.sources(doc) {
					if blocks[n.Pos().Block] && !yield(n) {
						return
					}
				}
			}
		}
		return
	}
	var blocks func(*tree.Document) mask
	p.documents, blocks = root.within(newArea(root.paths, p.env.Snapshot.BlocksWith))
	p.starts = func(doc *tree.Document) iter.Seq[tree.Node] {
		if p.query.HidesRoot() {
			return only(doc.Root())
		}
		return func(yield func(tree.Node) bool) {
			scan(doc, tree.Pos{}, doc.Root().End(), blocks(doc), root.reach.Targets, func(n tree.Node, _ tree.PathID) bool { return yield(n) })
		}
	}
}

func count(paths []*tree.Path) (nodes int64) {
	for _, path := range paths {
		nodes += path.Count
	}
	return nodes
}
