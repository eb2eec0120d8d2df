// Package automaton turns regular path expressions into automata, and compares their languages.
//
// Start with New.
package automaton

import (
	"math/big"
	"slices"

	"xmledge/langs/regpath/internal/syntax"
)

// Start is every automaton's first state.
const Start = 0

// Automaton is a position (Glushkov) automaton: it has a state for each step of
// its expression, entered by that step alone, and no empty moves.
type Automaton struct{ States []State }

// State is a state of an Automaton.
type State struct {
	Step     syntax.Step // unset for Start
	Next     []int
	Previous []int
	Accepts  bool
}

// New returns the automaton of an expression.
func New(e *syntax.Expr) *Automaton {
	b := &builder{states: []State{{}}, follow: []*big.Int{new(big.Int)}}
	whole := b.build(e)
	b.link([]int{Start}, whole.first)
	b.states[Start].Accepts = whole.empty
	for _, last := range whole.last {
		b.states[last].Accepts = true
	}
	for from, follow := range b.follow {
		for to := range follow.BitLen() {
			if follow.Bit(to) == 1 {
				b.states[from].Next = append(b.states[from].Next, to)
				b.states[to].Previous = append(b.states[to].Previous, from)
			}
		}
	}
	return &Automaton{b.states}
}

type builder struct {
	states []State
	follow []*big.Int // for each state, the set of those that may come next
}

// part is what the rest of an expression needs to know of a part of it.
type part struct {
	first, last []int
	empty       bool // it matches the empty path
}

func (b *builder) build(e *syntax.Expr) (p part) {
	switch e.Op {
	case syntax.Single:
		state := []int{len(b.states)}
		b.states, b.follow = append(b.states, State{Step: e.Step}), append(b.follow, new(big.Int))
		return part{first: state, last: state}
	case syntax.Sequence:
		p.empty = true
		for _, inner := range e.Parts {
			p = b.concatenate(p, b.build(inner))
		}
	case syntax.Choice:
		for _, inner := range e.Parts {
			next := b.build(inner)
			p = part{append(p.first, next.first...), append(p.last, next.last...), p.empty || next.empty}
		}
	default:
		if p = b.build(e.Parts[0]); e.Op != syntax.Optional {
			b.link(p.last, p.first)
		}
		p.empty = p.empty || e.Op != syntax.Plus
	}
	return p
}

func (b *builder) concatenate(left, right part) part {
	b.link(left.last, right.first)
	both := part{left.first, right.last, left.empty && right.empty}
	if left.empty {
		both.first = slices.Concat(left.first, right.first)
	}
	if right.empty {
		both.last = slices.Concat(left.last, right.last)
	}
	return both
}

func (b *builder) link(from, to []int) {
	var set big.Int
	for _, state := range to {
		set.SetBit(&set, state, 1)
	}
	for _, state := range from {
		b.follow[state].Or(b.follow[state], &set)
	}
}
