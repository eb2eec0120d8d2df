// Package fragments sees a document as a tree of its meaningful units.
//
// The fragments are the elements that the owner's rules name. In a kind of
// document that no rule touches, they are the elements that repeat. What is left
// is the fragment of level 0, which the root element stands for. Each of several roots is one.
//
// Like the methods of nodes, those here panic with a tree.Fault if the store
// cannot be read.
//
// Rules and a node come in, and the fragments around it go out. Start with Map.
package fragments

import (
	"fmt"
	"slices"
	"strings"

	"xmledge/internal/model/rules"
	"xmledge/internal/xml/tree"
)

// Map knows which paths of one summary are fragments. It belongs to one goroutine at a time.
type Map struct {
	rules *rules.Rules
	paths map[*tree.Path]role // filled for one root element's paths at a time
}

type role struct {
	fragment bool
	holds    bool        // some path below it is a fragment
	declared *rules.Type // nil for a fragment that no rule names
}

// New returns a Map by some rules, which may be nil.
func New(declared *rules.Rules) *Map { return &Map{declared, map[*tree.Path]role{}} }

func (m *Map) role(path *tree.Path) role {
	if path.Kind != tree.Element {
		return role{holds: path.Kind == tree.DocumentNode}
	}
	if _, known := m.paths[path]; !known {
		root := path
		for root.Depth > 1 {
			root = root.Parent
		}
		m.survey(root)
	}
	return m.paths[path]
}

func (m *Map) survey(root *tree.Path) {
	paths, ruled := []*tree.Path{root}, false
	for i := 0; i < len(paths); i++ {
		declared := m.declared(paths[i])
		m.paths[paths[i]], ruled = role{declared: declared}, ruled || declared != nil
		for _, child := range paths[i].Children {
			if child.Kind == tree.Element {
				paths = append(paths, child)
			}
		}
	}
	for _, path := range slices.Backward(paths) {
		r := m.paths[path]
		r.fragment = r.declared != nil || !ruled && path.Repeats || path == root
		m.paths[path] = r
		if parent := m.paths[path.Parent]; path != root && (r.fragment || r.holds) {
			parent.holds = true
			m.paths[path.Parent] = parent
		}
	}
}

// declared returns the first type whose rule names a path, or nil.
func (m *Map) declared(path *tree.Path) *rules.Type {
	for _, t := range m.rules.Types() {
		if t.Pattern.Matches(path) {
			return t
		}
	}
	return nil
}

// Around returns the fragment that a node is, or lies in. For the document, and
// what stands beside the root elements, that is the next of those, or else the last.
func (m *Map) Around(node tree.Node) tree.Node {
	for at, ok := node, true; ok; at, ok = at.Parent() {
		if m.role(at.Path()).fragment {
			return at
		}
	}
	root, ok := m.among(node, true, forward)
	if !ok {
		root, _ = m.among(node, true, backward)
	}
	return root
}

// Type returns a fragment's type: the name from its rule, or else its element's.
// The rule is nil if there is none.
func (m *Map) Type(fragment tree.Node) (name string, rule *rules.Type) {
	if rule = m.role(fragment.Path()).declared; rule != nil {
		return rule.Name, rule
	}
	return fragment.Name().Local, nil
}

// Level returns how many fragments lie around a fragment.
func (m *Map) Level(fragment tree.Node) (level int) {
	for path := fragment.Path().Parent; path != nil; path = path.Parent {
		if m.role(path).fragment {
			level++
		}
	}
	return level
}

// Move is a step from one fragment to another.
type Move string

// The moves.
const (
	Parent     Move = "parent"
	Previous   Move = "previous"
	Next       Move = "next"
	FirstChild Move = "first-child"
)

// Moves returns the names of all the moves.
func Moves() []string {
	return []string{string(Parent), string(Previous), string(Next), string(FirstChild)}
}

// Check refuses a name that is no move.
func (m Move) Check() error {
	if !slices.Contains(Moves(), string(m)) {
		return fmt.Errorf("unknown move %q: choose from %s", m, strings.Join(Moves(), ", "))
	}
	return nil
}

// Go returns the fragment that a move leads to, if there is one. Previous and
// Next stay among the fragments with one parent. From a node that is not itself
// a fragment they start at the one around it, which is also its Parent.
func (m *Map) Go(from tree.Node, move Move) (tree.Node, bool) {
	switch move {
	case Previous:
		return m.beside(m.Around(from), backward)
	case Next:
		return m.beside(m.Around(from), forward)
	case FirstChild:
		if from.Kind() == tree.DocumentNode {
			from = m.Around(from)
		}
		return m.below(from, forward)
	}
	parent, ok := from.Parent()
	if !ok || parent.Kind() == tree.DocumentNode {
		return tree.Node{}, false
	}
	return m.Around(parent), true
}

// direction is a way through a node's children.
type direction struct {
	first, next func(tree.Node) (tree.Node, bool)
}

var (
	forward  = direction{tree.Node.FirstChild, tree.Node.NextSibling}
	backward = direction{tree.Node.LastChild, tree.Node.PreviousSibling}
)

// below returns the first of the outermost fragments below a node.
func (m *Map) below(node tree.Node, d direction) (tree.Node, bool) {
	if !m.role(node.Path()).holds {
		return tree.Node{}, false
	}
	child, ok := d.first(node)
	return m.among(child, ok, d)
}

// among returns the first outermost fragment at or below a node or its further siblings.
func (m *Map) among(node tree.Node, ok bool, d direction) (tree.Node, bool) {
	for ; ok; node, ok = d.next(node) {
		if m.role(node.Path()).fragment {
			return node, true
		}
		if found, ok := m.below(node, d); ok {
			return found, true
		}
	}
	return tree.Node{}, false
}

func (m *Map) beside(fragment tree.Node, d direction) (tree.Node, bool) {
	for at := fragment; ; {
		sibling, ok := d.next(at)
		if found, ok := m.among(sibling, ok, d); ok {
			return found, true
		}
		if at, ok = at.Parent(); !ok || m.role(at.Path()).fragment {
			return tree.Node{}, false
		}
	}
}
