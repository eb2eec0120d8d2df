package plan

import (
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// This file holds the operators, other than comparisons, that search a sequence which a loop leaves the same.

// A listSearch answers an expression from a hash table of its operand, list. Until that is
// filled, and whenever answer returns false for known, the expression is evaluated as written.
type listSearch struct {
	planner *Planner
	syntax.Expr
	list   syntax.Expr
	key    func(eval.Item) xdm.Atomic
	answer func(*eval.Frame, *keyed) (items []eval.Item, known bool)
}

func (s *listSearch) String() string {
	return "hash " + syntax.Format(s.list) + " for " + syntax.Format(s.Expr)
}

func (s *listSearch) Compile(c eval.Compiler) eval.Source {
	t := s.planner.newTable(c, s.list.Pos(), inputsOf(s.list))
	if t == nil {
		return nil
	}
	t.keyBy(s.key)
	ready, _ := t.connect(s.planner.unhoisted(c, s.list), nil)
	written := c.Walk(s.Expr)
	return func(sink eval.Sink) eval.Run {
		run := written(sink)
		return func(f *eval.Frame) bool {
			if in := ready(f); in != nil {
				if items, known := s.answer(f, &in.keys[0]); known {
					return f.Push(items, sink)
				}
			}
			return run(f)
		}
	}
}

// indexOf compiles index-of() for text in an invariant list, or returns nil.
func (p *Planner) indexOf(c eval.Compiler, e *syntax.Call) eval.Source {
	if len(e.Args) != 2 || !p.isInvariantList(e.Args[0], e.Args[1]) || syntax.Constructs(e) || !p.mayCopy(e) {
		return nil
	}
	sought := tentative(c, e.Args[1], 1)
	return c.Items(&listSearch{p, e, e.Args[0], eval.Item.Atomized, func(f *eval.Frame, keys *keyed) (places []eval.Item, known bool) {
		values, _ := sought(f)
		if len(values) == 0 || !keys.areTextsLike(values[0].Atomized()) {
			return nil, false
		}
		s, _ := keys.search(xdm.Eq, values[0].Atomized())
		s.each(func(place int32) bool {
			places = append(places, integer(int64(place)+1))
			return true
		})
		return places, true
	}})
}

// setOperation compiles "intersect" and "except" between one node and an invariant list, or returns nil.
func (p *Planner) setOperation(c eval.Compiler, e *syntax.SetOperation) eval.Source {
	one, list := e.Left, e.Right
	if e.Op == "intersect" && syntax.ShapeOf(list).Has(syntax.AtMostOne) {
		one, list = list, one
	}
	if e.Op == "union" || !syntax.ShapeOf(list).Has(syntax.OnlyNodes) || !p.isInvariantList(list, one) || syntax.Constructs(e) || !p.mayCopy(e) {
		return nil
	}
	identity := func(item eval.Item) xdm.Atomic { return xdm.String(xdm.Identity(item.Node)) }
	sought := tentative(c, one, 1)
	return c.Items(&listSearch{p, e, list, identity, func(f *eval.Frame, keys *keyed) ([]eval.Item, bool) {
		nodes, known := sought(f)
		if len(nodes) == 0 || !nodes[0].IsNode() {
			return nil, known && len(nodes) == 0
		}
		s, _ := keys.search(xdm.Eq, identity(nodes[0]))
		if shared := !s.each(func(int32) bool { return false }); shared == (e.Op == "intersect") {
			return nodes, true
		}
		return nil, true
	}})
}
