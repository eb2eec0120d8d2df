package eval

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
)

// A binding says where a variable's value is. Exactly one of these holds:
// the value is computed at its only use (inline); it is the cell's Item
// (single); or it is the cell's list.
type binding struct {
	slot   Slot
	single bool
	inline func() Source
	// compute, if set, fills in a cell that is still pending.
	compute func(f *Frame, cell *Cell)
	// replay evaluates anew a value that was too large to keep.
	replay func(f *Frame, sink Sink) bool
	global bool // slot counts among the run's globals
}

// The states, in Cell.N, of a variable that is computed when first needed.
const (
	pending = iota
	computing
	failed // before a sort or a grouping, which has put the failure off until the variable is read
	ready
	tooLarge
)

// cell returns the variable's cell, after computing it if need be.
func (b *binding) cell(f *Frame) *Cell {
	cells := f.Cells
	if b.global {
		cells = f.run.globals
	}
	cell := &cells[b.slot]
	if b.compute != nil && cell.N < ready {
		if cell.N == failed {
			panic(cell.failure)
		}
		b.compute(f, cell)
	}
	return cell
}

// set gives the variable a value that stays valid for as long as it is in scope.
func (b *binding) set(cell *Cell, items List) {
	cell.N, cell.Items, cell.rest, cell.Item = ready, items.Items, items.rest, Item{}
	if b.single && items.Len() > 0 {
		cell.Item = items.At(0)
	}
}

// restore gives the variable the value that a row had for it.
func (b *binding) restore(cell *Cell, v *value) {
	if b.set(cell, v.List); v.failure != nil {
		cell.N, cell.failure = failed, v.failure
	}
	cell.Stamp++
}

// BindItem declares v, whose shape is AtMostOne, to be the Item of the slot's Cell.
// It must come before anything that refers to v is compiled.
func (c Compiler) BindItem(v *syntax.Variable) Slot {
	c.bindings[v] = &binding{slot: c.NewSlot(), single: true}
	return c.bindings[v].slot
}

func (c Compiler) bindingOf(v *syntax.Variable) *binding {
	if v.Global {
		return c.program.globals[v]
	}
	return c.bindings[v]
}

func (c Compiler) singleVariable(e *syntax.VarRef) Single {
	b := c.bindingOf(e.Var)
	switch slot := b.slot; {
	case !b.single:
		return nil
	case b.compute == nil && !b.global:
		return func(f *Frame) Item { return f.Cells[slot].Item }
	}
	return func(f *Frame) Item { return b.cell(f).Item }
}

func (c Compiler) variable(e *syntax.VarRef) Source {
	b := c.bindingOf(e.Var)
	if b.inline != nil {
		return b.inline()
	}
	return func(sink Sink) Run {
		return func(f *Frame) bool {
			cell := b.cell(f)
			if b.replay != nil && cell.N == tooLarge {
				return b.replay(f, sink)
			}
			return f.PushList(cell.list(), sink)
		}
	}
}

// A Held returns an expression's items if they are held already.
type Held func(f *Frame) (items List, ok bool)

// Held compiles a shortcut to e's value. It compiles no part of e, so the caller also compiles e the usual way.
func (c Compiler) Held(e syntax.Expr) Held {
	if list, dropped := withoutHead(e); list != nil {
		whole := c.Held(list)
		return func(f *Frame) (List, bool) {
			items, ok := whole(f)
			return items.slice(dropped, items.Len()), ok
		}
	}
	if ref, ok := e.(*syntax.VarRef); ok && c.columnFor(e) == nil {
		if b := c.bindingOf(ref.Var); b.inline == nil && !b.single {
			return func(f *Frame) (List, bool) {
				cell := b.cell(f)
				return cell.list(), b.replay == nil || cell.N != tooLarge
			}
		}
	}
	return func(*Frame) (List, bool) { return List{}, false }
}

// withoutHead reads the ways to drop the first items of a list. For anything else list is nil.
func withoutHead(e syntax.Expr) (list syntax.Expr, dropped int) {
	if call := syntax.IsCall(e, "tail"); call != nil {
		return call.Args[0], 1
	}
	if call := syntax.IsCall(e, "subsequence"); call != nil && len(call.Args) == 2 {
		if first, ok := syntax.IntegerValue(call.Args[1]); ok {
			return call.Args[0], max(first-1, 0)
		}
	}
	if filter, ok := e.(*syntax.Filter); ok && len(filter.Predicates) == 1 {
		if test, ok := filter.Predicates[0].(*syntax.GeneralComparison); ok && test.Op == ">" && syntax.IsCall(test.Left, "position") != nil {
			if n, ok := syntax.IntegerValue(test.Right); ok {
				return filter.Base, n
			}
		}
	}
	return nil, 0
}

// let compiles a let clause. The value is computed when first needed; at its
// use, without being kept, if there is only one; and never if there is none.
// A declared type is always checked.
func (c Compiler) let(input Tuples, clause *syntax.Let) Tuples {
	v := clause.Var
	if v.Type == nil && v.Uses <= 1 && !v.Repeated {
		c.bindings[v] = &binding{inline: func() Source { return c.Source(clause.Value) }}
		return input
	}
	return c.lazily(input, v, clause.Value)
}

// lazily binds a variable, in each tuple, to a value that is computed when first needed.
func (c Compiler) lazily(input Tuples, v *syntax.Variable, e syntax.Expr) Tuples {
	b := &binding{slot: c.NewSlot(), single: v.Shape.Has(syntax.AtMostOne)}
	if b.single && v.Type == nil {
		value := c.Single(e)
		b.compute = func(f *Frame, cell *Cell) { cell.Item, cell.N = value(f), ready }
	} else {
		c.keepOrReplay(b, v, c.checked(c.Source(e), v.Type, declaredAs), !b.single && isGenerated(e))
	}
	c.bindings[v] = b
	return func(body Run) Run {
		return input(func(f *Frame) bool {
			cell := &f.Cells[b.slot]
			if cell.N, cell.Stamp = pending, cell.Stamp+1; v.Type != nil {
				b.compute(f, cell)
			}
			more := body(f)
			cell.take().Release()
			return more
		})
	}
}

// keepOrReplay makes a local variable compute its value in its own frame. A
// replay may overlap with another, so it runs in a copy of the frame.
func (c Compiler) keepOrReplay(b *binding, v *syntax.Variable, value Source, canReplay bool) {
	run := value(func(f *Frame, item Item) bool {
		if cell := &f.Cells[b.slot]; cell.N == computing {
			return keep(cell, item, canReplay)
		}
		return toCaller(f, item)
	})
	b.compute = func(f *Frame, cell *Cell) { b.fill(f, cell, v, run) }
	if !canReplay {
		return
	}
	b.replay = func(f *Frame, sink Sink) bool {
		double := &Frame{Cells: slices.Clone(f.Cells), run: f.run, out: sink, caller: f}
		for i := range double.Cells {
			double.Cells[i].Buffer, double.Cells[i].State = nil, nil
		}
		more := run(double)
		for i := range double.Cells {
			double.Cells[i].Buffer.Release()
		}
		return more
	}
}

// fill computes a variable by a run whose sink calls keep.
func (b *binding) fill(f *Frame, cell *Cell, v *syntax.Variable, run Run) {
	cell.N, cell.Buffer = computing, f.NewBuffer(v.Name.At)
	if run(f) {
		b.set(cell, cell.Buffer.List())
		return
	}
	cell.take().Release()
	cell.N, cell.Items, cell.rest = tooLarge, nil, nil
}

// keep adds an item to a variable's value. It gives up on a value that can be replayed once memory has no room for it.
func keep(cell *Cell, item Item, canReplay bool) bool {
	if canReplay && !cell.Buffer.hasRoomFor(item) {
		return false
	}
	cell.Buffer.Keep(item)
	return true
}

// isGenerated reports whether e makes its items out of a range or by recursion, and reads no node.
// There may be no end to those, so they are made again at each use and not written to disk.
func isGenerated(e syntax.Expr) bool {
	generates, reads := false, false
	syntax.Walk(e, func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Range:
			generates = true
		case *syntax.Call:
			generates = generates || e.Declared != nil
		case *syntax.Path:
			reads = true
		}
		return !reads
	})
	return generates && !reads && repeatable(e)
}

// RepeatableClauses reports whether running a FLWOR's first clauses again gives the same tuples.
func RepeatableClauses(clauses []syntax.Clause) bool {
	return repeatable(&syntax.FLWOR{Clauses: clauses, Return: &syntax.Sequence{}})
}

// repeatable reports whether evaluating e again, with the let variables that it needs, gives the same items.
func repeatable(e syntax.Expr) bool {
	seen := map[*syntax.Variable]bool{}
	for queue := []syntax.Expr{e}; len(queue) > 0; queue = queue[1:] {
		if syntax.Constructs(queue[0]) {
			return false
		}
		for _, v := range syntax.FreeVariables(queue[0]) {
			if v.Value != nil && !v.Global && !seen[v] {
				seen[v], queue = true, append(queue, v.Value)
			}
		}
	}
	return true
}
