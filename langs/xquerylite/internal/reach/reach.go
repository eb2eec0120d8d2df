// Package reach finds what a query can read outside the subtree of its context
// node. A resolved module comes in, and out goes what it reads of that node's
// ancestors, so that a view can tell which rows a change leaves alone. Start at Around.
//
// The answer may name more than the query reads, but never less: whatever this
// package does not know makes the query unbounded.
package reach

import (
	"slices"

	"xmledge/internal/model/window"
	"xmledge/langs/xquerylite/internal/syntax"
)

// Around adds to ancestors what the module reads of any ancestor of its context node,
// by child and attribute steps. It reports whether the query reads nothing else outside
// that node's subtree, but for the ancestors' names and namespaces.
func Around(m *syntax.Module, ancestors *window.Need) bool {
	above := &place{need: ancestors}
	above.parent = above
	t := &tracer{above: above, variables: map[*syntax.Variable]nodes{}, places: map[*window.Need]*place{}}
	context := nodes{{place: &place{need: &window.Need{Whole: true}, parent: above}}}
	for _, g := range m.Globals {
		if t.unbounded = t.unbounded || g.Value == nil; !t.unbounded {
			t.bind(g.Var, t.trace(g.Value, context))
		}
	}
	t.trace(m.Body, context).needWhole()
	return !t.unbounded && !ancestors.Whole
}

// A tracer follows a query as the evaluator would, with places in place of nodes.
type tracer struct {
	above     *place // any ancestor
	variables map[*syntax.Variable]nodes
	places    map[*window.Need]*place
	unbounded bool
}

// trace notes what evaluating e reads, and returns where its own nodes may be.
func (t *tracer) trace(e syntax.Expr, focus nodes) nodes {
	switch e := e.(type) {
	case *syntax.VarRef:
		found, bound := t.variables[e.Var]
		t.unbounded = t.unbounded || !bound
		return found
	case *syntax.ContextItem:
		return focus
	case *syntax.Root:
		return t.ancestors(focus)
	case *syntax.Path:
		found := t.trace(e.From, focus)
		for _, step := range e.Steps {
			found = t.trace(step, found)
		}
		return found
	case *syntax.Step:
		return t.filter(t.step(focus, e), e.Predicates)
	case *syntax.Filter:
		return t.filter(t.trace(e.Base, focus), e.Predicates)
	case *syntax.Map:
		return t.trace(e.Right, t.trace(e.Left, focus))
	case *syntax.Sequence, *syntax.SetOperation:
		return t.operands(e, focus)
	case *syntax.Call:
		return t.call(e, focus)
	case *syntax.FLWOR:
		t.clauses(e.Clauses, focus)
		return t.trace(e.Return, focus)
	case *syntax.If:
		t.trace(e.Condition, focus)
		return t.trace(e.Then, focus).with(t.trace(e.Else, focus)...)
	case *syntax.Switch, *syntax.Treat:
		return t.operands(e, focus).needWhole()
	case *syntax.Quantified:
		t.clauses(e.Clauses, focus)
		t.trace(e.Satisfies, focus)
	case *syntax.Logic, *syntax.NodeComparison:
		t.operands(e, focus)
	case *syntax.Literal, *syntax.TextContent, *syntax.Range, *syntax.PositionRange, *syntax.Arithmetic, *syntax.Unary,
		*syntax.GeneralComparison, *syntax.ValueComparison, *syntax.InstanceOf, *syntax.Cast, *syntax.Constructor:
		t.operands(e, focus).needWhole()
	default:
		t.unbounded = true
	}
	return nil
}

func (t *tracer) operands(e syntax.Expr, focus nodes) (all nodes) {
	syntax.Operands(e, func(operand *syntax.Expr) { all = all.with(t.trace(*operand, focus)...) })
	return all
}

func (t *tracer) filter(found nodes, predicates []syntax.Expr) nodes {
	for _, predicate := range predicates {
		t.trace(predicate, found)
	}
	return found
}

func (t *tracer) bind(v *syntax.Variable, value nodes) {
	if t.variables[v] = value; v.Type != nil {
		value.needWhole() // The type may look inside a document node.
	}
}

func (t *tracer) clauses(clauses []syntax.Clause, focus nodes) {
	for _, clause := range clauses {
		for _, v := range clause.Binds() {
			t.variables[v] = nil
		}
		switch c := clause.(type) {
		case *syntax.For:
			t.bind(c.Var, t.trace(c.In, focus))
		case *syntax.Let:
			t.bind(c.Var, t.trace(c.Value, focus))
		case *syntax.Where:
			t.trace(c.Condition, focus)
		case *syntax.OrderBy, *syntax.Count:
			syntax.ClauseOperands(c, func(key *syntax.Expr) { t.trace(*key, focus).needWhole() })
		case *syntax.GroupBy:
			for _, key := range c.Keys {
				t.trace(key.From, focus).needWhole()
			}
			for _, other := range c.Others {
				t.bind(other.To, t.trace(other.From, focus))
			}
		default:
			t.unbounded = true
		}
	}
}

// nodes are the spots that an expression's nodes may be at. Nodes that the query made are at none.
type nodes []spot

func (n nodes) with(spots ...spot) nodes {
	n = slices.Clip(n)
	for _, s := range spots {
		if !slices.Contains(n, s) {
			n = append(n, s)
		}
	}
	return n
}

func (n nodes) needWhole() nodes {
	for _, s := range n {
		s.need.Whole = true
	}
	return n
}
