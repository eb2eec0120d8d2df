package eval

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

// An Item is a node or an atomic value. Unlike an xdm.Item it holds a node
// without allocating. The zero Item stands for the empty sequence.
type Item struct {
	Node tree.Node
	Atom xdm.Atomic
}

// ItemOf converts an xdm.Item, or nil.
func ItemOf(item xdm.Item) Item {
	if node, ok := item.(tree.Node); ok {
		return Item{Node: node}
	}
	atom, _ := item.(xdm.Atomic)
	return Item{Atom: atom}
}

// IsNode reports whether the item is a node.
func (i Item) IsNode() bool { return i.Node.Valid() }

// IsEmpty reports whether there is no item.
func (i Item) IsEmpty() bool { return i.Atom == nil && !i.Node.Valid() }

// Boxed is the reverse of ItemOf.
func (i Item) Boxed() xdm.Item {
	if i.IsNode() {
		return i.Node
	}
	return i.Atom
}

// Atomized returns the typed value, or nil if there is no item.
func (i Item) Atomized() xdm.Atomic {
	switch {
	case !i.IsNode():
		return i.Atom
	case isUntyped(i.Node):
		return xdm.Untyped(i.Node.String())
	}
	return xdm.String(i.Node.String())
}

func isUntyped(n tree.Node) bool {
	kind := n.Kind()
	return kind != tree.Comment && kind != tree.Instruction
}

// String returns the string value.
func (i Item) String() string {
	switch {
	case i.IsNode():
		return i.Node.String()
	case i.Atom == nil:
		return ""
	}
	return i.Atom.String()
}

func (i Item) typeName() string { return xdm.TypeName(i.Boxed()) }

func boolean(b bool) Item { return Item{Atom: xdm.Boolean(b)} }

func integer(n int) Item { return Item{Atom: xdm.Integer(n)} }
