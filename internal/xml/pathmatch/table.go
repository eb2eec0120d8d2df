package pathmatch

import (
	"slices"

	"xmledge/internal/xml/tree"
)

// A Verdict says what the nodes of a path are to a route. Zero means that it is not yet known.
type Verdict uint8

// The bits of a Verdict.
const (
	Known Verdict = 1 << iota
	Ends          // the route ends at them
	Below         // it may end below them
)

// A Table has a route's verdicts on the paths of a summary, for the nodes of one depth to start from.
type Table struct {
	// Verdicts is indexed by path ID. Where it has zero, ask Judge.
	Verdicts []Verdict
	Summary  *tree.Summary
	Depth    int

	route  Route
	states []State
	judged []tree.PathID
}

// Aim prepares a table that judges each path when it is first asked about it. That suits a
// summary that still grows, and a depth that often changes: the cost is that of the paths met.
func (t *Table) Aim(r Route, summary *tree.Summary, depth int) {
	if t.route = r; t.Summary != summary || t.Depth != depth {
		for _, id := range t.judged {
			t.Verdicts[id] = 0
		}
		t.Summary, t.Depth, t.judged = summary, depth, t.judged[:0]
	}
	if missing := len(summary.Paths) - len(t.Verdicts); missing > 0 {
		t.Verdicts, t.states = append(t.Verdicts, make([]Verdict, missing)...), append(t.states, make([]State, missing)...)
	}
}

// Judge returns the verdict on a path that is not above the table's depth.
func (t *Table) Judge(p *tree.Path) Verdict {
	if known := t.Verdicts[p.ID]; known != 0 {
		return known
	}
	var s State
	if p.Depth == t.Depth {
		s = t.route.Advance(nil, p, nil)
	} else if t.Judge(p.Parent)&Below != 0 {
		s = t.route.Advance(&t.states[p.Parent.ID], p, nil)
	}
	verdict := Known
	if t.route.EndsAt(s) {
		verdict |= Ends
	}
	if t.route.GoesOn(s) {
		verdict |= Below
	}
	t.Verdicts[p.ID], t.states[p.ID], t.judged = verdict, s, append(t.judged, p.ID)
	return verdict
}

// Complete returns a table of every verdict, given the ends of a route in a summary that will not grow.
// It never changes, so it may be shared. It says Below only where a path below does end the route.
// Unless next is nil, it leaves out the ends from which that hop enters no path.
func Complete(summary *tree.Summary, depth int, ends []*tree.Path, next *Hop) *Table {
	t := &Table{Verdicts: slices.Repeat([]Verdict{Known}, len(summary.Paths)), Summary: summary, Depth: depth}
	for _, end := range ends {
		if next != nil && !slices.ContainsFunc(end.Children, next.Enters) {
			continue
		}
		t.Verdicts[end.ID] |= Ends
		for p := end.Parent; p != nil && t.Verdicts[p.ID]&Below == 0; p = p.Parent {
			t.Verdicts[p.ID] |= Below
		}
	}
	return t
}
