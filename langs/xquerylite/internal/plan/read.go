package plan

import (
	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
)

// batchSize is how many nodes are found, and then tested, before any becomes an item.
const batchSize = 64

// A cursor goes through the records of a piece, and passes over the subtrees that have no target.
type cursor struct {
	records []tree.Record
	table   *pathmatch.Table
	seeker  *tagSeeker // or nil
	index   int
}

// next returns the index of the next record on a target path, or -1.
func (c *cursor) next() int32 {
	records, verdicts := c.records, c.table.Verdicts
	for i := c.index; uint(i) < uint(len(records)); {
		if c.seeker != nil {
			i = c.seeker.advance(i)
		}
		r, at := &records[i], i
		verdict := verdicts[r.Path]
		if verdict == 0 {
			verdict = c.table.Judge(c.table.Summary.Paths[r.Path])
		}
		if i++; verdict&pathmatch.Below == 0 {
			i = int(r.Next)
		}
		if verdict&pathmatch.Ends != 0 {
			c.index = i
			return int32(at)
		}
	}
	c.index = -1
	return -1
}

// read passes on the results that begin in a piece.
func (w *walker) read(p *piece) bool {
	doc, at := p.start.Local(), tree.Pos{Block: p.number}
	if p.number == p.start.Pos().Block {
		if at = p.start.Pos(); w.anyDepth {
			at.Index++
		}
	}
	if w.frame.Poll(); w.guarded && !w.ancestry.enter(p, &at) {
		return true
	}
	c := cursor{records: doc.Block(p.number).Records, table: w.table, index: int(at.Index)}
	if p.number == p.end.Block {
		c.records = c.records[:p.end.Index]
	}
	if p.tags != nil {
		w.seeker = tagSeeker{p.tags, doc.Tags(p.number), c.records, w.seeker.way[:0]}
		c.seeker = &w.seeker
	}
	switch last := len(w.route) - 1; {
	case w.guarded:
		return w.readGuarded(p, &c)
	case p.count >= 0 || w.predicates[last] == nil:
		for at.Index = c.next(); at.Index >= 0; at.Index = c.next() {
			if !w.pass(doc.Node(at)) {
				return false
			}
		}
	case w.valueTests[last] != nil:
		return w.readInBatches(doc, p.number, &c)
	default:
		for at.Index = c.next(); at.Index >= 0; at.Index = c.next() {
			if n := doc.Node(at); w.evaluate(n, last) && !w.pass(n) {
				return false
			}
		}
	}
	return true
}

// readInBatches is read where the records can answer the predicates, for most nodes.
func (w *walker) readInBatches(doc *tree.Document, number int32, c *cursor) bool {
	last, batch := len(w.route)-1, [batchSize]int32{}
	test, doubtful := w.valueTests[last], uint64(0)
	for w.block.open(doc, number); c.index >= 0; doubtful = 0 {
		n := 0
		for tested := 0; tested < batchSize; tested++ {
			if batch[n] = c.next(); batch[n] < 0 {
				break
			}
			switch test(&w.block, batch[n]) {
			case unknown:
				doubtful |= 1 << n
				n++
			case yes:
				n++
			}
		}
		if w.counting && doubtful == 0 {
			w.skip -= int64(n)
			continue
		}
		for i, index := range batch[:n] {
			node := doc.Node(tree.Pos{Block: number, Index: index})
			if (doubtful>>i&1 == 0 || w.evaluate(node, last)) && !w.pass(node) {
				return false
			}
		}
	}
	return true
}

// readGuarded is read where the ancestors of a result have predicates too.
func (w *walker) readGuarded(p *piece, c *cursor) bool {
	at := tree.Pos{Block: p.number}
	for at.Index = c.next(); at.Index >= 0; at.Index = c.next() {
		if n := p.start.Local().Node(at); w.confirms(n) && !w.pass(n) {
			return false
		}
		if w.ancestry.ruledOut(p, &at) {
			c.index = int(at.Index)
		}
	}
	return true
}

// passes reports whether a node passes a hop's predicates.
func (w *walker) passes(n tree.Node, hop int) bool {
	if test := w.valueTests[hop]; test != nil && n.End().Block == n.Pos().Block {
		w.block.open(n.Local(), n.Pos().Block)
		if outcome := test(&w.block, n.Pos().Index); outcome != unknown {
			return outcome == yes
		}
	}
	return w.predicates[hop] == nil || w.evaluate(n, hop)
}

func (w *walker) evaluate(n tree.Node, hop int) bool {
	w.frame.Cells[w.focus].Item = eval.Item{Node: n}
	return w.predicates[hop](w.frame)
}

// pass takes the next result.
func (w *walker) pass(n tree.Node) bool {
	if w.skip > 0 {
		w.skip--
		return true
	}
	if w.selects() && w.worker == nil {
		return w.selected(n)
	}
	return w.sink(w.frame, eval.Item{Node: n})
}

// A gap is a stretch of a document, after one place and before another, that has no node on a target path.
// A scan such as .//a from each of many nested nodes would otherwise cross the same stretch for every one.
type gap struct {
	document      int64
	after, before tree.Pos
}

// passGap moves a piece's start to just before its first target, and reports whether it has one.
func (w *walker) passGap(p *piece) bool {
	doc, start, g := p.start.Document(), p.start.Pos(), &w.gap
	if g.document != doc.ID || start.Before(g.after) || !start.Before(g.before) {
		*g = gap{doc.ID, start, tree.Pos{Block: start.Block, Index: start.Index + 1}}
	}
	for ; g.before.Before(p.end); g.before = (tree.Pos{Block: g.before.Block + 1}) {
		c := cursor{records: doc.Block(g.before.Block).Records, table: w.table, index: int(g.before.Index)}
		if index := c.next(); index >= 0 {
			g.before.Index = index
			p.start = doc.Node(doc.Before(g.before))
			return g.before.Before(p.end)
		}
	}
	return false
}
