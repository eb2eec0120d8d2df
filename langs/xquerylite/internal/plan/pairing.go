package plan

import (
	"cmp"
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A pairing is a comparison, "key op probe", that must hold if some filter does.
type pairing struct {
	key, probe syntax.Expr
	op         xdm.Comparison
	general    bool
	filter     syntax.Expr
	exact      bool // the filter says no more than this
	orNone     bool // it also holds if either side is empty
}

const (
	// maxAlternatives is the longest run of "or" that is read as one comparison.
	maxAlternatives = 8
	// maxPairings is the most that one join chooses among.
	maxPairings = 3
)

// findJoin returns a join on the pairings that the filters imply for the items, or nil.
func findJoin(items syntax.Expr, s subject, filters []syntax.Expr) *join {
	j := &join{items: items, subject: s, needs: eval.Needs{Whole: []*syntax.Variable{s.variable}}}
	var direct, linked []pairing
	for _, filter := range conjuncts(filters) {
		for _, pair := range pairingsIn(filter) {
			if pair.filter = filter; !pair.bindKey(s.later) {
				continue
			}
			if j.pays(pair) {
				direct = append(direct, pair)
			} else if pair.link(s, filters) && j.pays(pair) {
				linked = append(linked, pair)
			}
		}
	}
	isEquality := func(pair pairing) bool { return pair.op == xdm.Eq }
	if len(linked) > 0 && !slices.ContainsFunc(direct, isEquality) {
		direct = append(linked[:1], direct...)
	}
	slices.SortStableFunc(direct, func(a, b pairing) int { return cmp.Compare(a.rank(), b.rank()) })
	for _, pair := range direct {
		// A further key must not make the table depend on more.
		if len(j.pairings) == 0 || len(j.pairings) < maxPairings && areAmong(j.inputs(pair).locals, j.inputs(j.pairings[0]).locals) {
			j.pairings = append(j.pairings, pair)
		}
	}
	if j.pairings == nil {
		return nil
	}
	return j
}

// answered returns the filter that the table usually answers by itself, or nil.
func (j *join) answered() syntax.Expr {
	if j.pairings[0].exact {
		return j.pairings[0].filter
	}
	return nil
}

// rank is lower for the pairings that are likely to leave fewer items.
func (pair pairing) rank() int {
	switch {
	case pair.op != xdm.Eq:
		return 2
	case pair.orNone:
		return 1
	}
	return 0
}

// inputs returns those of the items and their keys.
func (j *join) inputs(pair pairing) inputs {
	in := inputsOf(j.items)
	for _, v := range localsOf(pair.key) {
		if v != j.subject.variable && !slices.Contains(in.locals, v) {
			in.locals = append(in.locals, v)
		}
	}
	return in
}

// pays reports whether the key is one of an item alone, and the probe may change while the items and their keys do not.
func (j *join) pays(pair pairing) bool {
	s, keyLocals := j.subject, localsOf(pair.key)
	if _, isConstant := eval.Constant(pair.probe); isConstant || !s.isKnown(pair.probe) {
		return false
	}
	if s.variable == nil && syntax.FocusOf(pair.key) != syntax.FocusItem || s.variable != nil && (!slices.Contains(keyLocals, s.variable) || focusOf(pair.key) != noFocus) {
		return false
	}
	if slices.ContainsFunc(keyLocals, func(v *syntax.Variable) bool { return s.unbound[v] && v != s.variable }) {
		return false
	}
	fixed := j.inputs(pair)
	varies := focusOf(pair.probe) == wholeFocus || !areAmong(localsOf(pair.probe), fixed.locals)
	return varies && fixed.focus != wholeFocus && isBounded(j.items) && isBounded(pair.key) && !syntax.Constructs(j.items) && !syntax.Constructs(pair.key)
}

// bindKey puts the clauses whose variables the key needs into it. It fails if
// one loops over something that cannot belong to the item.
func (pair *pairing) bindKey(binders []syntax.Clause) bool {
	needed := neededFor(localsOf(pair.key), binders)
	for _, clause := range needed {
		if loop, ok := clause.(*syntax.For); ok {
			if pair.exact = false; pair.orNone || focusOf(loop.In) != wholeFocus && len(localsOf(loop.In)) == 0 {
				return false
			}
		}
	}
	if needed != nil {
		pair.key = &syntax.FLWOR{At: pair.key.Pos(), Clauses: needed, Return: pair.key}
	}
	return true
}

// link makes an equality's probe, which needs later loops, run those loops itself,
// under the filters that tie them to the earlier ones. The loop between then visits
// only the items that have a partner, and the order of the tuples stays as written.
func (pair *pairing) link(s subject, filters []syntax.Expr) bool {
	if pair.op != xdm.Eq || pair.orNone || neededFor(localsOf(pair.probe), s.later) == nil {
		return false
	}
	probe := &syntax.FLWOR{At: pair.probe.Pos(), Clauses: neededFor(localsOf(pair.probe), s.later), Return: pair.probe}
	variables, left := localsOf(pair.probe), conjuncts(filters)
	var kept []syntax.Clause
	for i := 0; i < len(left); i++ {
		own := localsOf(left[i])
		touches := slices.ContainsFunc(neededFor(own, s.later), func(c syntax.Clause) bool { return slices.Contains(probe.Clauses, c) })
		if touches && s.isKnown(&syntax.FLWOR{Clauses: neededFor(own, s.later), Return: left[i]}) {
			variables, kept = append(variables, own...), append(kept, &syntax.Where{At: left[i].Pos(), Condition: left[i]})
			probe.Clauses, left, i = neededFor(variables, s.later), slices.Delete(left, i, i+1), -1
		}
	}
	probe.Clauses = append(probe.Clauses, kept...)
	pair.probe, pair.exact = probe, false
	return isBounded(probe)
}
