package tables

import (
	"slices"

	"xmledge/internal/xml/tree"
)

// nesting says which paths are more of the records on another: those that nest in
// them, and roots that other documents wrap, as <testsuites> does <testsuite>.
type nesting struct {
	topOf  map[*tree.Path]*tree.Path
	joined map[*tree.Path][]*tree.Path // the inverse
}

func (n nesting) join(path, top *tree.Path) {
	n.topOf[path], n.joined[top] = top, append(n.joined[top], path)
}

// findNesting looks below some paths. Those that are given nest in any ancestor of their name.
func findNesting(tops []*tree.Path, given map[*tree.Path]bool) nesting {
	n, nearest := nesting{map[*tree.Path]*tree.Path{}, map[*tree.Path][]*tree.Path{}}, map[string]*tree.Path{}
	var top *tree.Path
	var visit func(*tree.Path)
	visit = func(path *tree.Path) {
		outer := nearest[path.Name.Local]
		switch {
		case given[path] && path != top:
			n.join(path, top)
		case outer == nil || !areAlike(path, outer):
		case n.topOf[outer] != nil:
			n.join(path, n.topOf[outer])
		default:
			n.join(path, outer)
		}
		nearest[path.Name.Local] = path
		for _, child := range path.Children {
			if child.Kind == tree.Element && child.Count > 0 {
				visit(child)
			}
		}
		nearest[path.Name.Local] = outer
	}
	for _, top = range tops {
		visit(top)
	}
	return n
}

// areAlike reports whether two paths have one name, and a field in common.
func areAlike(a, b *tree.Path) bool {
	if a.Name.Local != b.Name.Local || a.Name.Space != b.Name.Space {
		return false
	}
	fields := map[string]bool{}
	for _, child := range a.Children {
		fields[child.Step()] = fields[child.Step()] || isField(child)
	}
	return slices.ContainsFunc(b.Children, func(child *tree.Path) bool { return isField(child) && fields[child.Step()] })
}

// joinRoots joins each root with the one path on which other documents repeat its like, just below their own root.
func (n nesting) joinRoots(document *tree.Path) {
	wrapped := map[string][]*tree.Path{}
	for _, root := range document.Children {
		for _, child := range root.Children {
			if child.Kind == tree.Element && child.Count > 0 && n.topOf[child] == nil && child.Name.Local != root.Name.Local {
				wrapped[child.Name.Local] = append(wrapped[child.Name.Local], child)
			}
		}
	}
	for _, root := range document.Children {
		hosts := wrapped[root.Name.Local]
		// A wrapper that is wrapped itself stays apart, so that the joins make no circle.
		if len(hosts) == 1 && root.Count > 0 && areAlike(root, hosts[0]) && wrapped[hosts[0].Parent.Name.Local] == nil {
			for _, path := range append([]*tree.Path{root}, n.joined[root]...) {
				n.join(path, hosts[0])
			}
			delete(n.joined, root)
		}
	}
}
