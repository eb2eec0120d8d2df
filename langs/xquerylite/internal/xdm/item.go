// Package xdm holds the values of XQuery-lite: items, sequences and their
// types, with the casts, comparisons and arithmetic that the standard defines.
//
// Values come in, and values or an *Error with the standard's code go out. Start with Item and
// Atomic.
package xdm

import "xmledge/internal/xml/tree"

// An Item is a node or an atomic value, as the evaluator, the planner, the function library and
// the host all pass it. It holds a node without allocating. The zero Item stands for the empty sequence.
type Item struct {
	Node tree.Node
	Atom Atomic
}

// IsNode reports whether the item is a node.
func (i Item) IsNode() bool { return i.Node.Valid() }

// IsEmpty reports whether there is no item.
func (i Item) IsEmpty() bool { return i.Atom == nil && !i.Node.Valid() }

// IsUntypedNode reports whether the item is a node whose typed value is untyped text.
func (i Item) IsUntypedNode() bool {
	if !i.IsNode() {
		return false
	}
	kind := i.Node.Kind()
	return kind != tree.Comment && kind != tree.Instruction
}

// Atomized returns the typed value, or nil if there is no item.
func (i Item) Atomized() Atomic {
	switch {
	case !i.IsNode():
		return i.Atom
	case i.IsUntypedNode():
		return Untyped(i.Node.String())
	}
	return String(i.Node.String())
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

// TypeName names the item's type, for a message.
func (i Item) TypeName() string {
	switch {
	case i.IsNode():
		return NodeKind(i.Node.Kind()).String()
	case i.Atom == nil:
		return "an empty sequence"
	}
	return i.Atom.Type().String()
}
