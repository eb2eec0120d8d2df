package syntax

import "strings"

// Axis is the direction of a step.
type Axis uint8

// The axes. Those from Parent on are reverse axes.
const (
	Child Axis = iota
	Descendant
	DescendantOrSelf
	Self
	Attribute
	FollowingSibling
	Following
	Referent // "=>": the elements that the context node refers to, in document order
	Parent
	Ancestor
	AncestorOrSelf
	PrecedingSibling
	Preceding
)

var axisNames = [...]string{
	"child", "descendant", "descendant-or-self", "self", "attribute", "following-sibling", "following", "=>",
	"parent", "ancestor", "ancestor-or-self", "preceding-sibling", "preceding",
}

func (a Axis) String() string { return axisNames[a] }

// Reverse reports whether positions on the axis count against document order.
func (a Axis) Reverse() bool { return a >= Parent }

// NodeKind is the kind of node that a test accepts or a constructor makes.
type NodeKind uint8

// The kinds of node.
const (
	AnyNode NodeKind = iota
	DocumentNode
	ElementNode
	AttributeNode
	TextNode
	CommentNode
	InstructionNode
)

var kindNames = [...]string{"node", "document-node", "element", "attribute", "text", "comment", "processing-instruction"}

func (k NodeKind) String() string { return kindNames[k] }

// A NodeTest is a name test or a kind test. A name test has its axis's principal kind.
type NodeTest struct {
	Kind NodeKind
	// Name.Local is "*" for any local name, and in tests of kinds that have no name.
	Name Name
	// AnyNamespace (resolved) says to ignore Name.URI.
	AnyNamespace bool
	Element      *NodeTest // the argument of document-node(element(...))
	Annotation   *Name     // the type in element(name, type)
	Schema       bool      // schema-element(name) or schema-attribute(name)
}

// spaceSeparator is a character that no namespace has.
const spaceSeparator = "\uFFFF"

// JoinSpaces returns the URI of a name whose prefix the documents bind to all of some namespaces.
// Only a node test may have several.
func JoinSpaces(spaces []string) string { return strings.Join(spaces, spaceSeparator) }

// Spaces is the inverse of JoinSpaces. It returns at least one.
func (n Name) Spaces() []string { return strings.Split(n.URI, spaceSeparator) }

// A SequenceType is empty-sequence(), or an item type with bounds on the number of items.
// With neither Node nor Atomic the item type is item().
type SequenceType struct {
	At
	Empty      bool
	Node       *NodeTest
	Atomic     *Name
	AllowsNone bool // ? or *
	AllowsMany bool // + or *
}

func kindTest(at Pos, kind NodeKind) NodeTest {
	return NodeTest{Kind: kind, Name: Name{At: at, Local: "*"}}
}
