package eval

import (
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/syntax"
)

// childrenOfNested takes a child step from nodes that are in document order but
// may contain one another, as in //a/b, without sorting. Children wait on a
// stack, the earliest on top, until a later parent shows that nothing can come
// before them. Previous is the step that gave the parents, or nil.
func (c Compiler) childrenOfNested(parents Source, previous, step *syntax.Step) Source {
	if step.Positional() {
		return c.ChosenChildren(parents, previous, step.At, func(parent Slot) Source { return c.fromNode(parent, step, "XPTY0019", true) })
	}
	m := c.newChildMerge(previous, step.At)
	// Only a parent's next child waits, and stands for its later siblings too.
	return c.Filter(func(sink Sink) Run {
		m.children = compileAxis(step, sink)
		m.test = CompileTest(&step.Test)
		return m.source(parents)(sink)
	}, step.Predicates)
}

// ChosenChildren is childrenOfNested for the children that choose gives, from the Item in a slot.
// Positions count within a parent, so all its chosen children wait.
func (c Compiler) ChosenChildren(parents Source, previous *syntax.Step, at syntax.Pos, choose func(parent Slot) Source) Source {
	m := c.newChildMerge(previous, at)
	m.choose = choose(m.slot)(func(f *Frame, item Item) bool {
		f.Cells[m.slot].Buffer.Add(item)
		return true
	})
	return m.source(parents)
}

func (c Compiler) newChildMerge(previous *syntax.Step, at syntax.Pos) *childMerge {
	m := &childMerge{slot: c.NewSlot(), at: at}
	if previous != nil {
		m.parents = CompileTest(&previous.Test)
	}
	return m
}

// A childMerge keeps its stack in its cell's Buffer.
type childMerge struct {
	slot     Slot
	at       syntax.Pos
	parents  *NodeTest // what every parent passes, if known
	choose   Run       // pushes the chosen children of the cell's Item; or else:
	children axis
	test     *NodeTest
	sink     Sink
}

func (m *childMerge) source(parents Source) Source {
	return func(sink Sink) Run {
		m.sink = sink
		run := parents(m.add)
		return func(f *Frame) bool {
			f.Cells[m.slot].Buffer = f.NewBuffer(m.at)
			more := run(f) && m.flush(f, tree.Node{})
			f.Cells[m.slot].take().Release()
			return more
		}
	}
}

func (m *childMerge) add(f *Frame, item Item) bool {
	parent := ContextNode(item, m.at, "XPTY0019")
	cell := &f.Cells[m.slot]
	stack := cell.Buffer
	if !m.flush(f, parent) {
		return false
	}
	switch waiting := len(stack.Items); {
	case m.choose != nil:
		cell.Item = item
		m.choose(f)
		slices.Reverse(stack.Items[waiting:])
	case !m.mayNest(cell, parent):
		return m.children(f, parent)
	default:
		if first, ok := parent.FirstChild(); ok {
			stack.Add(Item{Node: first})
		}
	}
	return m.mayNest(cell, parent) || m.flushWithin(f, parent)
}

// flush passes on the waiting children up to and including limit; all of them if limit is no node.
func (m *childMerge) flush(f *Frame, limit tree.Node) bool {
	return m.popWhile(f, func(top tree.Node) bool { return !limit.Valid() || top.Compare(limit) <= 0 })
}

func (m *childMerge) flushWithin(f *Frame, parent tree.Node) bool {
	return m.popWhile(f, parent.Contains)
}

func (m *childMerge) popWhile(f *Frame, due func(tree.Node) bool) bool {
	stack := f.Cells[m.slot].Buffer
	for n := len(stack.Items); n > 0 && due(stack.Items[n-1].Node); n = len(stack.Items) {
		f.Poll()
		top, next, more := stack.Items[n-1], tree.Node{}, false
		if m.choose == nil {
			next, more = top.Node.NextSibling()
		}
		if more {
			stack.Items[n-1].Node = next
		} else {
			stack.Items = stack.Items[:n-1]
			stack.Charge(-itemBytes)
		}
		if (m.choose != nil || m.test.Matches(top.Node)) && !m.sink(f, top) {
			return false
		}
	}
	return true
}

// mayNest reports whether a later parent may lie within this one. Where the
// document's paths rule that out, the children need not wait.
func (m *childMerge) mayNest(cell *Cell, parent tree.Node) bool {
	if m.parents == nil || !parent.Document().Stored() {
		return true
	}
	known, _ := cell.State.(map[*tree.Path]bool)
	if known == nil {
		known = map[*tree.Path]bool{}
		cell.State = known
	}
	path := parent.Path()
	nests, ok := known[path]
	if !ok {
		nests = m.parents.matchesBelow(path)
		known[path] = nests
	}
	return nests
}

// ancestorsOfOrdered takes an ancestor step from nodes in document order, without sorting. An ancestor
// that begins before the previous node contains that too, and has been passed on. The others are new,
// and come after all those. So no ancestor is visited twice, however deep the nesting.
func (c Compiler) ancestorsOfOrdered(nodes Source, step *syntax.Step) Source {
	test, slot := CompileTest(&step.Test), c.NewSlot()
	return func(sink Sink) Run {
		run := nodes(func(f *Frame, item Item) bool {
			cell := &f.Cells[slot]
			previous := cell.Item.Node
			n, more := ContextNode(item, step.At, "XPTY0019"), true
			if cell.Item, cell.Items = item, cell.Items[:0]; step.Axis == syntax.Ancestor {
				n, more = n.Parent()
			}
			sameTree := previous.Valid() && previous.Document().ID == item.Node.Document().ID
			for ; more; n, more = n.Parent() {
				if sameTree && (n.Pos().Before(previous.Pos()) || n.Pos() == previous.Pos() && step.Axis == syntax.AncestorOrSelf) {
					break
				}
				if test.Matches(n) {
					cell.Items = append(cell.Items, Item{Node: n})
				}
			}
			slices.Reverse(cell.Items)
			return f.Push(cell.Items, sink)
		})
		return func(f *Frame) bool {
			f.Cells[slot].Item, f.Cells[slot].Items = Item{}, nil
			return run(f)
		}
	}
}
