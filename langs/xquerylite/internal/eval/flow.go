package eval

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// sources compiles each expression. The result connects them all to one sink.
func sources(list []syntax.Expr, compile func(syntax.Expr) Source) func(Sink) []Run {
	compiled := make([]Source, len(list))
	for i, e := range list {
		compiled[i] = compile(e)
	}
	return func(sink Sink) []Run {
		runs := make([]Run, len(compiled))
		for i, source := range compiled {
			runs[i] = source(sink)
		}
		return runs
	}
}

func concatenation(parts []syntax.Expr, compile func(syntax.Expr) Source) Source {
	connect := sources(parts, compile)
	return func(sink Sink) Run {
		runs := connect(sink)
		return func(f *Frame) bool {
			for _, run := range runs {
				if !run(f) {
					return false
				}
			}
			return true
		}
	}
}

func (c Compiler) conditional(e *syntax.If, compile func(syntax.Expr) Source) Source {
	condition, then, otherwise := c.Test(e.Condition), compile(e.Then), compile(e.Else)
	return func(sink Sink) Run {
		yes, no := then(sink), otherwise(sink)
		return func(f *Frame) bool {
			if condition(f) {
				return yes(f)
			}
			return no(f)
		}
	}
}

func (c Compiler) switchOnValue(e *syntax.Switch) Source {
	operand := c.Single(e.Operand)
	var values []Single
	var caseOf []int
	var results []syntax.Expr
	for i, clause := range e.Cases {
		for _, value := range clause.Values {
			values, caseOf = append(values, c.Single(value)), append(caseOf, i)
		}
		results = append(results, clause.Return)
	}
	connect := sources(append(results, e.Default), c.Source)
	return func(sink Sink) Run {
		runs := connect(sink)
		return func(f *Frame) bool {
			want := operand(f).Atomized()
			for i, value := range values {
				if got := value(f).Atomized(); got == nil && want == nil || got != nil && want != nil && xdm.Same(got, want) {
					return runs[caseOf[i]](f)
				}
			}
			return runs[len(runs)-1](f)
		}
	}
}

func (c Compiler) switchOnType(e *syntax.Typeswitch) Source {
	operand := c.Hold(e.Operand)
	value := &binding{slot: c.NewSlot()}
	types := make([][]sequenceType, len(e.Cases))
	var results []syntax.Expr
	for i, clause := range e.Cases {
		for _, t := range clause.Types {
			types[i] = append(types[i], compileType(t))
		}
		if clause.Var != nil {
			c.bindings[clause.Var] = value
		}
		results = append(results, clause.Return)
	}
	connect := sources(results, c.Source)
	return func(sink Sink) Run {
		runs := connect(sink)
		return func(f *Frame) bool {
			items, owner := operand(f)
			chosen := slices.IndexFunc(types, func(union []sequenceType) bool {
				return union == nil || slices.ContainsFunc(union, func(t sequenceType) bool { return t.matchesAll(items) })
			})
			f.Cells[value.slot].bindAll(items)
			more := runs[chosen](f)
			owner.Release()
			return more
		}
	}
}

// forEach compiles e to be evaluated with each of the items as its focus.
func (c Compiler) forEach(items Source, e syntax.Expr, compile func(Compiler, syntax.Expr) Source) Source {
	inner, focus := c.WithFocus()
	each := compile(inner, e)
	return func(sink Sink) Run { return c.focusOn(items, focus, e, each(sink)) }
}

// focusOn runs body with each item in the focus slot. It works out only the parts of the focus that e reads.
func (c Compiler) focusOn(items Source, focus Slot, e syntax.Expr, body Run) Run {
	next := func(f *Frame, item Item) bool {
		cell := &f.Cells[focus]
		cell.Item = item
		cell.N++
		return body(f)
	}
	switch reads := syntax.FocusOf(e); {
	case reads&^syntax.FocusItem == 0:
		return items(next)
	case reads&syntax.FocusSize == 0:
		return fromZero(focus, items(next))
	}
	gather := c.gatherWith(items, e.Pos(), (*Buffer).Keep)
	return func(f *Frame) bool {
		all := gather(f)
		f.Cells[focus].N, f.Cells[focus].Size = 0, all.Len()
		more := f.PushList(all.List(), next)
		all.Release()
		return more
	}
}
