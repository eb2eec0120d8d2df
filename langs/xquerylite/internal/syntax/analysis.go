package syntax

import "slices"

// The analyses in this file and in shape.go need a resolved tree.

// Focus is a set of the parts of the focus.
type Focus uint8

// The parts of the focus.
const (
	FocusItem     Focus = 1 << iota // ".", "/", a relative path, name() and the like
	FocusPosition                   // position()
	FocusSize                       // last()
)

// FocusOf returns the parts of its own focus that e reads. What its steps and
// predicates read of the focus that e sets for them does not count.
func FocusOf(e Expr) (focus Focus) {
	switch e := e.(type) {
	case *ContextItem, *Root, *Step:
		return FocusItem
	case *Path:
		return FocusOf(e.From)
	case *Filter:
		return FocusOf(e.Base)
	case *Map:
		return FocusOf(e.Left)
	case *Call:
		focus = e.Traits.Focus
	}
	e.operands(func(operand *Expr) { focus |= FocusOf(*operand) })
	return focus
}

// Positional reports whether a predicate's verdict on an item may depend on where the item stands.
func Positional(predicate Expr) bool {
	return FocusOf(predicate)&^FocusItem != 0 || !ShapeOf(predicate).Has(NoNumbers)
}

// Positional reports whether any of the step's predicates is.
func (s *Step) Positional() bool { return slices.ContainsFunc(s.Predicates, Positional) }

// FreeVariables lists, once each, the variables that e refers to and does not bind, globals included.
func FreeVariables(e Expr) []*Variable {
	var free []*Variable
	known := map[*Variable]bool{}
	bind := func(clauses []Clause) {
		for _, clause := range clauses {
			for _, v := range clause.Binds() {
				known[v] = true
			}
		}
	}
	Walk(e, func(e Expr) bool {
		switch e := e.(type) {
		case *FLWOR:
			bind(e.Clauses)
		case *Quantified:
			bind(e.Clauses)
		case *Typeswitch:
			for _, c := range e.Cases {
				known[c.Var] = true
			}
		case *VarRef:
			if !known[e.Var] {
				known[e.Var], free = true, append(free, e.Var)
			}
		}
		return true
	})
	return free
}

// Constructs reports whether evaluating e may make new nodes or call the host,
// so that two evaluations cannot stand for each other.
func Constructs(e Expr) (found bool) {
	entered := map[*Function]bool{}
	for pending := []Expr{e}; len(pending) > 0 && !found; pending = pending[1:] {
		Walk(pending[0], func(e Expr) bool {
			switch e := e.(type) {
			case *Constructor:
				found = true
			case *Call:
				found = found || e.Traits.Unstable
				if f := e.Declared; f != nil && !entered[f] {
					entered[f], pending = true, append(pending, f.Body)
				}
			}
			return !found
		})
	}
	return found
}

// IsCall returns e as a call of the standard function with that local name, or nil.
func IsCall(e Expr, local string) *Call {
	if call, ok := e.(*Call); ok && call.Name.Local == local && call.Name.URI == FunctionNamespace {
		return call
	}
	return nil
}
