// Package rewrite finds the places in a query that a view can answer.
//
// A mapping takes each variable of the view to one of the query. It must pass
// three filters, cheapest first: the view's tree fits there; each of the query's
// expressions matches a sample word of the view's; their languages are equal.
// The filters are applied conjunct by conjunct as a mapping grows, so that one
// bad conjunct rules out all the mappings that hold it.
//
// Two parsed queries come in, and the mappings between them go out. Start with Mappings.
package rewrite

import (
	"slices"

	"xmledge/langs/regpath/internal/automaton"
	"xmledge/langs/regpath/internal/syntax"
)

// Mapping gives the query's variable for each of the view's, by Number.
type Mapping []*syntax.Variable

// maxWork bounds the search for one view's mappings, to some milliseconds.
const maxWork = 500_000

// Mappings returns the mappings of a view into a query, or those found before
// the work ran out.
func Mappings(view, query *syntax.Query) []Mapping {
	s := newSearch(view, query)
	return s.mappings(s.equivalent)
}

// A filter says whether the conjunct that leads to a variable of the view may
// stand for the one that leads to a variable of the query.
type filter func(ofView, ofQuery *syntax.Variable) bool

type search struct {
	view, query *syntax.Query
	work        automaton.Work
	automata    map[*syntax.Expr]*automaton.Automaton
	heights     map[*syntax.Variable]int
}

func newSearch(view, query *syntax.Query) *search {
	s := &search{view, query, maxWork, map[*syntax.Expr]*automaton.Automaton{}, map[*syntax.Variable]int{}}
	for _, v := range slices.Backward(slices.Concat(view.Variables[1:], query.Variables[1:])) {
		s.heights[v.Parent] = max(s.heights[v.Parent], s.heights[v]+1)
	}
	return s
}

func (s *search) mappings(passes filter) (found []Mapping) {
	passes = remembered(passes)
	var extend func(Mapping)
	extend = func(m Mapping) {
		if len(m) == len(s.view.Variables) {
			found = append(found, slices.Clone(m))
			return
		}
		next, choices := s.view.Variables[len(m)], s.query.Variables
		if len(m) > 0 {
			choices = m[next.Parent.Number].Children
		}
		for _, choice := range choices {
			if s.work.Spend(1+len(m)) && !slices.Contains(m, choice) && s.fits(next, choice) && (len(m) == 0 || passes(next, choice)) {
				extend(append(m, choice))
			}
		}
	}
	extend(nil)
	return found
}

func remembered(passes filter) filter {
	known := map[[2]*syntax.Variable]bool{}
	return func(ofView, ofQuery *syntax.Variable) bool {
		key := [2]*syntax.Variable{ofView, ofQuery}
		if _, tried := known[key]; !tried {
			known[key] = passes(ofView, ofQuery)
		}
		return known[key]
	}
}

// fits is the first filter.
func (s *search) fits(ofView, ofQuery *syntax.Variable) bool {
	return s.heights[ofView] <= s.heights[ofQuery] && len(ofView.Children) <= len(ofQuery.Children)
}

// sampled is the second filter.
func (s *search) sampled(ofView, ofQuery *syntax.Variable) bool {
	viewPath, queryPath := s.paths(ofView, ofQuery)
	return s.automaton(queryPath).Matches(automaton.Sample(viewPath), &s.work)
}

// equivalent is the second filter and then the third.
func (s *search) equivalent(ofView, ofQuery *syntax.Variable) bool {
	viewPath, queryPath := s.paths(ofView, ofQuery)
	return s.sampled(ofView, ofQuery) && automaton.Equivalent(s.automaton(viewPath), s.automaton(queryPath), &s.work)
}

// paths returns what two conjuncts are compared by. Where it makes no difference
// to the query where its paths start, x (_*.a) y is the same as x (a) y.
func (s *search) paths(ofView, ofQuery *syntax.Variable) (viewPath, queryPath *syntax.Expr) {
	if s.query.HidesRoot() && ofQuery.Parent == s.query.Root() {
		return syntax.Anywhere(ofView.Path), syntax.Anywhere(ofQuery.Path)
	}
	return ofView.Path, ofQuery.Path
}

func (s *search) automaton(e *syntax.Expr) *automaton.Automaton {
	if s.automata[e] == nil {
		s.automata[e] = automaton.New(e)
		for _, state := range s.automata[e].States {
			s.work.Spend(1 + len(state.Next))
		}
	}
	return s.automata[e]
}
