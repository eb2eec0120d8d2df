package search

import (
	"math"
	"slices"
	"sort"

	"xmledge/internal/xml/tree"
)

// A stretch is the nodes from one place in a document up to another.
type stretch struct{ from, to tree.Pos }

// A Scope is disjoint subtrees of a document, in document order.
type Scope []stretch

// Everything returns the scope of a whole document.
func Everything() Scope { return Scope{{to: tree.Pos{Block: math.MaxInt32}}} }

// Subtrees returns the scope of some nodes of one document. It sorts them.
func Subtrees(nodes []tree.Node) Scope {
	slices.SortFunc(nodes, tree.Node.Compare)
	var scope Scope
	for _, node := range nodes {
		if !scope.contains(node.Pos()) {
			scope = append(scope, stretch{node.Pos(), node.End()})
		}
	}
	return scope
}

func (s Scope) after(at tree.Pos) Scope {
	return s[sort.Search(len(s), func(i int) bool { return at.Before(s[i].to) }):]
}

func (s Scope) contains(at tree.Pos) bool {
	s = s.after(at)
	return len(s) > 0 && !at.Before(s[0].from)
}

func (s Scope) touches(block int32) bool {
	s = s.after(tree.Pos{Block: block})
	return len(s) > 0 && s[0].from.Block <= block
}
