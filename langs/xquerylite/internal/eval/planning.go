package eval

import "xmledge/langs/xquerylite/internal/syntax"

// This file holds what only a Planner needs.

// Focus returns the slot whose Item is the context item, inside a step or predicate.
func (c Compiler) Focus() Slot { return c.focus }

// Start compiles what a path starts from, given its From.
func (c Compiler) Start(from syntax.Expr) Source {
	if start, ok := from.(*syntax.ContextItem); ok && !start.Inner {
		return c.everyContext(start.At)
	}
	return c.Source(from)
}

// StartsEverywhere reports whether a path's From means every document, in a run without a context item.
func (c Compiler) StartsEverywhere(from syntax.Expr) bool {
	switch from := from.(type) {
	case *syntax.Root:
		return !from.Inner && !(c.isFunction && c.program.strict)
	case *syntax.ContextItem:
		return !from.Inner && !c.isFunction
	}
	return false
}

// Stamped returns the slot whose Stamp changes whenever a local variable is
// bound. A variable that is computed at its only use has none.
func (c Compiler) Stamped(v *syntax.Variable) (Slot, bool) {
	b := c.bindings[v]
	if b == nil || b.inline != nil {
		return 0, false
	}
	return b.slot, true
}

// SelectsPositions reports whether a predicate selects the same positions whatever the focus.
func SelectsPositions(predicate syntax.Expr) bool {
	return syntax.FocusOf(predicate) == 0 && syntax.Positional(predicate) || comparesPosition(predicate)
}

// Positions compiles a predicate that SelectsPositions.
func (c Compiler) Positions(predicate syntax.Expr) func(*Frame) (first, last int) {
	bounds := c.selector(predicate)
	return func(f *Frame) (int, int) {
		w := bounds(f)
		return w.first, w.last
	}
}

// Constant returns the items of a literal, or of a list of literals.
func Constant(e syntax.Expr) (items []Item, ok bool) {
	switch e := e.(type) {
	case *syntax.Literal:
		return []Item{literal(e)}, true
	case *syntax.Sequence:
		for _, part := range e.Items {
			more, ok := Constant(part)
			if !ok {
				return nil, false
			}
			items = append(items, more...)
		}
		return items, true
	}
	return nil, false
}

// Try runs work that the plain walk might never have come to, and reports
// whether it ended without an error in the query.
func (f *Frame) Try(work Run) (ok bool) {
	r := f.run
	depth, weight, arguments := r.depth, r.weight, len(r.arguments)
	defer func() {
		cause := recover()
		if _, failed := cause.(*Failure); failed || longValue(cause) != nil {
			r.depth, r.weight, r.arguments, ok = depth, weight, r.arguments[:arguments], false
		} else if cause != nil {
			panic(cause)
		}
	}()
	return work(f)
}
