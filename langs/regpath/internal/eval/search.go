package eval

import (
	"context"
	"fmt"
	"iter"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// point is a match in progress: a node, and a state of a relation.
type point struct {
	node  tree.Node
	state int
}

// A relation is one conjunct's pairs of nodes, as a graph of points. Two nodes
// are a pair if moves lead from the first in state 0 to the second in a state
// that accepts.
type relation interface {
	// accepting has an entry for each state.
	accepting() []bool
	// moves visits the points one move on, and reports false as soon as visit does.
	moves(from point, visit func(point) bool) bool
}

// meter ends a run that is cancelled or outgrows its memory, by a tree.Fault.
type meter struct {
	ctx    context.Context
	budget int64
	ticks  uint
}

func (m *meter) tick() {
	if m.ticks++; m.ticks%256 == 0 {
		m.check()
	}
}

func (m *meter) check() {
	if m.ctx.Err() != nil {
		panic(tree.Fault{Err: context.Cause(m.ctx)})
	}
}

func (m *meter) hold(bytes int64, what string) {
	if bytes > m.budget {
		panic(tree.Fault{Err: fmt.Errorf("%s would go over the memory limit of %d MB for a query: narrow the query, or %w", what, m.budget>>20, langs.ErrMemory)})
	}
}

// search goes through a relation, visiting each point once. It is not re-entrant.
type search struct {
	relation
	*meter
	accepts []bool
	visited []nodeSet // by state
	touched []int     // the states whose sets are not empty
	later   []point
	depth   int
	found   func(tree.Node) bool
	visitor func(point) bool // s.visit, bound once
}

func newSearch(r relation, m *meter) *search {
	s := &search{relation: r, meter: m, accepts: r.accepting()}
	s.visited, s.visitor = make([]nodeSet, len(s.accepts)), s.visit
	return s
}

// targets returns the nodes that any of the sources is paired with.
func (s *search) targets(sources iter.Seq[tree.Node]) *nodeSet {
	targets := new(nodeSet)
	s.begin(func(n tree.Node) bool {
		targets.add(n)
		return true
	})
	for source := range sources {
		s.from(source)
	}
	return targets
}

// leadsTo reports whether a source is paired with a node that passes a test.
func (s *search) leadsTo(source tree.Node, passes func(tree.Node) bool) bool {
	s.begin(func(n tree.Node) bool { return !passes(n) })
	return !s.from(source)
}

func (s *search) begin(found func(tree.Node) bool) {
	for _, state := range s.touched {
		s.visited[state].reset()
	}
	s.found, s.touched, s.later = found, s.touched[:0], s.later[:0]
}

// from passes a source's targets to found, and reports false as soon as that does.
func (s *search) from(source tree.Node) bool {
	s.tick()
	if s.accepts[0] && !s.found(source) {
		return false
	}
	for next := (point{source, 0}); s.moves(next, s.visitor); {
		last := len(s.later) - 1
		if last < 0 {
			return true
		}
		next, s.later = s.later[last], s.later[:last]
	}
	return false
}

// maxDepth bounds the stack. Up to it, a point is followed while its block is at hand.
const maxDepth = 200

func (s *search) visit(at point) bool {
	s.tick()
	visited := &s.visited[at.state]
	if len(visited.few) == 0 {
		s.touched = append(s.touched, at.state)
	}
	switch {
	case !visited.add(at.node):
		return true
	case s.accepts[at.state] && !s.found(at.node):
		return false
	case s.depth == maxDepth:
		s.later = append(s.later, at)
		return true
	}
	s.depth++
	more := s.moves(at, s.visitor)
	s.depth--
	return more
}
