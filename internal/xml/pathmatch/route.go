// Package pathmatch matches steps such as a//b/@c against the paths of a summary, so that
// a node's path number tells whether the steps lead to it. Queries, the owner's rules and
// the windows of streams all use it.
//
// Start with Route. Advance follows one down a path, From gives all the paths that it
// leads to, and a Table keeps its verdicts for a scan to look up.
package pathmatch

import (
	"slices"

	"xmledge/internal/xml/tree"
)

// Axis is the direction of a Hop, as in XPath.
type Axis uint8

// The axes. Those from Parent on climb, and only From can follow them.
const (
	Child Axis = iota
	Descendant
	DescendantOrSelf
	Self
	Attribute
	Parent
	Ancestor
	AncestorOrSelf
)

// A Hop is a step without its predicates.
type Hop struct {
	Axis    Axis
	Accepts func(*tree.Path) bool
}

// Any accepts every path.
func Any(*tree.Path) bool { return true }

// Enters reports whether the hop leads from a path's parent to the path.
func (h Hop) Enters(p *tree.Path) bool {
	return h.Axis != Self && p.Kind != tree.Namespace && (h.Axis == Attribute) == (p.Kind == tree.Attribute) && h.Accepts(p)
}

// Stays reports whether the hop may lead from a node to itself without climbing.
func (h Hop) Stays() bool { return h.Axis == Self || h.Axis == DescendantOrSelf }

// IsDeep reports whether the hop goes down to any depth.
func (h Hop) IsDeep() bool { return h.Axis == Descendant || h.Axis == DescendantOrSelf }

// Climbs reports whether the hop goes up.
func (h Hop) Climbs() bool { return h.Axis >= Parent }

// A Route is a series of hops. If none climbs, the paths of two nodes tell whether
// it leads from one to the other. Otherwise they tell only where it can lead.
type Route []Hop

// Climbs reports whether any hop does.
func (r Route) Climbs() bool { return slices.ContainsFunc(r, Hop.Climbs) }

// IsDeep reports whether any hop is.
func (r Route) IsDeep() bool { return slices.ContainsFunc(r, Hop.IsDeep) }

// A State says how far a route has come at a node.
type State struct {
	// Bit i of here is set if the first i hops end at the node, and bit i of above
	// if they end at or above it and the next hop goes to any depth.
	here, above uint64
	rest        *State // for the hops after the first wordHops, if there are such
}

const wordHops = 63

// Advance returns a node's state, given its parent's. The node that the route starts from has
// no parent state. Passes, unless nil, is asked whether the node passes a hop's predicates.
func (r Route) Advance(parent *State, p *tree.Path, passes func(hop int) bool) State {
	if parent == nil {
		return r.advance(State{}, State{here: 1}, p, 0, passes)
	}
	return r.advance(*parent, State{above: parent.above}, p, 0, passes)
}

// advance completes s for the hops from first on.
func (r Route) advance(parent, s State, p *tree.Path, first int, passes func(hop int) bool) State {
	for i, h := range r[first:min(len(r), first+wordHops)] {
		bit := uint64(1) << i
		arrives := (parent.here|parent.above)&bit != 0 && h.Enters(p) || s.here&bit != 0 && h.Stays() && h.Accepts(p)
		if arrives && (passes == nil || passes(first+i)) {
			s.here |= bit << 1
		}
		if h.IsDeep() {
			s.above |= s.here & bit
		}
	}
	if len(r) > first+wordHops {
		var before State
		if parent.rest != nil {
			before = *parent.rest
		}
		s.rest = new(r.advance(before, State{here: s.here >> wordHops, above: before.above}, p, first+wordHops, passes))
	}
	return s
}

// EndsAt reports whether the whole route ends at the node with that state.
func (r Route) EndsAt(s State) bool {
	if s.rest != nil {
		return r[wordHops:].EndsAt(*s.rest)
	}
	return s.here>>len(r) != 0
}

// GoesOn reports whether the route may end below the node with that state.
func (r Route) GoesOn(s State) bool {
	return s.above != 0 || s.here&(1<<min(len(r), wordHops)-1) != 0 || s.rest != nil && r[wordHops:].GoesOn(*s.rest)
}

// Leads reports whether the route leads to a path from its ancestor at a depth.
func (r Route) Leads(depth int, p *tree.Path) bool {
	return p.Depth >= depth && (len(r) == 0 || r[len(r)-1].Accepts(p)) && r.EndsAt(r.stateAt(depth, p))
}

func (r Route) stateAt(depth int, p *tree.Path) State {
	if p.Depth == depth {
		return r.Advance(nil, p, nil)
	}
	parent := r.stateAt(depth, p.Parent)
	return r.Advance(&parent, p, nil)
}
