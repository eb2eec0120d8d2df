package plan

import (
	"math"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
)

// An ancestry remembers the states of the last target's ancestors, so that
// their predicates are evaluated once for all the targets below them.
type ancestry struct {
	document int64       // the ID of the one that the rest is about, or 0
	levels   []level     // from the node that the scan starts from, downward
	pending  []tree.Node // the ancestors not yet among the levels, upward
	resume   tree.Pos    // no result comes before this place
}

type level struct {
	at    tree.Pos
	state pathmatch.State
}

func (a *ancestry) reset() { a.document = 0 }

// enter moves a place in a piece past what is ruled out, and reports whether anything may be left.
func (a *ancestry) enter(p *piece, at *tree.Pos) bool {
	if doc := p.start.Document(); doc.ID != a.document {
		a.document, a.levels, a.resume = doc.ID, a.levels[:0], tree.Pos{}
	}
	a.ruledOut(p, at)
	return at.Index < p.start.Document().Outline.Blocks[p.number].Nodes
}

// ruledOut reports whether a place lies in an ancestor that failed, and moves it past that.
func (a *ancestry) ruledOut(p *piece, at *tree.Pos) bool {
	if !at.Before(a.resume) {
		return false
	}
	if at.Index = a.resume.Index; a.resume.Block > p.number {
		at.Index = math.MaxInt32
	}
	return true
}

// confirms reports whether the predicates let the route lead to a node on a target path.
func (w *walker) confirms(n tree.Node) bool {
	a, depth := &w.ancestry, n.Path().Depth-w.table.Depth
	for a.pending = append(a.pending[:0], n); depth > 0; depth-- {
		if n, _ = n.Parent(); depth <= len(a.levels) && a.levels[depth-1].at == n.Pos() {
			break
		}
		a.pending = append(a.pending, n)
	}
	a.levels = a.levels[:depth]
	for i := len(a.pending) - 1; ; i-- {
		var parent *pathmatch.State
		if len(a.levels) > 0 {
			parent = &a.levels[len(a.levels)-1].state
		}
		n := a.pending[i]
		s := w.route.Advance(parent, n.Path(), func(hop int) bool {
			// An ancestor was confirmed in its own turn, if it is a target.
			return (i == 0 || hop < len(w.route)-1) && w.passes(n, hop)
		})
		if a.levels = append(a.levels, level{n.Pos(), s}); i == 0 {
			return w.route.EndsAt(s)
		}
		if !w.route.GoesOn(s) {
			a.resume = n.End()
			return false
		}
	}
}
