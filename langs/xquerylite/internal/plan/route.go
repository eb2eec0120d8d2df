package plan

import (
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A route is a series of downward steps without their predicates. Whether it
// leads from one node to another follows from their paths alone. That of a
// condition may also climb, and then says only where it can lead.
type route []hop

// maxHops lets a state have a bit for each hop of a route, and one more.
const maxHops = 31

type hop struct {
	axis  syntax.Axis
	tests []*eval.NodeTest // any of them
}

// hopOf converts a downward step, or a union of child steps without predicates.
func hopOf(e syntax.Expr) (h hop, predicates []syntax.Expr, ok bool) {
	switch e := e.(type) {
	case *syntax.Step:
		tests, predicates := testsOf(e)
		return hop{e.Axis, tests}, predicates, e.Axis <= syntax.Attribute && e.Test.Element == nil
	case *syntax.SetOperation:
		h = hop{syntax.Child, childTests(e)}
		return h, nil, h.tests != nil
	case *syntax.Filter:
		if union, isUnion := e.Base.(*syntax.SetOperation); isUnion && !slices.ContainsFunc(e.Predicates, syntax.Positional) {
			h, _, ok = hopOf(union)
			return h, e.Predicates, ok
		}
	}
	return hop{}, nil, false
}

// hopsOf is hopOf for a condition. It also takes a step that climbs, or that goes to siblings by way of their parent.
func hopsOf(e syntax.Expr) (r route, predicates []syntax.Expr, ok bool) {
	h, predicates, ok := hopOf(e)
	step, isStep := e.(*syntax.Step)
	switch {
	case ok || !isStep || step.Test.Element != nil:
		return route{h}, predicates, ok
	case step.Axis == syntax.FollowingSibling || step.Axis == syntax.PrecedingSibling:
		return route{{syntax.Parent, []*eval.NodeTest{eval.CompileTest(&anyNode)}}, {syntax.Child, h.tests}}, predicates, true
	}
	return route{h}, predicates, h.climbs()
}

var anyNode = syntax.NodeTest{Kind: syntax.AnyNode, Name: syntax.Name{Local: "*"}, AnyNamespace: true}

// childTests returns the tests of a union such as (a | b | c), and nil for anything else.
func childTests(e syntax.Expr) []*eval.NodeTest {
	switch e := e.(type) {
	case *syntax.SetOperation:
		if left, right := childTests(e.Left), childTests(e.Right); e.Op == "union" && left != nil && right != nil {
			return append(left, right...)
		}
	case *syntax.Path:
		if step, ok := e.Steps[0].(*syntax.Step); ok && isFocus(e.From) && len(e.Steps) == 1 && step.Axis == syntax.Child && len(step.Predicates) == 0 && step.Test.Element == nil {
			return []*eval.NodeTest{eval.CompileTest(&step.Test)}
		}
	}
	return nil
}

func (h hop) accepts(p *tree.Path) bool {
	for _, test := range h.tests {
		if test.MatchesPath(p) {
			return true
		}
	}
	return false
}

// reaches reports whether the hop's axis leads from a path's parent to the path.
func (h hop) reaches(p *tree.Path) bool {
	return h.axis != syntax.Self && p.Kind != tree.Namespace && (h.axis == syntax.Attribute) == (p.Kind == tree.Attribute)
}

func (h hop) stays() bool { return h.axis == syntax.Self || h.axis == syntax.DescendantOrSelf }

func (h hop) isDeep() bool { return h.axis == syntax.Descendant || h.axis == syntax.DescendantOrSelf }

func (h hop) climbs() bool {
	return h.axis == syntax.Parent || h.axis == syntax.Ancestor || h.axis == syntax.AncestorOrSelf
}

func (r route) climbs() bool { return slices.ContainsFunc(r, hop.climbs) }

// with returns a longer route that shares no memory with r.
func (r route) with(more ...hop) route { return slices.Concat(r, more) }

// from returns the distinct paths that the hop leads to from some paths.
func (h hop) from(paths []*tree.Path) (found []*tree.Path) {
	if h.climbs() {
		return h.above(paths)
	}
	opened := map[*tree.Path]bool{}
	for pending := slices.Clone(paths); len(pending) > 0; {
		p := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; opened[p] {
			continue
		}
		opened[p] = true
		if h.stays() && h.accepts(p) {
			found = append(found, p)
		}
		for _, child := range p.Children {
			if h.reaches(child) && h.accepts(child) {
				found = append(found, child)
			}
			if h.isDeep() && child.Kind == tree.Element {
				pending = append(pending, child)
			}
		}
	}
	return distinct(found)
}

func (h hop) above(paths []*tree.Path) (found []*tree.Path) {
	seen := map[*tree.Path]bool{}
	for _, p := range paths {
		if h.axis != syntax.AncestorOrSelf {
			p = p.Parent
		}
		for ; p != nil && !seen[p]; p = p.Parent {
			if seen[p] = true; h.accepts(p) {
				found = append(found, p)
			}
			if h.axis == syntax.Parent {
				break
			}
		}
	}
	return distinct(found)
}

// leadingTo drops those of some paths from which the route leads to none of its ends, where that is quick to tell.
func (r route) leadingTo(ends, paths []*tree.Path) []*tree.Path {
	if r.climbs() || slices.ContainsFunc(r, hop.isDeep) {
		return paths
	}
	starts := slices.Clone(ends)
	for _, h := range r {
		for i := 0; i < len(starts) && !h.stays(); i++ {
			starts[i] = starts[i].Parent
		}
	}
	return starts
}

func distinct(paths []*tree.Path) []*tree.Path {
	slices.SortFunc(paths, func(a, b *tree.Path) int { return int(a.ID) - int(b.ID) })
	return slices.Compact(paths)
}

// isSingle reports whether the route leads from any one stored node of some
// paths to at most one element or attribute.
func (r route) isSingle(paths []*tree.Path) bool {
	for _, h := range r {
		paths = h.from(paths)
		parents := map[*tree.Path]bool{}
		for _, p := range paths {
			if h.isDeep() || h.climbs() || !h.stays() && (p.Repeats && p.Kind != tree.Text || parents[p.Parent]) {
				return false
			}
			parents[p.Parent] = true
		}
	}
	return true
}

// A state says how far a route has come at a node. Bit i of here is set if the
// first i hops end at the node; of above, if they end at or above it and the
// next hop goes to any depth.
type state struct{ here, above uint32 }

// advance returns a node's state, given its parent's and whether it passes each
// hop's predicates. The node that the route starts from has no parent state.
func (r route) advance(parent *state, p *tree.Path, passes func(hop int) bool) (s state) {
	if parent == nil {
		s.here = 1
	} else {
		s.above = parent.above
	}
	for i, h := range r {
		bit := uint32(1) << i
		arrives := parent != nil && (parent.here|parent.above)&bit != 0 && h.reaches(p) || s.here&bit != 0 && h.stays()
		if arrives && h.accepts(p) && (passes == nil || passes(i)) {
			s.here |= bit << 1
		}
		if h.isDeep() {
			s.above |= s.here & bit
		}
	}
	return s
}

// endsAt reports whether the whole route ends at the node.
func (r route) endsAt(s state) bool { return s.here>>len(r) != 0 }

// goesOn reports whether the route may end below the node.
func (r route) goesOn(s state) bool { return s.above != 0 || s.here&(1<<len(r)-1) != 0 }
