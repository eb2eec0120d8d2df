package automaton

import (
	"encoding/binary"
	"slices"

	"xmledge/langs/regpath/internal/syntax"
)

// A word is a list of steps, read as letters: _ is the letter for a name that no
// step mentions, and a name without a prefix the letter for any other prefix.
// The steps of two automata so give one letter for each class of edges that the
// two can tell apart.

// Sample returns a word that an expression matches.
func Sample(e *syntax.Expr) (word []syntax.Step) {
	switch e.Op {
	case syntax.Single:
		return []syntax.Step{e.Step}
	case syntax.Choice:
		return Sample(e.Parts[0])
	}
	for _, part := range e.Parts {
		word = append(word, Sample(part)...)
	}
	return word
}

// Work is how many more moves may be tried. Below 0, it has run out.
type Work int

// Spend takes some moves, and reports whether there were enough.
func (w *Work) Spend(moves int) bool {
	*w -= Work(moves)
	return *w >= 0
}

// Matches reports whether a accepts a word. It is false once the work runs out.
func (a *Automaton) Matches(word []syntax.Step, work *Work) bool {
	states := []int{Start}
	for _, letter := range word {
		if states = a.move(states, letter, work); *work < 0 {
			return false
		}
	}
	return a.accepts(states)
}

func (a *Automaton) move(states []int, letter syntax.Step, work *Work) (after []int) {
	for _, state := range states {
		work.Spend(1 + len(a.States[state].Next))
		for _, next := range a.States[state].Next {
			if a.States[next].Step.Covers(letter) {
				after = append(after, next)
			}
		}
	}
	slices.Sort(after)
	return slices.Compact(after)
}

func (a *Automaton) accepts(states []int) bool {
	return slices.ContainsFunc(states, func(state int) bool { return a.States[state].Accepts })
}

// Equivalent reports whether two automata accept the same words. It makes them
// deterministic side by side, which may take exponential work: it is false once
// the work runs out.
func Equivalent(a, b *Automaton, work *Work) bool {
	letters, seen := alphabet(a, b), map[string]bool{}
	for queue := []subsets{{[]int{Start}, []int{Start}}}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if a.accepts(at.a) != b.accepts(at.b) {
			return false
		}
		for _, letter := range letters {
			next := subsets{a.move(at.a, letter, work), b.move(at.b, letter, work)}
			if !work.Spend(1) {
				return false
			}
			if key := next.key(); !seen[key] {
				seen[key], queue = true, append(queue, next)
			}
		}
	}
	return true
}

// subsets are the states of two automata after one word.
type subsets struct{ a, b []int }

func (s subsets) key() string {
	key := binary.AppendUvarint(nil, uint64(len(s.a)))
	for _, state := range slices.Concat(s.a, s.b) {
		key = binary.AppendUvarint(key, uint64(state))
	}
	return string(key)
}

func alphabet(a, b *Automaton) (letters []syntax.Step) {
	seen := map[syntax.Step]bool{}
	for _, state := range slices.Concat(a.States[1:], b.States[1:]) {
		if !seen[state.Step] {
			seen[state.Step], letters = true, append(letters, state.Step)
		}
	}
	return letters
}
