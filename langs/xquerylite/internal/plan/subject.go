package plan

import (
	"maps"

	"xmledge/langs/xquerylite/internal/syntax"
)

// A subject is the node that an expression speaks of.
type subject struct {
	variable *syntax.Variable // nil for the context item
	route    route            // to it, from the node that the condition is for
	// unbound are the variables that have no value yet when the index is asked.
	unbound map[*syntax.Variable]bool
	later   []syntax.Clause // that bind some of them
	// standIns are known expressions whose items include those of some unbound variables.
	standIns map[*syntax.Variable]syntax.Expr
	followed int // how many variables' values and functions' bodies led here
	// unfocused is set if the focus is not at hand then either, though the subject is a variable.
	unfocused bool
}

func (s subject) at(r route) subject {
	s.route = r
	return s
}

// sourceOf returns what an unbound variable's items are taken from, or nil.
func (s subject) sourceOf(v *syntax.Variable) syntax.Expr {
	for _, clause := range s.later {
		if loop, ok := clause.(*syntax.For); ok && loop.Var == v {
			return loop.In
		}
	}
	return v.Value
}

// with adds an unbound variable that takes its items from a known expression.
func (s subject) with(v *syntax.Variable, standIn syntax.Expr) subject {
	unbound, standIns := map[*syntax.Variable]bool{v: true}, map[*syntax.Variable]syntax.Expr{v: standIn}
	maps.Copy(unbound, s.unbound)
	maps.Copy(standIns, s.standIns)
	s.unbound, s.standIns = unbound, standIns
	return s
}

// valueOf returns what a later let binds e to, if e is its variable, and otherwise e.
func (s subject) valueOf(e syntax.Expr) syntax.Expr {
	if ref, ok := e.(*syntax.VarRef); ok && s.variable != nil && s.unbound[ref.Var] && ref.Var.Value != nil {
		return ref.Var.Value
	}
	return e
}

// mayFollow reports whether to look into a definition. One may use another twice, so without a bound this could take exponential time.
func (s subject) mayFollow(definition syntax.Expr) bool {
	const deepest, largest = 2, 100
	size := 0
	syntax.Walk(definition, func(syntax.Expr) bool {
		size++
		return size <= largest
	})
	return s.followed < deepest && size <= largest
}

// operand returns a known expression that has all of e's items, or nil.
func (s subject) operand(e syntax.Expr) syntax.Expr {
	if ref, ok := e.(*syntax.VarRef); ok && s.standIns[ref.Var] != nil {
		return s.standIns[ref.Var]
	}
	if s.isKnown(e) {
		return e
	}
	return nil
}

// isKnown reports whether e can be evaluated before any subject is at hand.
func (s subject) isKnown(e syntax.Expr) bool {
	if (s.variable == nil || s.unfocused) && focusOf(e) != noFocus || syntax.Constructs(e) {
		return false
	}
	for _, v := range syntax.FreeVariables(e) {
		if s.unbound[v] {
			return false
		}
	}
	return true
}

// stepsTo returns the steps that lead from the subject to e's nodes, if e is such a path.
func (s subject) stepsTo(e syntax.Expr) (steps []syntax.Expr, ok bool) {
	switch e := e.(type) {
	case *syntax.ContextItem:
		return nil, e.Inner && s.variable == nil
	case *syntax.VarRef:
		if s.variable != nil && s.unbound[e.Var] && s.sourceOf(e.Var) != nil {
			return s.stepsTo(s.sourceOf(e.Var))
		}
		return nil, e.Var == s.variable
	case *syntax.Filter:
		steps, ok = s.stepsTo(e.Base)
		return append(steps[:len(steps):len(steps)], selfStep(e)), ok
	case *syntax.Path:
		steps, ok = s.stepsTo(e.From)
		return append(steps[:len(steps):len(steps)], e.Steps...), ok
	}
	return nil, false
}
