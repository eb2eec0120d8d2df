package plan

import (
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/store"
)

// A proposal is a condition bound to a store's paths. It finds a cover: blocks
// in which each of a scan's results begins that the condition lets through. Covers
// can be intersected, whatever the levels of the nodes that they are for.
type proposal struct {
	*condition
	parts   []*proposal
	extents []extent // by path

	paths    []*tree.Path // of the tested nodes
	single   bool         // an owner has at most one tested node
	lookup   lookup
	asked    bool
	blocks   store.BlockSet // where the tested nodes may begin
	byHolder bool           // or, if they are text nodes, their parents

	tags    *tagFilter // once one has been sought
	open    bool       // any node may qualify
	scratch []bool
}

// An operands function returns the values that a tested node is compared with, if they are known.
type operands func(*condition) (values []eval.Item, known bool)

// An extent says how much of a node a cover must have if a tested node lies within it.
type extent uint8

const (
	itsStart     extent = 1 << iota // it is a result
	allOfIt                         // results lie within it
	allOfAHolder                    // those are its text nodes, which the value index files under it
)

// bind binds a condition for the nodes on some paths.
func (c *condition) bind(summary *tree.Summary, owners []*tree.Path, needed extent) *proposal {
	p := &proposal{condition: c}
	for _, part := range c.parts {
		p.parts = append(p.parts, part.bind(summary, owners, needed))
	}
	if c.parts != nil {
		return p
	}
	p.extents, p.single, p.paths = make([]extent, len(summary.Paths)), c.operand != nil && c.route.IsSingle(owners), owners
	for _, h := range c.route {
		if p.paths = h.From(p.paths); h.Climbs() {
			for _, path := range p.paths {
				p.extents[path.ID] |= allOfIt
			}
		}
	}
	for _, path := range c.route.Starts(owners, p.paths) {
		if p.extents[path.ID] |= needed; isText(path) {
			p.extents[path.Parent.ID] |= allOfAHolder
		}
	}
	return p
}

// An inquiry is one round of questions about conditions that must all hold.
type inquiry struct {
	snapshot *store.Snapshot
	values   operands
	poll     func() // stops a cancelled query
	fewest   int    // blocks that one of them has found so far
}

// refresh asks the indexes again about each operand that has changed, and returns what that cost, in blocks read.
func (p *proposal) refresh(q *inquiry) (cost int) {
	if p.parts == nil {
		return p.ask(q, p.lookupFor(q.values(p.condition)))
	}
	lookups := make([]lookup, len(p.parts))
	for i, part := range p.parts {
		if part.parts != nil {
			continue
		}
		lookups[i] = part.lookupFor(q.values(part.condition))
		for j := 0; j < i && !p.either && part.single; j++ {
			if p.parts[j].single && slices.Equal(p.parts[j].paths, part.paths) && len(p.parts[j].route) == len(part.route) && lookups[j].narrow(&lookups[i]) {
				lookups[i] = lookup{}
			}
		}
	}
	fewest := q.fewest
	for i, part := range p.parts {
		if part.parts != nil {
			cost += part.refresh(q)
		} else {
			cost += part.ask(q, lookups[i])
		}
		if p.either {
			q.fewest = fewest
		}
	}
	isOpen := func(part *proposal) bool { return part.open }
	p.open = every(p.parts, isOpen) || p.either && slices.ContainsFunc(p.parts, isOpen)
	return cost
}

func (p *proposal) ask(q *inquiry, l lookup) (cost int) {
	if !p.asked || !p.lookup.equal(&l) {
		if l.kind == byPath && !isWorthListing(q.snapshot, countNodes(p.paths), q.fewest) {
			l = lookup{}
		}
		p.lookup, p.asked, p.blocks = l, true, nil
		if p.open = l.kind == noLookup; !p.open {
			p.blocks, p.byHolder = l.ask(q, p.paths)
			cost = costOfAsking(q.snapshot, len(p.blocks))
		}
	}
	if !p.open {
		q.fewest = min(q.fewest, len(p.blocks))
	}
	return cost
}

// costOfAsking returns about how many blocks could be read in the time that a look-up takes. That grows with
// the blocks found, and with those of the store, since the cover is worked out over a whole outline.
func costOfAsking(snapshot *store.Snapshot, found int) int {
	const foundPerBlock, passedPerBlock = 128, 1024
	return 1 + found/foundPerBlock + int(tree.Must(snapshot.BlockCount())/passedPerBlock)
}

// documents returns the IDs, ascending, of the documents in which a proposal that is not open may be met.
func (p *proposal) documents() (ids []int64) {
	if p.parts == nil {
		return p.blocks.Documents()
	}
	first := true
	for _, part := range p.parts {
		switch {
		case part.open:
		case first || p.either:
			ids, first = append(ids, part.documents()...), false
		default:
			ids = intersect(ids, part.documents())
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// intersect keeps, in a's own memory, the numbers of an ascending list that another has.
func intersect(a, b []int64) []int64 {
	return slices.DeleteFunc(a, func(id int64) bool {
		_, found := slices.BinarySearch(b, id)
		return !found
	})
}

// cover says which of a document's blocks, from first to last, are in the cover
// of a proposal that is not open. The result is valid until the next call.
func (p *proposal) cover(doc *tree.Document, first, last int32) []bool {
	p.scratch = append(p.scratch[:0], make([]bool, last-first+1)...)
	if p.parts == nil {
		p.coverLeaves(doc, first, last)
		return p.scratch
	}
	begun := false
	for _, part := range p.parts {
		if part.open {
			continue
		}
		for i, in := range part.cover(doc, first, last) {
			if !begun || in == p.either {
				p.scratch[i] = in
			}
		}
		begun = true
	}
	return p.scratch
}

// coverLeaves marks each block with a tested node, and the extents of the nodes that reach into it.
func (p *proposal) coverLeaves(doc *tree.Document, first, last int32) {
	own, outline := p.blocks.Of(doc.ID), doc.Outline
	mark := func(from, to int32) {
		for number := max(from, first); number <= min(to, last); number++ {
			p.scratch[number-first] = true
		}
	}
	whole, filled := allOfIt, int32(-1) // filled is the last block of the nodes marked in full
	if p.byHolder {
		whole |= allOfAHolder
	}
	cover := func(span *tree.Span) {
		if extent := p.extents[span.Path]; extent&whole != 0 && span.End.Block > filled {
			mark(max(span.Start.Block, filled+1), span.End.Block)
			filled = span.End.Block
		} else if extent&itsStart != 0 {
			mark(span.Start.Block, span.Start.Block)
		}
	}
	from, to := first, last
	if p.route.Climbs() { // The tested node may lie outside the node that the scan starts from.
		from, to = 0, int32(len(outline.Blocks))-1
	}
	around, finder := make([]int32, 0, 16), blockFinder{length: len(own), id: func(i int) tree.BlockID { return own[i].Block }}
	for number := from; number <= to && len(own) > 0; number++ {
		entry := &outline.Blocks[number]
		if _, found := finder.find(entry.ID); !found {
			continue
		}
		mark(number, number)
		around = around[:0]
		for span := entry.Inside; span >= 0; span = outline.Spans[span].Parent {
			around = append(around, span)
		}
		for _, span := range slices.Backward(around) {
			cover(&outline.Spans[span])
		}
		for span := entry.FirstSpan; int(span) < len(outline.Spans) && outline.Spans[span].Start.Block == number; span++ {
			cover(&outline.Spans[span])
		}
	}
}
