package functions

import (
	"fmt"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addNodes() {
	l.own("name(node?=.) string")
	l.own("local-name(node?=.) string")
	l.scalar("namespace-uri(node?=.) anyURI", namespaceURI)
	l.scalar("node-name(node?=.) QName?", ofNode(nodeName))
	l.scalar("nilled(node?=.) boolean?", ofNode(nilled))
	l.add("root(node?=.) node?", Function{Node: root})
	l.scalar("has-children(node?=.) boolean", hasChildren)
	l.scalar("lang(string?, node=.) boolean", lang)
	l.scalar("path(node?=.) string?", ofNode(pathTo))
	l.scalar("generate-id(node?=.) string", generateID)
	l.add("innermost(node*) node*", Function{Stream: innermost, Traits: DocumentOrder})
	l.add("outermost(node*) node*", Function{Stream: outermost, Traits: DocumentOrder})
}

func root(_ Context, args []xdm.Item) (tree.Node, error) {
	if !args[0].IsNode() {
		return tree.Node{}, nil
	}
	return args[0].Node.Root(), nil
}

func namespaceURI(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	if !args[0].IsNode() {
		return xdm.AnyURI(""), nil
	}
	return xdm.AnyURI(args[0].Node.Name().Space), nil
}

func nodeName(n tree.Node) xdm.Atomic {
	if name := n.Name(); name.Local != "" {
		return xdm.QName{Space: name.Space, Prefix: name.Prefix, Local: name.Local}
	}
	return nil
}

// nilled is never true, since only a schema can make it so.
func nilled(n tree.Node) xdm.Atomic {
	if n.Kind() == tree.Element {
		return xdm.Boolean(false)
	}
	return nil
}

func hasChildren(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	node, found := args[0].Node, args[0].IsNode()
	if found {
		_, found = node.FirstChild()
	}
	return xdm.Boolean(found), nil
}

func attributeValue(element tree.Node, space, local string) (string, bool) {
	for attribute := range element.Attributes() {
		if name := attribute.Name(); name.Local == local && name.Space == space {
			return attribute.String(), true
		}
	}
	return "", false
}

func lang(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	for node, ok := args[1].Node, true; ok; node, ok = node.Parent() {
		if language, found := attributeValue(node, tree.XMLSpace, "lang"); found {
			return xdm.Boolean(strings.HasPrefix(strings.ToLower(language)+"-", strings.ToLower(args[0].String())+"-")), nil
		}
	}
	return xdm.Boolean(false), nil
}

func pathTo(n tree.Node) xdm.Atomic {
	var steps []string
	for parent, ok := n.Parent(); ok; parent, ok = n.Parent() {
		steps, n = append(steps, stepTo(n)), parent
	}
	if n.Kind() != tree.DocumentNode {
		steps = append(steps, "Q{"+Namespace+"}root()")
	} else if steps = append(steps, ""); len(steps) == 1 {
		return xdm.String("/")
	}
	slices.Reverse(steps)
	return xdm.String(strings.Join(steps, "/"))
}

func stepTo(n tree.Node) string {
	switch name := n.Name(); {
	case n.Kind() == tree.Attribute && name.Space == "":
		return "@" + name.Local
	case n.Kind() == tree.Attribute:
		return "@Q{" + name.Space + "}" + name.Local
	case n.Kind() == tree.Element:
		return fmt.Sprintf("Q{%s}%s[%d]", name.Space, name.Local, positionByName(n))
	default:
		return fmt.Sprintf("%s(%s)[%d]", n.Kind(), name.Local, positionByName(n))
	}
}

// positionByName returns a child's position among those of its kind and expanded name.
func positionByName(n tree.Node) int {
	kind, name := n.Kind(), n.Name()
	isNamesake := func(p *tree.Path) bool { return p.Name.Local == name.Local && p.Name.Space != name.Space }
	if !slices.ContainsFunc(n.Path().Parent.Children, isNamesake) {
		_, position := n.Ordinals()
		return position
	}
	position := 1
	for sibling := range n.PrecedingSiblings() {
		if sibling.Kind() == kind && sameName(sibling.Name(), name) {
			position++
		}
	}
	return position
}

func generateID(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	node, ok := args[0].Node, args[0].IsNode()
	if !ok {
		return xdm.String(""), nil
	}
	return xdm.String(xdm.Identity(node)), nil
}

// inOrder reads distinct nodes in document order into the reserved memory.
func (r *reservation) inOrder(s xdm.Seq) (nodes []tree.Node, err error) {
	err = s(func(item xdm.Item) error {
		nodes = append(nodes, item.Node)
		return r.grow(xdm.Footprint(item.Atom))
	})
	slices.SortFunc(nodes, tree.Node.Compare)
	return slices.CompactFunc(nodes, tree.Node.Is), err
}

func innermost(c Context, args []xdm.Seq, yield xdm.Yield) error {
	memory := reservation{context: c}
	defer memory.release()
	nodes, err := memory.inOrder(args[0])
	for i := 0; err == nil && i < len(nodes); i++ {
		if i+1 == len(nodes) || !nodes[i].Contains(nodes[i+1]) {
			err = yield(xdm.Item{Node: nodes[i]})
		}
	}
	return err
}

func outermost(c Context, args []xdm.Seq, yield xdm.Yield) error {
	memory := reservation{context: c}
	defer memory.release()
	nodes, err := memory.inOrder(args[0])
	for i, outer := 0, 0; err == nil && i < len(nodes); i++ {
		if i == 0 || !nodes[outer].Contains(nodes[i]) {
			outer, err = i, yield(xdm.Item{Node: nodes[i]})
		}
	}
	return err
}
