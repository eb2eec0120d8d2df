package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

func conjuncts(filters []syntax.Expr) (all []syntax.Expr) {
	for _, e := range filters {
		if both, ok := e.(*syntax.Logic); ok && both.Op == "and" {
			all = append(all, conjuncts([]syntax.Expr{both.Left, both.Right})...)
		} else {
			all = append(all, e)
		}
	}
	return all
}

// pairingsIn returns the comparisons that hold if a conjunct is true, each both ways round.
func pairingsIn(e syntax.Expr) []pairing {
	op, left, right, general := comparisonOf(e)
	pair := pairing{op: op, general: general, exact: true}
	if denied := syntax.IsCall(e, "not"); denied != nil {
		if op, left, right, general = comparisonOf(denied.Args[0]); op != xdm.Ne {
			left = nil
		}
		pair = pairing{op: xdm.Eq, general: general, orNone: true}
	} else if left == nil {
		left, right = alternatives(e, maxAlternatives)
		pair.op, pair.general = xdm.Eq, true
	}
	if items := requiredBy(e); items != nil {
		return pairingsWithin(items)
	}
	if left == nil || pair.op == xdm.Ne {
		return loosePairingsIn(e)
	}
	flipped := pair
	pair.key, pair.probe = left, right
	flipped.key, flipped.probe, flipped.op = right, left, pair.op.Flip()
	return []pairing{pair, flipped}
}

// loosePairingsIn returns the equalities that follow from "is", and from an "or" of equalities.
func loosePairingsIn(e syntax.Expr) (all []pairing) {
	const mostOperators, mostPairings = 3, 16
	if same, ok := e.(*syntax.NodeComparison); ok && same.Op == "is" {
		a := standardCall("generate-id", same.At, syntax.Traits{Result: syntax.Boolean}, same.Left)
		b := standardCall("generate-id", same.At, syntax.Traits{Result: syntax.Boolean}, same.Right)
		return []pairing{{key: a, probe: b, general: true}, {key: b, probe: a, general: true}}
	}
	either, ok := e.(*syntax.Logic)
	if !ok || either.Op != "or" || countOperators(either) > mostOperators {
		return nil
	}
	both := func(a, b syntax.Expr) syntax.Expr { return &syntax.Sequence{At: either.At, Items: []syntax.Expr{a, b}} }
	right := nestedPairings([]syntax.Expr{either.Right})
	for _, a := range nestedPairings([]syntax.Expr{either.Left}) {
		for _, b := range right {
			if a.op == xdm.Eq && b.op == xdm.Eq {
				all = append(all, pairing{key: both(a.key, b.key), probe: both(a.probe, b.probe), general: true})
			}
		}
	}
	return all[:min(len(all), mostPairings)]
}

func countOperators(e syntax.Expr) int {
	if logic, ok := e.(*syntax.Logic); ok {
		return 1 + countOperators(logic.Left) + countOperators(logic.Right)
	}
	return 0
}

// requiredBy returns what must not be empty if e is true, or nil.
func requiredBy(e syntax.Expr) syntax.Expr {
	switch e := e.(type) {
	case *syntax.Path, *syntax.Filter, *syntax.FLWOR:
		return e
	case *syntax.Quantified:
		if !e.Every {
			return &syntax.FLWOR{At: e.At, Clauses: e.Clauses, Return: e.Satisfies}
		}
	case *syntax.Call:
		if syntax.IsCall(e, "exists") != nil {
			return e.Args[0]
		}
	}
	op, left, right, _ := comparisonOf(e)
	if n, ok := syntax.IntegerValue(right); ok && syntax.IsCall(left, "count") != nil && !xdm.Holds(op, 0, n) {
		return left.(*syntax.Call).Args[0]
	}
	return nil
}

// pairingsWithin returns the comparisons that hold if e is not empty.
func pairingsWithin(e syntax.Expr) (all []pairing) {
	// Before returns the items that the nth predicate is applied to.
	inPredicates := func(predicates []syntax.Expr, before func(n int) syntax.Expr) {
		for n, predicate := range predicates[:min(len(predicates), maxHops)] {
			for _, pair := range nestedPairings([]syntax.Expr{predicate}) {
				if focusOf(pair.probe) == noFocus && !syntax.Positional(predicate) {
					pair.key = &syntax.Map{At: pair.key.Pos(), Left: before(n), Right: pair.key}
					all = append(all, pair)
				}
			}
		}
	}
	switch e := e.(type) {
	case *syntax.Path:
		for i, step := range e.Steps[:min(len(e.Steps), maxHops)] {
			if step, ok := step.(*syntax.Step); ok {
				inPredicates(step.Predicates, func(n int) syntax.Expr { return chain{e.From, e.Steps}.before(i, n) })
			}
		}
	case *syntax.Filter:
		inPredicates(e.Predicates, func(n int) syntax.Expr { return before(e, n) })
	case *syntax.FLWOR:
		l := leadOf(e.Clauses)
		for _, pair := range nestedPairings(l.requirements()) {
			if !l.isNeededBy(pair.probe) && pair.bindKey(l.binders) {
				all = append(all, pair)
			}
		}
	}
	return all[:min(len(all), 4*maxPairings)]
}

// nestedPairings returns those of filters that are themselves only a part of one.
func nestedPairings(filters []syntax.Expr) (all []pairing) {
	for _, e := range conjuncts(filters) {
		for _, pair := range pairingsIn(e) {
			if pair.exact = false; !pair.orNone {
				all = append(all, pair)
			}
		}
	}
	return all
}

func comparisonOf(e syntax.Expr) (op xdm.Comparison, left, right syntax.Expr, general bool) {
	switch e := e.(type) {
	case *syntax.GeneralComparison:
		return eval.Comparison(e.Op), e.Left, e.Right, true
	case *syntax.ValueComparison:
		return eval.Comparison(e.Op), e.Left, e.Right, false
	}
	return 0, nil, nil, false
}

// alternatives reads "a = x or b = x" as the sides of "(a, b) = x". For anything else they are nil.
func alternatives(e syntax.Expr, most int) (keys, shared syntax.Expr) {
	switch e := e.(type) {
	case *syntax.GeneralComparison:
		if e.Op == "=" {
			return e.Left, e.Right
		}
	case *syntax.Logic:
		if e.Op != "or" || most < 2 {
			break
		}
		a, x := alternatives(e.Left, most-1)
		b, y := alternatives(e.Right, most-1)
		if a == nil || b == nil {
			break
		}
		for _, sides := range [...][4]syntax.Expr{{a, x, b, y}, {a, x, y, b}, {x, a, b, y}, {x, a, y, b}} {
			if syntax.Format(sides[1]) == syntax.Format(sides[3]) && slices.Equal(syntax.FreeVariables(sides[1]), syntax.FreeVariables(sides[3])) {
				return &syntax.Sequence{At: e.At, Items: []syntax.Expr{sides[0], sides[2]}}, sides[1]
			}
		}
	}
	return nil, nil
}
