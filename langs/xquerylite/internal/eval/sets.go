package eval

import (
	"xmledge/langs/xquerylite/internal/syntax"
)

func onlyNodes(items Source, e *syntax.SetOperation) Source {
	return func(sink Sink) Run {
		return items(func(f *Frame, item Item) bool {
			if !item.IsNode() {
				fail(e.At, "XPTY0004", "%s takes nodes, but got %s", e.Op, item.TypeName())
			}
			return sink(f, item)
		})
	}
}

// setOperation holds the right operand, and merges the left one with it as that streams by.
func (c Compiler) setOperation(e *syntax.SetOperation) Source {
	if e.Op == "union" && syntax.Constructs(e.Left) {
		// Trees are ordered by age, so the left ones are made first.
		return c.Sorted(c.walkInAnyOrder(e), e.At)
	}
	left := onlyNodes(c.Source(e.Left), e)
	if !syntax.ShapeOf(e.Left).Has(syntax.Ordered) {
		left = c.Sorted(left, e.At)
	}
	right := c.gatherWith(onlyNodes(c.AnyOrder(e.Right), e), e.At, (*Buffer).AddNode)
	isUnion, isIntersect, slot := e.Op == "union", e.Op == "intersect", c.NewSlot()
	return func(sink Sink) Run {
		run := left(func(f *Frame, item Item) bool {
			cell, shared := &f.Cells[slot], false
			for others := cell.list(); cell.N < others.Len(); cell.N++ {
				other := others.At(cell.N)
				if other.Node.Compare(item.Node) > 0 {
					break
				}
				shared = other.Node.Is(item.Node)
				if f.Poll(); isUnion && !shared && !sink(f, other) {
					return false
				}
			}
			return !isUnion && shared != isIntersect || sink(f, item)
		})
		return func(f *Frame) bool {
			others := right(f)
			others.SortNodes()
			cell := &f.Cells[slot]
			cell.N = 0
			cell.bindAll(others.List())
			more := run(f) && (!isUnion || f.PushList(cell.list().slice(cell.N, others.Len()), sink))
			others.Release()
			return more
		}
	}
}
