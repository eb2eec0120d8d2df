// Package flatten runs an automaton against the path summary in place of the
// documents. Whatever _* or any other repeat stands for becomes a finite set of
// the paths that exist, recursive structures included.
//
// Going down, the summary is exact: a node on such a path, anywhere below the
// node that a match has reached, continues the match. It cannot tell whether a
// text test holds or where a reference leads, so a match stops at those nodes to
// look. The way from one stop to the next is a leg.
//
// An automaton and the summary come in, and legs go out. Start with Flat.
package flatten

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/regpath/internal/automaton"
)

// Graph is a summary, with the paths that references may lead to.
type Graph struct {
	*tree.Summary
	Referable Set
}

// Flat is an automaton against a Graph. It belongs to one goroutine at a time.
type Flat struct {
	Graph
	states  []automaton.State
	targets Set
	live    []Set  // by state: the paths from which a target can be reached
	lands   []bool // by state: a reference may lead to a live path in it

	legs     map[point]*Leg
	legStops int
}

// point is a state at a path.
type point struct {
	path  *tree.Path
	state int
}

// New flattens an automaton whose matches must end on one of the targets.
func New(g Graph, a *automaton.Automaton, targets Set) *Flat {
	f := &Flat{Graph: g, states: a.States, targets: targets, live: make([]Set, len(a.States)), lands: make([]bool, len(a.States))}
	for state := range f.live {
		f.live[state] = NewSet(g.Summary, nil)
	}
	var queue []point
	mark := func(path *tree.Path, states ...int) {
		for _, state := range states {
			if f.live[state].add(path.ID) && state != automaton.Start {
				queue = append(queue, point{path, state})
			}
		}
	}
	paths := targets.Paths(g.Summary)
	for state := range f.states {
		for i := 0; f.states[state].Accepts && i < len(paths); i++ {
			mark(paths[i], state)
		}
		for len(queue) > 0 {
			at := queue[len(queue)-1]
			queue = queue[:len(queue)-1]
			f.stepBack(at, mark)
		}
	}
	return f
}

// stepBack marks the points that one step leads from, to a live point.
func (f *Flat) stepBack(at point, mark func(*tree.Path, ...int)) {
	state := &f.states[at.state]
	switch {
	case state.Step.Kind == tree.Text:
		mark(at.path, state.Previous...)
	case state.Step.Reaches(at.path):
		mark(at.path.Parent, state.Previous...)
		if f.lands[at.state] || !f.Referable.Has(at.path.ID) {
			return
		}
		f.lands[at.state] = true
		for _, path := range f.Paths {
			if path != nil && path.Kind == tree.Attribute {
				mark(path, state.Previous...)
			}
		}
	}
}

// Sources returns the paths from which a match may start.
func (f *Flat) Sources() Set { return f.live[automaton.Start] }

// down visits the live points one child or attribute below a point.
func (f *Flat) down(at point, visit func(point)) {
	for _, next := range f.states[at.state].Next {
		for _, child := range at.path.Children {
			if f.live[next].Has(child.ID) && f.states[next].Step.Reaches(child) {
				visit(point{child, next})
			}
		}
	}
}

// looks returns the live states after a point that only a node's value can lead to.
func (f *Flat) looks(at point) (states []int) {
	for _, next := range f.states[at.state].Next {
		kind := f.states[next].Step.Kind
		if kind == tree.Text && f.live[next].Has(at.path.ID) || at.path.Kind == tree.Attribute && f.lands[next] {
			states = append(states, next)
		}
	}
	return states
}

func (f *Flat) ends(at point) bool { return f.states[at.state].Accepts && f.targets.Has(at.path.ID) }
