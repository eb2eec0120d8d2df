package plan

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A tally is how many of a parent's children have passed so far.
type tally struct {
	parent      tree.Node
	passed      int
	first, last int // the positions wanted, once one has
}

// selectedChildren applies some predicates and then a selector, whose positions count
// within each parent, to children in document order. It tests none after the last one wanted.
func selectedChildren(c eval.Compiler, children eval.Source, predicates []syntax.Expr, selector syntax.Expr) eval.Source {
	inner, focus := c.WithFocus()
	passes, positions, slot := conjunction(inner, predicates), c.Positions(selector), c.NewSlot()
	return func(sink eval.Sink) eval.Run {
		run := children(func(f *eval.Frame, child eval.Item) bool {
			open := stateOf[[]tally](f, slot)
			parent, _ := child.Node.Parent()
			for len(*open) > 0 && !(*open)[len(*open)-1].parent.Contains(parent) {
				*open = (*open)[:len(*open)-1]
			}
			if n := len(*open); n == 0 || !(*open)[n-1].parent.Is(parent) {
				*open = append(*open, tally{parent: parent, last: 1})
			}
			t := &(*open)[len(*open)-1]
			if f.Cells[focus].Item = child; max(t.passed+1, t.first) > t.last || !passes(f) {
				return true
			}
			if t.passed++; t.passed == 1 {
				t.first, t.last = positions(f)
			}
			return t.passed < t.first || t.passed > t.last || sink(f, child)
		})
		return func(f *eval.Frame) bool {
			open := stateOf[[]tally](f, slot)
			*open = (*open)[:0]
			return run(f)
		}
	}
}

// fromMemoryIfOften compiles $all[$i]. Counting past blocks serves the first few evaluations, and then the variable is worth holding.
func fromMemoryIfOften(c eval.Compiler, e *syntax.Filter, counting eval.Source) eval.Source {
	const often = 32
	held, written, slot := c.Held(e.Base), c.Walk(e), c.NewSlot()
	return func(sink eval.Sink) eval.Run {
		count, look := counting(sink), written(sink)
		return func(f *eval.Frame) bool {
			if f.Cells[slot].N++; f.Cells[slot].N > often {
				if _, isHeld := held(f); isHeld {
					return look(f)
				}
			}
			return count(f)
		}
	}
}

// countEarlier compiles count(preceding-sibling::a), which a stored node of that name knows, or returns nil.
func (p *Planner) countEarlier(c eval.Compiler, e *syntax.Call) eval.Source {
	from, step := loneStep(e.Args[0])
	if step == nil || step.Axis != syntax.PrecedingSibling || step.Test.Kind != syntax.ElementNode {
		return nil
	}
	test, start, written, slot := eval.CompileTest(&step.Test), c.Single(from), c.Walk(e), c.NewSlot()
	return func(sink eval.Sink) eval.Run {
		run := written(sink)
		return func(f *eval.Frame) bool {
			n := start(f).Node
			if !n.Valid() || !n.Document().Stored() || !stateOf[namesakes](f, slot).areAllOf(test, n.Path()) {
				return run(f)
			}
			_, position := n.Ordinals()
			return sink(f, integer(int64(position)-1))
		}
	}
}

// namesakes remembers the verdict on the last path.
type namesakes struct {
	path  *tree.Path
	holds bool
}

// areAllOf reports whether the siblings that pass a test are just those with a path's kind and local name.
func (last *namesakes) areAllOf(test *eval.NodeTest, path *tree.Path) bool {
	if last.path != path {
		last.path = path
		last.holds = path.Kind == tree.Element && every(path.Parent.Children, func(sibling *tree.Path) bool {
			return test.MatchesPath(sibling) == (sibling.Kind == path.Kind && sibling.Name.Local == path.Name.Local)
		})
	}
	return last.holds
}
