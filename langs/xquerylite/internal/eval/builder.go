package eval

import (
	"fmt"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A builder adds XQuery's rules for content to a tree.Builder.
type builder struct {
	*tree.Builder
	run        *run
	open       []openNode
	bindings   []tree.Binding // in scope, innermost last
	attributes []tree.Name    // of the innermost open element
	afterAtom  bool           // the last thing added was an atomic value of the same part
	charged    int64
}

type openNode struct {
	isDocument bool
	bindings   int // how many were in scope outside it
}

func (r *run) builder() *builder {
	if last := len(r.spareBuilders) - 1; last >= 0 {
		b := r.spareBuilders[last]
		r.spareBuilders = r.spareBuilders[:last]
		return b
	}
	if r.constructed == nil {
		r.constructed = tree.NewSummary()
	}
	return &builder{Builder: tree.NewBuilder(r.constructed), run: r}
}

// finish returns the tree, and gives the builder back.
func (b *builder) finish() Item {
	b.run.held -= b.charged
	b.charged, b.afterAtom = 0, false
	b.run.spareBuilders = append(b.run.spareBuilders, b)
	return Item{Node: b.Finish()}
}

// charge counts the tree so far against the budget, with the bytes that are about to be added.
func (b *builder) charge(at syntax.Pos, coming int64) {
	b.run.poll()
	size := int64(b.Size())
	b.run.held, b.charged = b.run.held+size-b.charged, size
	b.run.checkBudget(at, coming)
}

func (b *builder) startDocument() {
	b.StartDocument()
	b.open = append(b.open, openNode{true, len(b.bindings)})
}

// startElement opens an element that has the given namespaces in scope, and its name's own.
func (b *builder) startElement(name tree.Name, namespaces []tree.Binding, nested bool) {
	if nested {
		namespaces = b.disinherit(namespaces)
	}
	b.StartElement(name)
	b.open, b.attributes = append(b.open, openNode{false, len(b.bindings)}), b.attributes[:0]
	for _, binding := range namespaces {
		if binding.Prefix != name.Prefix {
			b.declare(binding)
		}
	}
	b.declare(tree.Binding{Prefix: name.Prefix, Space: name.Space})
}

// disinherit adds to namespaces the undoing of each prefix that the open element has only because its names use it.
func (b *builder) disinherit(namespaces []tree.Binding) []tree.Binding {
	outside := b.open[len(b.open)-1].bindings
	for _, own := range b.bindings[outside:] {
		if own.Prefix != "" && !slices.ContainsFunc(namespaces, func(n tree.Binding) bool { return n.Prefix == own.Prefix }) {
			namespaces = append(slices.Clip(namespaces), tree.Binding{Prefix: own.Prefix, Space: spaceIn(b.bindings[:outside], own.Prefix)})
		}
	}
	return namespaces
}

func (b *builder) end() {
	b.End()
	last := len(b.open) - 1
	b.open, b.bindings, b.afterAtom = b.open[:last], b.bindings[:b.open[last].bindings], false
}

func (b *builder) spaceOf(prefix string) string { return spaceIn(b.bindings, prefix) }

func spaceIn(bindings []tree.Binding, prefix string) string {
	for _, binding := range slices.Backward(bindings) {
		if binding.Prefix == prefix {
			return binding.Space
		}
	}
	return ""
}

func (b *builder) declare(binding tree.Binding) {
	if binding.Prefix != "xml" && b.spaceOf(binding.Prefix) != binding.Space {
		b.bindings = append(b.bindings, binding)
		b.Namespace(binding.Prefix, binding.Space)
	}
}

// attribute adds an attribute to the open element, or makes one that stands alone.
func (b *builder) attribute(name tree.Name, role tree.Role, value string, at syntax.Pos) {
	if len(b.open) > 0 {
		b.checkAttribute(name, at)
		if name.Space != "" {
			name.Prefix = b.prefixFor(name)
			b.declare(tree.Binding{Prefix: name.Prefix, Space: name.Space})
		}
		b.attributes = append(b.attributes, name)
	}
	b.Attribute(name, role, value)
}

func (b *builder) checkAttribute(name tree.Name, at syntax.Pos) {
	switch {
	case b.open[len(b.open)-1].isDocument:
		fail(at, "XPTY0004", "a document cannot hold the attribute %s", name)
	case b.HasContent():
		fail(at, "XQTY0024", "the attribute %s comes after the element's content; put it first, or use string() for its value", name)
	case slices.ContainsFunc(b.attributes, func(n tree.Name) bool { return n.Local == name.Local && n.Space == name.Space }):
		fail(at, "XQDY0025", "the element gets two attributes named %s", name)
	}
}

// prefixFor returns the attribute's own prefix, or a new one if that means something else here.
func (b *builder) prefixFor(name tree.Name) string {
	prefix := name.Prefix
	for n := 1; b.spaceOf(prefix) != "" && b.spaceOf(prefix) != name.Space; n++ {
		prefix = fmt.Sprintf("%s_%d", name.Prefix, n)
	}
	return prefix
}

// add copies an item into the open node.
func (b *builder) add(item Item, at syntax.Pos) {
	switch n := item.Node; {
	case !item.IsNode():
		if b.afterAtom {
			b.Text(" ")
		}
		b.Text(item.Atom.String())
	case n.Kind() == tree.Attribute:
		b.attribute(n.Name(), n.Path().Role, n.String(), at)
	case n.Kind() == tree.Text:
		b.Text(n.String())
	case n.End().Block == n.Pos().Block:
		b.Copy(n)
	default:
		b.charge(at, n.Bytes())
		b.CopyInSteps(n, func() { b.charge(at, 0) })
	}
	b.afterAtom = !item.IsNode()
	b.charge(at, 0)
}
