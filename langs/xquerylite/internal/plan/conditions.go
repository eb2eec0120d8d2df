package plan

import (
	"maps"
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A condition is something that must lie within a node, or one of its ancestors, for it to satisfy a
// predicate, and that an index can look for. A nil condition says nothing.
// It has parts, or else it is a leaf, which tests one node.
type condition struct {
	parts  []*condition
	either bool // one of the parts is enough

	route   route // from the node to the tested node
	test    valueTest
	op      xdm.Comparison
	operand syntax.Expr // what the tested node is compared with
	flags   string      // of a pattern
	loose   bool        // the test is of the value in lower case, or with its space normalised
	origin  syntax.Expr // for Explain
}

// A valueTest says how a tested node's value relates to the operand.
type valueTest uint8

const (
	anyValue valueTest = iota
	untypedCompared
	stringCompared  // through string(), so that no tested node is the same as ""
	looselyCompared // through lower-case() or normalize-space(), which leave the words as they are
	numberCompared
	startsWith
	contains
	matches
)

func allOf(parts ...*condition) *condition {
	all := &condition{}
	for _, part := range parts {
		if part != nil && part.parts != nil && !part.either {
			all.parts = append(all.parts, part.parts...)
		} else if part != nil {
			all.parts = append(all.parts, part)
		}
	}
	switch len(all.parts) {
	case 0:
		return nil
	case 1:
		return all.parts[0]
	}
	return all
}

func eitherOf(a, b *condition) *condition {
	switch {
	case a == nil || b == nil:
		return nil
	case a.either:
		a.parts = append(a.parts, b)
		return a
	}
	return &condition{parts: []*condition{a, b}, either: true}
}

// implied returns what must hold if e is true.
func (s subject) implied(e syntax.Expr) *condition {
	switch e := e.(type) {
	case *syntax.Logic:
		if e.Op == "and" {
			return allOf(s.implied(e.Left), s.implied(e.Right))
		}
		return eitherOf(s.implied(e.Left), s.implied(e.Right))
	case *syntax.GeneralComparison:
		return s.comparison(e, e.Op, e.Left, e.Right)
	case *syntax.ValueComparison:
		return s.comparison(e, e.Op, e.Left, e.Right)
	case *syntax.Quantified:
		if !e.Every {
			return s.satisfied(e.Clauses)
		}
	case *syntax.Call:
		return s.call(e)
	case *syntax.VarRef:
		if value := s.valueOf(e); value != e && syntax.ShapeOf(value).Has(syntax.Boolean) && s.mayFollow(value) {
			s.followed++
			return s.implied(value)
		}
	}
	return s.leaf(e, condition{origin: e})
}

// satisfied returns what must hold if the clauses of a "some" give a tuple.
func (s subject) satisfied(clauses []syntax.Clause) *condition {
	loop := clauses[0].(*syntax.For)
	if l := leadOf(clauses[1:]); s.isKnown(loop.In) && l.binders == nil {
		return s.with(loop.Var, loop.In).impliedByAll(l.filters)
	}
	exists := s.leaf(loop.In, condition{origin: loop.In})
	steps, ok := s.stepsTo(loop.In)
	_, reached, whole := s.along(steps)
	if !ok || !whole || loop.Var.Type != nil {
		return exists
	}
	each, l := subjectOf(clauses)
	for _, clause := range clauses {
		for _, v := range clause.Binds() {
			each.unbound[v] = true
		}
	}
	maps.Copy(each.unbound, s.unbound)
	each.standIns, each.followed = s.standIns, s.followed
	each.route, each.unfocused = reached, s.unfocused || s.variable == nil
	return allOf(each.impliedByAll(l.requirements()), exists)
}

func (s subject) call(e *syntax.Call) *condition {
	switch {
	case e.Declared != nil:
		return s.within(e)
	case syntax.IsCall(e, "boolean") != nil:
		return s.implied(e.Args[0])
	case syntax.IsCall(e, "exists") != nil:
		return s.leaf(e.Args[0], condition{origin: e.Args[0]})
	case syntax.IsCall(e, "not") != nil:
		return s.denied(e.Args[0])
	case len(e.Args) < 2 || s.operand(e.Args[1]) == nil:
	case syntax.IsCall(e, "matches") != nil:
		if len(e.Args) == 2 {
			return s.stringLeaf(e, condition{test: matches})
		} else if flags, ok := e.Args[2].(*syntax.Literal); ok {
			return s.stringLeaf(e, condition{test: matches, flags: flags.Text})
		}
	case len(e.Args) > 2:
	case syntax.IsCall(e, "starts-with") != nil:
		return s.stringLeaf(e, condition{test: startsWith})
	case syntax.IsCall(e, "contains") != nil, syntax.IsCall(e, "ends-with") != nil, syntax.IsCall(e, "contains-token") != nil:
		return s.stringLeaf(e, condition{test: contains})
	}
	return nil
}

// within returns what a declared function's body implies for an argument that lies along a route from the subject.
func (s subject) within(call *syntax.Call) *condition {
	if !s.mayFollow(call.Declared.Body) {
		return nil
	}
	inner := subject{unbound: map[*syntax.Variable]bool{}, standIns: map[*syntax.Variable]syntax.Expr{}, unfocused: true, followed: s.followed + 1}
	for i, param := range call.Declared.Params {
		// A declared atomic type would convert the argument, though a literal only to an equal value.
		inner.unbound[param] = true
		_, isLiteral := call.Args[i].(*syntax.Literal)
		unconverted := param.Type == nil || param.Type.Atomic == nil
		if operand := s.operand(call.Args[i]); operand != nil && (unconverted || isLiteral && param.Type.Atomic.Local != "float") {
			inner.standIns[param] = operand
		} else if steps, ok := s.stepsTo(call.Args[i]); ok && unconverted && inner.variable == nil {
			if _, reached, whole := s.along(steps); whole {
				inner.variable, inner.route = param, reached
			}
		}
	}
	if inner.variable == nil {
		return nil
	}
	return inner.implied(call.Declared.Body)
}

func (s subject) stringLeaf(e *syntax.Call, pattern condition) *condition {
	pattern.operand, pattern.origin = s.operand(e.Args[1]), e
	return s.partLeaf(e.Args[0], pattern)
}

func (s subject) partLeaf(whole syntax.Expr, pattern condition) *condition {
	nodes, how := unwrap(s.valueOf(whole))
	if pattern.loose = how == looselyCompared; how == numberCompared {
		return nil
	}
	return s.leaf(nodes, pattern)
}

// denied returns what must hold if e is false.
func (s subject) denied(e syntax.Expr) *condition {
	if call := syntax.IsCall(e, "not"); call != nil {
		return s.implied(call.Args[0])
	}
	if call := syntax.IsCall(e, "empty"); call != nil {
		return s.leaf(call.Args[0], condition{origin: call.Args[0]})
	}
	return nil
}

func (s subject) comparison(e syntax.Expr, op syntax.Op, left, right syntax.Expr) *condition {
	side := func(op xdm.Comparison, operand, other syntax.Expr) *condition {
		operand, known := s.valueOf(operand), s.operand(other)
		nodes, how := unwrap(operand)
		switch counted := syntax.IsCall(operand, "count"); {
		case counted != nil:
			if n, ok := syntax.IntegerValue(other); ok && !xdm.Holds(op, 0, n) {
				return s.leaf(counted.Args[0], condition{origin: counted.Args[0]})
			}
		case op == xdm.Eq && cutsUp(operand) && known != nil:
			return s.partLeaf(operand.(*syntax.Call).Args[0], condition{test: contains, operand: known, origin: e})
		case op != xdm.Ne && known != nil:
			return s.leaf(nodes, condition{test: how, op: op, operand: known, origin: e})
		case how == untypedCompared:
			return s.leaf(nodes, condition{origin: nodes})
		}
		return nil
	}
	return allOf(side(eval.Comparison(op), left, right), side(eval.Comparison(op).Flip(), right, left))
}

// leaf returns what must hold if a node of e exists and is as the pattern says.
func (s subject) leaf(e syntax.Expr, pattern condition) *condition {
	steps, ok := s.stepsTo(e)
	if !ok {
		return s.leafAmong(partsOf(e), pattern)
	}
	passed, reached, whole := s.along(steps)
	if pattern.route = reached; !whole {
		if pattern.test != anyValue && pattern.test != untypedCompared {
			return nil
		}
		pattern.test, pattern.operand, pattern.origin = anyValue, nil, e
	}
	if pattern.test != anyValue && pattern.test != untypedCompared {
		// These may hold with no node at all, as only the operand's value tells.
		return &pattern
	}
	if (len(reached) == 0 || reached.Climbs()) && pattern.test == anyValue {
		return passed
	}
	return allOf(passed, &pattern)
}

func (s subject) leafAmong(parts []syntax.Expr, pattern condition) (any *condition) {
	for i, part := range parts {
		if i == 0 {
			any = s.leaf(part, pattern)
		} else {
			any = eitherOf(any, s.leaf(part, pattern))
		}
	}
	return any
}

// along follows steps from the subject for as long as a route can, and
// returns what their predicates imply, and the route so far.
func (s subject) along(steps []syntax.Expr) (passed *condition, reached route, whole bool) {
	reached = s.route
	for _, step := range steps {
		hops, predicates, ok := hopsOf(step)
		if !ok || len(reached) >= maxHops {
			return passed, reached, false
		}
		reached = slices.Concat(reached, hops)
		passed = allOf(passed, subject{route: reached, unbound: s.unbound, standIns: s.standIns, followed: s.followed}.impliedByAll(predicates))
	}
	return passed, reached, true
}

// impliedByAll returns what must hold of a node that passes the predicates.
func (s subject) impliedByAll(predicates []syntax.Expr) (all *condition) {
	for _, predicate := range predicates {
		all = allOf(all, s.implied(predicate))
	}
	return all
}

// excludedBy returns what must hold of a node that fails any of the predicates.
func excludedBy(predicates []syntax.Expr) (any *condition) {
	for i, predicate := range predicates {
		if denied := (subject{}).denied(predicate); i == 0 {
			any = denied
		} else {
			any = eitherOf(any, denied)
		}
	}
	return any
}

func isFocus(e syntax.Expr) bool {
	item, ok := e.(*syntax.ContextItem)
	return ok && item.Inner
}

// selfStep returns self::node() with a filter's predicates.
func selfStep(e *syntax.Filter) *syntax.Step {
	return &syntax.Step{At: e.At, Axis: syntax.Self, Test: anyNode, Predicates: e.Predicates}
}
