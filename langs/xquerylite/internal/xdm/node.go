package xdm

import (
	"fmt"
	"strings"

	"xmledge/internal/xml/tree"
)

// AnyNode is node().
type AnyNode struct{}

func (AnyNode) String() string { return "node()" }

func (AnyNode) Matches(item Item) bool {
	_, ok := item.(tree.Node)
	return ok
}

// A NodeKind is a kind test without a name, such as element().
type NodeKind tree.Kind

func (k NodeKind) Matches(item Item) bool {
	node, ok := item.(tree.Node)
	return ok && node.Kind() == tree.Kind(k)
}

func (k NodeKind) String() string {
	name := tree.Kind(k).String()
	if name == "document" {
		name = "document-node"
	}
	return name + "()"
}

// Atomize returns the typed value of an item, and nil for nil.
func Atomize(item Item) Atomic {
	node, ok := item.(tree.Node)
	if !ok {
		value, _ := item.(Atomic)
		return value
	}
	if kind := node.Kind(); kind == tree.Comment || kind == tree.Instruction {
		return String(node.String())
	}
	return Untyped(node.String())
}

// TypeName names the type of an item, or of nil, for a message.
func TypeName(item Item) string {
	switch v := item.(type) {
	case Atomic:
		return v.Type().String()
	case tree.Node:
		return NodeKind(v.Kind()).String()
	}
	return "an empty sequence"
}

// Identity returns a name that no other node has.
func Identity(n tree.Node) string {
	key := n.Key()
	return strings.Replace(fmt.Sprintf("d%db%dn%d", key.Document, key.Block, key.Index), "-", "m", 1)
}
