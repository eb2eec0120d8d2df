package pathmatch

import (
	"slices"

	"xmledge/internal/xml/tree"
)

// From returns the paths, in the order of their IDs, that the hop leads to from some distinct paths.
func (h Hop) From(paths []*tree.Path) (found []*tree.Path) {
	if h.Climbs() {
		return h.above(paths)
	}
	var opened map[*tree.Path]bool // needed only where one start may lie below another
	if h.IsDeep() && len(paths) > 1 {
		opened = map[*tree.Path]bool{}
	}
	for pending := slices.Clone(paths); len(pending) > 0; {
		p := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; opened[p] {
			continue
		}
		if opened != nil {
			opened[p] = true
		}
		if h.Stays() && h.Accepts(p) {
			found = append(found, p)
		}
		for _, child := range p.Children {
			if h.Enters(child) {
				found = append(found, child)
			}
			if h.IsDeep() && child.Kind == tree.Element {
				pending = append(pending, child)
			}
		}
	}
	return Distinct(found)
}

func (h Hop) above(paths []*tree.Path) (found []*tree.Path) {
	seen := map[*tree.Path]bool{}
	for _, p := range paths {
		if h.Axis != AncestorOrSelf {
			p = p.Parent
		}
		for ; p != nil && !seen[p]; p = p.Parent {
			if seen[p] = true; h.Accepts(p) {
				found = append(found, p)
			}
			if h.Axis == Parent {
				break
			}
		}
	}
	return Distinct(found)
}

// From is Hop.From for each hop in turn.
func (r Route) From(paths ...*tree.Path) []*tree.Path {
	for _, h := range r {
		paths = h.From(paths)
	}
	return paths
}

// FromDepth is From for all the paths of a depth.
func (r Route) FromDepth(summary *tree.Summary, depth int) []*tree.Path {
	if depth == 0 {
		return r.From(summary.Root())
	}
	return r.From(slices.DeleteFunc(slices.Clone(summary.Paths), func(p *tree.Path) bool { return p == nil || p.Depth != depth })...)
}

// Distinct sorts paths by ID, in place, and drops repeats.
func Distinct(paths []*tree.Path) []*tree.Path {
	slices.SortFunc(paths, func(a, b *tree.Path) int { return int(a.ID) - int(b.ID) })
	return slices.Compact(paths)
}

// Starts drops those of some paths from which the route leads to none of its ends, where that is quick to tell.
func (r Route) Starts(paths, ends []*tree.Path) []*tree.Path {
	if r.Climbs() || r.IsDeep() {
		return paths
	}
	starts := slices.Clone(ends)
	for _, h := range r {
		for i := 0; i < len(starts) && !h.Stays(); i++ {
			starts[i] = starts[i].Parent
		}
	}
	return starts
}

// IsSingle reports whether the route leads from any one stored node of some
// paths to at most one element or attribute.
func (r Route) IsSingle(paths []*tree.Path) bool {
	if r.Climbs() || r.IsDeep() {
		return false
	}
	for _, h := range r {
		paths = h.From(paths)
		parents := map[*tree.Path]bool{}
		for _, p := range paths {
			if !h.Stays() && (p.Repeats && p.Kind != tree.Text || parents[p.Parent]) {
				return false
			}
			parents[p.Parent] = true
		}
	}
	return true
}
