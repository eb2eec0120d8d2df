package xdm

import (
	"fmt"
	"strings"

	"xmledge/internal/xml/tree"
)

// AnyNode is node().
type AnyNode struct{}

func (AnyNode) String() string { return "node()" }

func (AnyNode) Matches(item Item) bool { return item.IsNode() }

// A NodeKind is a kind test without a name, such as element().
type NodeKind tree.Kind

func (k NodeKind) Matches(item Item) bool { return item.IsNode() && item.Node.Kind() == tree.Kind(k) }

func (k NodeKind) String() string {
	name := tree.Kind(k).String()
	if name == "document" {
		name = "document-node"
	}
	return name + "()"
}

// Identity returns a name that no other node has.
func Identity(n tree.Node) string {
	key := n.Key()
	return strings.Replace(fmt.Sprintf("d%db%dn%d", key.Document, key.Block, key.Index), "-", "m", 1)
}
