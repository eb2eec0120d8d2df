package eval

import (
	"iter"

	"xmledge/internal/model/refs"
	"xmledge/internal/xml/tree"
	"xmledge/langs/regpath/internal/automaton"
)

// walk is the relation that takes every step in the documents themselves.
type walk struct {
	states     []automaton.State
	references *refs.Resolver
}

func (w walk) accepting() []bool {
	accepts := make([]bool, len(w.states))
	for i, state := range w.states {
		accepts[i] = state.Accepts
	}
	return accepts
}

func (w walk) moves(from point, visit func(point) bool) bool {
	n, next := from.node, w.states[from.state].Next
	if len(next) == 0 {
		return true
	}
	if !w.look(n, next, visit) {
		return false
	}
	if w.takes(next, tree.Attribute) {
		for attribute := range n.Attributes() {
			if !w.enter(attribute, next, visit) {
				return false
			}
		}
	}
	if n.Kind() != tree.Attribute && w.takes(next, tree.Element) {
		for child := range n.Children() {
			if !w.enter(child, next, visit) {
				return false
			}
		}
	}
	return true
}

func (w walk) takes(states []int, kind tree.Kind) bool {
	for _, state := range states {
		if w.states[state].Step.Kind == kind {
			return true
		}
	}
	return false
}

// enter visits n in each of the states whose step leads to it.
func (w walk) enter(n tree.Node, states []int, visit func(point) bool) bool {
	path := n.Path()
	for _, state := range states {
		if w.states[state].Step.Reaches(path) && !visit(point{n, state}) {
			return false
		}
	}
	return true
}

// look takes the steps into the states that depend on n's value: text tests, and references.
func (w walk) look(n tree.Node, states []int, visit func(point) bool) bool {
	for _, state := range states {
		if step := &w.states[state].Step; step.Kind == tree.Text && hasText(n, step.Value) && !visit(point{n, state}) {
			return false
		}
	}
	if w.takes(states, tree.Element) && n.Kind() == tree.Attribute {
		for _, target := range w.references.Targets(n) {
			if !w.enter(target, states, visit) {
				return false
			}
		}
	}
	return true
}

// hasText reports whether n's space-normalised value is the text. It reads no
// more of a large element than it must.
func hasText(n tree.Node, text string) bool {
	m := textMatch{rest: text}
	if next := n.Record().Next; next >= 0 && next-n.Pos().Index <= 8 {
		return m.read(n.String()) && m.rest == ""
	}
	for piece := range n.Texts() {
		if !m.read(piece) {
			return false
		}
	}
	return m.rest == ""
}

type textMatch struct {
	rest          string
	begun, spaced bool
}

func (m *textMatch) read(piece string) bool {
	for i := range len(piece) {
		if tree.IsBlank(piece[i : i+1]) {
			m.spaced = m.begun
		} else if m.spaced && !m.take(' ') || !m.take(piece[i]) {
			return false
		}
	}
	return true
}

func (m *textMatch) take(c byte) bool {
	if m.rest == "" || m.rest[0] != c {
		return false
	}
	*m = textMatch{rest: m.rest[1:], begun: true}
	return true
}

// selfAndElements yields a node and the elements below it.
func selfAndElements(top tree.Node) iter.Seq[tree.Node] {
	return func(yield func(tree.Node) bool) {
		if !yield(top) {
			return
		}
		for n := range top.Descendants() {
			if n.Kind() == tree.Element && !yield(n) {
				return
			}
		}
	}
}
