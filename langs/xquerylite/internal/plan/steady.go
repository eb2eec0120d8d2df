package plan

import (
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// This file holds the operators, other than comparisons, that search a sequence which a loop leaves the same.

// searching compiles e to be answered from a table of its operand, list. Until that
// is filled, and whenever answer returns false for known, e is evaluated as written.
func (p *Planner) searching(c eval.Compiler, e, list syntax.Expr, key func(eval.Item) xdm.Atomic, answer func(*eval.Frame, *keyed) (items []eval.Item, known bool)) eval.Source {
	t := p.newTable(c, list.Pos(), inputsOf(list))
	if t == nil {
		return nil
	}
	p.describe(e, "hash %s for %s", list, e)
	t.keyBy(key)
	ready, _ := t.connect(p.unhoisted(c, list), nil)
	written := c.Walk(e)
	return func(sink eval.Sink) eval.Run {
		run := written(sink)
		return func(f *eval.Frame) bool {
			if in := ready(f); in != nil {
				if items, known := answer(f, &in.keys[0]); known {
					return f.Push(items, sink)
				}
			}
			return run(f)
		}
	}
}

// indexOf compiles index-of() for text in a steady list, or returns nil.
func (p *Planner) indexOf(c eval.Compiler, e *syntax.Call) eval.Source {
	if len(e.Args) != 2 || !p.isSteadyList(e.Args[0], e.Args[1]) || syntax.Constructs(e) || !p.mayCopy(e) {
		return nil
	}
	sought := tentative(c, e.Args[1], 1)
	return p.searching(c, e, e.Args[0], eval.Item.Atomized, func(f *eval.Frame, keys *keyed) (places []eval.Item, known bool) {
		values, _ := sought(f)
		if len(values) == 0 || !keys.areTextsLike(values[0].Atomized()) {
			return nil, false
		}
		for _, place := range keys.withText(values[0].String()) {
			places = append(places, integer(int64(place)+1))
		}
		return places, true
	})
}

// setOperation compiles "intersect" and "except" between one node and a steady list, or returns nil.
func (p *Planner) setOperation(c eval.Compiler, e *syntax.SetOperation) eval.Source {
	one, list := e.Left, e.Right
	if e.Op == "intersect" && syntax.ShapeOf(list).Has(syntax.AtMostOne) {
		one, list = list, one
	}
	if e.Op == "union" || !syntax.ShapeOf(list).Has(syntax.OnlyNodes) || !p.isSteadyList(list, one) || syntax.Constructs(e) || !p.mayCopy(e) {
		return nil
	}
	identity := func(item eval.Item) xdm.Atomic { return xdm.String(xdm.Identity(item.Node)) }
	sought := tentative(c, one, 1)
	return p.searching(c, e, list, identity, func(f *eval.Frame, keys *keyed) ([]eval.Item, bool) {
		nodes, known := sought(f)
		if len(nodes) == 0 || !nodes[0].IsNode() {
			return nil, known && len(nodes) == 0
		}
		if shared := len(keys.withText(xdm.Identity(nodes[0].Node))) > 0; shared == (e.Op == "intersect") {
			return nodes, true
		}
		return nil, true
	})
}
