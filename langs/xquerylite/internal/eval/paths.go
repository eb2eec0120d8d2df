package eval

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// order is what a consumer needs of a path's nodes.
type order bool

const (
	inOrder  order = true  // document order, without duplicates
	anyOrder order = false // each at least once
)

func (c Compiler) path(e *syntax.Path, need order) Source {
	start, ok := e.From.(*syntax.ContextItem)
	step, isStep := e.Steps[0].(*syntax.Step)
	switch {
	case ok && !start.Inner:
		return c.steps(c.everyContext(start.At), syntax.StartShape(e), e.Steps, 0, need)
	case ok && isStep:
		// The commonest path in a predicate: the step reads the focus in place.
		code := "XPTY0019"
		if start.Implicit {
			code = "XPTY0020"
		}
		first := c.fromNode(c.focus, step, code, need == inOrder || len(e.Steps) > 1)
		return c.steps(first, syntax.Single.After(step), e.Steps, 1, need)
	}
	return c.steps(c.Source(e.From), syntax.StartShape(e), e.Steps, 0, need)
}

// Steps compiles the rest of a path, given its nodes so far and their shape.
func (c Compiler) Steps(nodes Source, shape syntax.Shape, steps []syntax.Expr) Source {
	return c.steps(nodes, shape, steps, 0, inOrder)
}

// steps compiles all[done:]. Only the last step may skip its ordering: duplicates would multiply.
func (c Compiler) steps(nodes Source, shape syntax.Shape, all []syntax.Expr, done int, last order) Source {
	for i := done; i < len(all); i++ {
		need := inOrder
		if i == len(all)-1 {
			need = last
		}
		var previous *syntax.Step
		if i > 0 {
			previous, _ = all[i-1].(*syntax.Step)
		}
		if step, ok := all[i].(*syntax.Step); ok {
			nodes = c.axisStep(nodes, shape, previous, step, need)
		} else {
			nodes = c.expressionStep(nodes, shape, all[i], need)
		}
		shape = shape.After(all[i])
	}
	return nodes
}

// axisStep streams wherever the result's order follows from the input's shape, and otherwise sorts.
func (c Compiler) axisStep(nodes Source, shape syntax.Shape, previous, step *syntax.Step, need order) Source {
	ordered, downward := shape.Has(syntax.Ordered), step.Axis == syntax.Descendant || step.Axis == syntax.DescendantOrSelf
	switch {
	case shape.Has(syntax.AtMostOne),
		ordered && (step.Axis == syntax.Self || step.Axis == syntax.Attribute),
		shape.Has(syntax.Ordered|syntax.Disjoint) && (step.Axis == syntax.Child || downward):
		return c.fromEach(nodes, step, need == inOrder)
	case ordered && downward && !step.Positional() && (step.Axis == syntax.Descendant || step.Test.Kind == syntax.ElementNode || isContent(previous)):
		return c.fromEach(c.Skipping(nodes, tree.Node.Contains), step, false)
	case ordered && step.Axis == syntax.FollowingSibling && !step.Positional():
		nodes = c.Skipping(nodes, areSiblings)
	case ordered && step.Axis == syntax.Following && !step.Positional():
		nodes = c.Skipping(nodes, endsBefore)
	case ordered && step.Axis == syntax.PrecedingSibling && !step.Positional():
		nodes = c.lastOfRuns(nodes, areSiblings)
	case ordered && step.Axis == syntax.Preceding && !step.Positional():
		nodes = c.lastOfRuns(nodes, func(a, b tree.Node) bool { return a.Root().Is(b.Root()) })
	case ordered && (step.Axis == syntax.Ancestor || step.Axis == syntax.AncestorOrSelf) && !step.Positional():
		return c.Filter(c.ancestorsOfOrdered(nodes, step), step.Predicates)
	case ordered && step.Axis == syntax.Child && need == inOrder:
		return c.childrenOfNested(nodes, previous, step)
	}
	if need == anyOrder {
		return c.fromEach(nodes, step, false)
	}
	return c.Sorted(c.fromEach(nodes, step, false), step.At)
}

// isContent reports whether a step is known to give no attributes.
func isContent(step *syntax.Step) bool {
	return step != nil && (step.Axis == syntax.Child || step.Axis == syntax.Descendant)
}

func areSiblings(a, b tree.Node) bool {
	x, ok := a.Parent()
	y, alsoOK := b.Parent()
	return ok && alsoOK && x.Is(y) && !a.Kind().InTag()
}

func endsBefore(a, b tree.Node) bool { return a.Root().Is(b.Root()) && !a.Contains(b) }

// Skipping drops each node that the last one kept covers: a step from it would find nothing new.
func (c Compiler) Skipping(nodes Source, covers func(kept, next tree.Node) bool) Source {
	slot := c.NewSlot()
	return func(sink Sink) Run {
		run := nodes(func(f *Frame, item Item) bool {
			kept := &f.Cells[slot].Item
			if kept.IsNode() && item.IsNode() && covers(kept.Node, item.Node) {
				return true
			}
			*kept = item
			return sink(f, item)
		})
		return func(f *Frame) bool {
			f.Cells[slot].Item = Item{}
			return run(f)
		}
	}
}

// lastOfRuns is Skipping for a step that looks back: it drops each node that the next one covers.
func (c Compiler) lastOfRuns(nodes Source, covers func(next, earlier tree.Node) bool) Source {
	slot := c.NewSlot()
	return func(sink Sink) Run {
		run := nodes(func(f *Frame, item Item) bool {
			earlier := f.Cells[slot].Item
			f.Cells[slot].Item = item
			return earlier.IsEmpty() || earlier.IsNode() && item.IsNode() && covers(item.Node, earlier.Node) || sink(f, earlier)
		})
		return func(f *Frame) bool {
			f.Cells[slot].Item = Item{}
			return run(f) && (f.Cells[slot].Item.IsEmpty() || sink(f, f.Cells[slot].Item))
		}
	}
}

// fromEach takes a step from each node in turn. If forward, each node's results come in document order.
func (c Compiler) fromEach(nodes Source, step *syntax.Step, forward bool) Source {
	if !step.Positional() && !(forward && step.Axis.Reverse()) {
		return c.Filter(func(sink Sink) Run {
			walk := compileAxis(step, sink)
			return nodes(func(f *Frame, item Item) bool { return walk(f, ContextNode(item, step.At, "XPTY0019")) })
		}, step.Predicates)
	}
	slot := c.NewSlot()
	each := c.fromNode(slot, step, "XPTY0019", forward)
	return func(sink Sink) Run {
		run := each(sink)
		return nodes(func(f *Frame, item Item) bool {
			f.Cells[slot].Item = item
			return run(f)
		})
	}
}

// fromNode takes a step from the Item in a slot. The code is that of the error if it is not a node.
func (c Compiler) fromNode(slot Slot, step *syntax.Step, code string, forward bool) Source {
	nodes := c.Filter(func(sink Sink) Run {
		walk := compileAxis(step, sink)
		return func(f *Frame) bool { return walk(f, ContextNode(f.Cells[slot].Item, step.At, code)) }
	}, step.Predicates)
	if forward && step.Axis.Reverse() && !syntax.Single.After(step).Has(syntax.AtMostOne) {
		return c.Sorted(nodes, step.At)
	}
	return nodes
}

// ContextNode returns the node that a step starts from. The code is that of the error if the item is none.
func ContextNode(item Item, at syntax.Pos, code string) tree.Node {
	if !item.IsNode() {
		notANode(item, at, code)
	}
	return item.Node
}

func notANode(item Item, at syntax.Pos, code string) {
	advice := `"!" applies an expression to values`
	if xdm.NumericType.Matches(item) {
		advice = `division is "div", and ` + advice
	}
	fail(at, code, "a step starts from a node, but got %s; %s", item.TypeName(), advice)
}

// Sorted puts nodes in document order and drops duplicates.
func (c Compiler) Sorted(nodes Source, at syntax.Pos) Source {
	gather := c.gatherWith(nodes, at, (*Buffer).AddNode)
	return func(sink Sink) Run {
		return func(f *Frame) bool { return f.pushSorted(gather(f), sink) }
	}
}

func (f *Frame) pushSorted(nodes *Buffer, sink Sink) bool {
	nodes.SortNodes()
	more := f.PushList(nodes.List(), sink)
	nodes.Release()
	return more
}

// expressionStep compiles a step that is not an axis step. It gives nodes, which are then ordered, or atomic values.
func (c Compiler) expressionStep(nodes Source, shape syntax.Shape, step syntax.Expr, need order) Source {
	at, each := step.Pos(), syntax.ShapeOf(step)
	results := c.forEach(func(sink Sink) Run {
		return nodes(func(f *Frame, item Item) bool { return sink(f, Item{Node: ContextNode(item, at, "XPTY0019")}) })
	}, step, Compiler.Source)
	_, isNew := step.(*syntax.Constructor)
	if isNew || each.Has(syntax.OnlyAtomics) || each.Has(syntax.OnlyNodes) && (need == anyOrder || shape.Has(syntax.AtMostOne) && each.Has(syntax.Ordered)) {
		return results
	}
	slot := c.NewSlot()
	return func(sink Sink) Run {
		run := results(func(f *Frame, item Item) bool {
			cell := &f.Cells[slot]
			if item.IsNode() && cell.N > 0 || !item.IsNode() && len(cell.Buffer.Items) > 0 {
				fail(at, "XPTY0018", `the last step of a path gives both nodes and atomic values; "!" allows that`)
			}
			if item.IsNode() {
				cell.Buffer.AddNode(item)
				return true
			}
			cell.N++
			return sink(f, item)
		})
		return func(f *Frame) bool {
			f.Cells[slot].N, f.Cells[slot].Buffer = 0, f.NewBuffer(at)
			more := run(f)
			return f.pushSorted(f.Cells[slot].take(), sink) && more
		}
	}
}
