package eval

import (
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A NodeTest is a compiled name test or kind test.
type NodeTest struct {
	kinds              uint8 // a bit for each tree.Kind
	local              string
	spaces             []string
	anyLocal, anySpace bool
	element            *NodeTest // what a document's one element must pass
}

func treeKind(kind syntax.NodeKind) tree.Kind {
	return [...]tree.Kind{
		syntax.DocumentNode: tree.DocumentNode, syntax.ElementNode: tree.Element, syntax.AttributeNode: tree.Attribute,
		syntax.TextNode: tree.Text, syntax.CommentNode: tree.Comment, syntax.InstructionNode: tree.Instruction,
	}[kind]
}

// CompileTest compiles a resolved test.
func CompileTest(t *syntax.NodeTest) *NodeTest {
	test := &NodeTest{kinds: 1 << treeKind(t.Kind), local: t.Name.Local, spaces: t.Name.Spaces(), anyLocal: t.Name.Local == "*", anySpace: t.AnyNamespace}
	if t.Kind == syntax.AnyNode {
		test.kinds = ^uint8(1 << tree.Namespace)
	}
	if t.Element != nil {
		test.element = CompileTest(t.Element)
	}
	return test
}

// MatchesPath reports whether the nodes on a path pass. For document-node(element(...)) it says only that they may.
func (t *NodeTest) MatchesPath(p *tree.Path) bool {
	return t.kinds>>p.Kind&1 != 0 && (t.anyLocal || p.Name.Local == t.local) && (t.anySpace || slices.Contains(t.spaces, p.Name.Space))
}

// Matches reports whether a node passes.
func (t *NodeTest) Matches(n tree.Node) bool {
	return t.MatchesPath(n.Path()) && (t.element == nil || t.element.isOnlyElementOf(n))
}

func (t *NodeTest) isOnlyElementOf(document tree.Node) bool {
	elements := 0
	for child := range document.Children() {
		switch child.Kind() {
		case tree.Text:
			return false
		case tree.Element:
			if elements++; !t.Matches(child) {
				return false
			}
		}
	}
	return elements == 1
}

// matchesBelow reports whether any path below p passes.
func (t *NodeTest) matchesBelow(p *tree.Path) bool {
	for queue := []*tree.Path{p}; len(queue) > 0; queue = queue[1:] {
		for _, child := range queue[0].Children {
			if t.MatchesPath(child) {
				return true
			}
			queue = append(queue, child)
		}
	}
	return false
}
