package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A Rule is the name of one way to change a query without changing its answer.
// The plan ends with the names of those that were applied.
type Rule string

// Rules lists every rule, in the order in which they are tried.
func Rules() (all []Rule) {
	for _, r := range rewrites {
		all = append(all, r.name)
	}
	all = append(all, hoistInvariant)
	for _, r := range operatorRules {
		all = append(all, r.name)
	}
	return append(all, clauseRules...)
}

// Applied lists the rules that have been applied so far.
func (p *Planner) Applied() []Rule {
	return slices.DeleteFunc(Rules(), func(r Rule) bool { return !p.applied[r] })
}

const (
	hoistInvariant Rule = "hoist-invariant"
	testBeforeLoop Rule = "test-before-loop"
	joinLoops      Rule = "join-loops"
	pushWhere      Rule = "push-where-into-scan"
	carryValues    Rule = "carry-values"
)

// clauseRules are those that Planner.Clauses applies.
var clauseRules = []Rule{testBeforeLoop, joinLoops, pushWhere, carryValues}

// A site is an expression that the rules are asked about.
type site struct {
	*Planner
	c    eval.Compiler
	expr syntax.Expr
	// filtered is set if the consumer filters the items, and hint then says how, if it can.
	filtered bool
	hint     hint
	scans    []*scan // that the rule has made to give the items
}

// An operatorRule compiles an operator in place of an expression, or returns nil.
type operatorRule struct {
	name  Rule
	apply func(*site) eval.Source
}

// operatorRules are tried in turn, and the first that applies wins. They compile operands by these
// same rules, so Go needs the list to be filled in by init.
var operatorRules []operatorRule

func init() {
	operatorRules = []operatorRule{
		{"gather-loop", (*site).gathered},
		{"select-by-counting", onFilter((*Planner).selectingFilter)},
		{"join-in-filter", onFilter((*Planner).joinedFilter)},
		{"push-filter-into-union", onFilter((*Planner).pushFilter)},
		{"join-in-step", onPath((*site).joinedSteps)},
		{"carry-past-reference", onPath((*site).lookedUp)},
		{"scan-path", onPath((*site).scannedSteps)},
		{"index-list", on((*Planner).membership)},
		{"push-comparison-into-scan", on((*Planner).pushComparison)},
		{"push-map-into-scan", on((*Planner).pushMap)},
		{"hash-node-set", on((*Planner).setOperation)},
		{"hash-index-of", onCall("index-of", (*Planner).indexOf)},
		{"count-by-position", onCall("count", (*Planner).countEarlier)},
		{"count-by-path", onCall("count", (*Planner).countAncestors)},
		{"count-by-scan", onCall("count", (*Planner).count)},
	}
}

func (s *site) compile() eval.Source {
	for _, rule := range operatorRules {
		if source := rule.apply(s); source != nil {
			s.applied[rule.name] = true
			return source
		}
	}
	return nil
}

// on makes a rule for one type of expression.
func on[E syntax.Expr](apply func(*Planner, eval.Compiler, E) eval.Source) func(*site) eval.Source {
	return func(s *site) eval.Source {
		if e, ok := s.expr.(E); ok {
			return apply(s.Planner, s.c, e)
		}
		return nil
	}
}

func onCall(name string, apply func(*Planner, eval.Compiler, *syntax.Call) eval.Source) func(*site) eval.Source {
	return func(s *site) eval.Source {
		if call := syntax.IsCall(s.expr, name); call != nil {
			return apply(s.Planner, s.c, call)
		}
		return nil
	}
}

// onFilter makes a rule for the filters that cannot be read as a path.
func onFilter(apply func(*Planner, eval.Compiler, *syntax.Filter) eval.Source) func(*site) eval.Source {
	return func(s *site) eval.Source {
		if e, ok := s.expr.(*syntax.Filter); ok && len(s.chain().steps) == 0 {
			return apply(s.Planner, s.c, e)
		}
		return nil
	}
}

// onPath makes a rule for whatever can be read as a path.
func onPath(apply func(*site, chain) eval.Source) func(*site) eval.Source {
	return func(s *site) eval.Source {
		if path := s.chain(); len(path.steps) > 0 {
			return apply(s, path)
		}
		return nil
	}
}

// chain reads the expression as a path. A variable is read as its value only if that helps a filter.
func (s *site) chain() chain {
	switch s.expr.(type) {
	case *syntax.Path, *syntax.Filter:
	default:
		if !s.filtered {
			return chain{from: s.expr}
		}
	}
	if s.hint != nil {
		return chainOf(s.c, s.expr).withStep(s.c)
	}
	return chainOf(s.c, s.expr)
}
