// Package window cuts a stream of XML tokens into range windows: one for each
// element that a query ranges over, holding only the values that the query
// reads, those of the enclosing elements included.
//
// A Pass numbers each path once. For each query a Cutter decides, once for each
// path, what becomes of the nodes on it, so a token costs a look-up whatever the
// query. A window is a tree in memory, on which the ordinary evaluator runs.
//
// Start with Shape, which says what a query reads.
package window

import (
	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
)

// A Test says whether the nodes on a path pass a step.
type Test func(*tree.Path) bool

// A Shape says where a query's windows open in a stream, and what they must hold.
type Shape struct {
	Source string
	// Steps lead from the document to the windows. With none, each document is a window.
	Steps pathmatch.Route
	// Need is what the query reads at and below a window.
	Need Need
	// Enclosing is what it reads at and below a window's ancestors.
	Enclosing []*Enclosing
	// Ordered gives windows in document order, and those within another in its
	// tree. Otherwise each is given as soon as it has closed.
	Ordered bool
}

// A Need is what is read of a node, besides its name and its place.
type Need struct {
	Whole    bool
	Branches []*Branch
}

// A Branch is a step from a node, and what is read of the nodes that it leads to.
type Branch struct {
	Reach Reach
	Test  Test
	// Label is the step as the query wrote it. Branches of one Need differ in Reach, Label or First.
	Label string
	Named bool // it leads to the elements of one name
	First bool // only the first such node is read
	Need
}

// Reach is where a Branch looks.
type Reach uint8

// The reaches.
const (
	Attributes Reach = iota
	Children
	Descendants
)

// Enclosing is what is read of those ancestors of a window that pass Test.
type Enclosing struct {
	Level int // 1 for the parent, and so on; 0 for all
	Test  Test
	Label string
	Need
}

// Branch returns n's branch that is like b, and adds b if there is none.
func (n *Need) Branch(b Branch) *Branch {
	for _, known := range n.Branches {
		if known.Reach == b.Reach && known.Label == b.Label && known.First == b.First {
			return known
		}
	}
	n.Branches = append(n.Branches, &b)
	return &b
}

// Leaves describes what is read, as paths that begin with from.
func (n *Need) Leaves(from string) (leaves []string) {
	if n.Whole {
		return []string{from}
	}
	for _, b := range n.Branches {
		path := from + [...]string{Attributes: "/@", Children: "/", Descendants: "//"}[b.Reach] + b.Label
		if b.First {
			path += "[1]"
		}
		below := b.Leaves(path)
		if below == nil {
			below = []string{path + " (no value)"}
		}
		leaves = append(leaves, below...)
	}
	return leaves
}
