package tree

import (
	"iter"
	"slices"
)

// Root returns the top of n's tree.
func (n Node) Root() Node { return n.Document().Root() }

// Parent returns n's parent, and false at the top of a tree.
func (n Node) Parent() (Node, bool) {
	if n.at == (Pos{}) {
		return Node{}, false
	}
	outline := n.doc.Outline
	if span := n.unloadedSpan(); span != nil {
		return n.doc.Node(outline.Spans[span.Parent].Start), true
	}
	parent := n.Record().Parent
	if n.topsExcerpt() {
		n = n.Whole()
	}
	if parent >= 0 {
		return n.doc.Node(Pos{n.at.Block, parent}), true
	}
	return n.doc.Node(outline.Spans[outline.ParentSpan(n.at.Block, parent)].Start), true
}

// afterTag returns the place after n's attributes and namespace declarations.
func (n Node) afterTag() Pos {
	records, at := n.doc.Block(n.at.Block).Records, n.at
	for at.Index++; int(at.Index) < len(records) && records[at.Index].Kind.InTag(); {
		at.Index++
	}
	return at
}

// within returns the node at a place, which may be the end of a block, if that comes before end.
func (d *Document) within(at, end Pos) (Node, bool) {
	if !at.Before(end) {
		return Node{}, false
	}
	if at.Block < end.Block && at.Index == d.Outline.Blocks[at.Block].Nodes {
		at = Pos{at.Block + 1, 0}
	}
	return d.Node(at), true
}

// FirstChild returns n's first child, if it has one.
func (n Node) FirstChild() (Node, bool) { return n.doc.within(n.afterTag(), n.End()) }

// LastChild returns n's last child, if it has one.
func (n Node) LastChild() (Node, bool) { return n.childBefore(n.End()) }

// NextSibling returns the child after n, if there is one. Attributes have none.
func (n Node) NextSibling() (Node, bool) {
	parent, ok := n.Parent()
	if !ok || n.Kind().InTag() {
		return Node{}, false
	}
	return parent.doc.within(n.End(), parent.End())
}

// PreviousSibling returns the child before n, if there is one. Attributes have none.
func (n Node) PreviousSibling() (Node, bool) {
	parent, ok := n.Parent()
	if !ok {
		return Node{}, false
	}
	return parent.childBefore(n.at)
}

// Before returns the place of the record before one that is not the first.
func (d *Document) Before(at Pos) Pos {
	if at.Index > 0 {
		return Pos{at.Block, at.Index - 1}
	}
	return Pos{at.Block - 1, d.Outline.Blocks[at.Block-1].Nodes - 1}
}

// childBefore returns the child of n whose subtree ends at a place.
func (n Node) childBefore(at Pos) (Node, bool) {
	child := n.doc.Node(n.doc.Before(at))
	for child.at != n.at {
		parent, _ := child.Parent()
		if parent.at == n.at {
			return child, !child.Kind().InTag()
		}
		child = parent
	}
	return Node{}, false
}

// Children yields n's children in document order.
func (n Node) Children() iter.Seq[Node] {
	return func(yield func(Node) bool) { n.doc.siblings(n.afterTag(), n.End(), yield) }
}

// FollowingSiblings yields the children of n's parent that come after n.
func (n Node) FollowingSiblings() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		if parent, ok := n.Parent(); ok && !n.Kind().InTag() {
			parent.doc.siblings(n.End(), parent.End(), yield)
		}
	}
}

// siblings yields the nodes from one place up to another, skipping their subtrees.
func (d *Document) siblings(from, to Pos, yield func(Node) bool) {
	for n, ok := d.within(from, to); ok && yield(n); n, ok = d.within(from, to) {
		if b := d.slot(n.at.Block).block; b != nil && b.Records[n.at.Index].Next >= 0 {
			from = Pos{n.at.Block, b.Records[n.at.Index].Next}
		} else {
			from = n.End()
		}
	}
}

// PrecedingSiblings yields the children of n's parent that come before n, nearest first.
func (n Node) PrecedingSiblings() iter.Seq[Node] { return n.chain(Node.PreviousSibling) }

// Ancestors yields n's ancestors, nearest first.
func (n Node) Ancestors() iter.Seq[Node] { return n.chain(Node.Parent) }

func (n Node) chain(move func(Node) (Node, bool)) iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for next, ok := move(n); ok && yield(next); {
			next, ok = move(next)
		}
	}
}

// Attributes yields n's attributes.
func (n Node) Attributes() iter.Seq[Node] {
	return func(yield func(Node) bool) { n.inTag(Attribute, yield) }
}

// Declarations yields the Namespace nodes of n itself: each has the prefix as
// its Name().Local and the namespace as its string value.
func (n Node) Declarations() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		if n.Path().Declares {
			n.inTag(Namespace, yield)
		}
	}
}

func (n Node) inTag(kind Kind, yield func(Node) bool) {
	records := n.doc.Block(n.at.Block).Records
	if records[n.at.Index].Kind != Element {
		return
	}
	for i := n.at.Index + 1; int(i) < len(records) && records[i].Kind.InTag(); i++ {
		if records[i].Kind == kind && !yield(n.doc.Node(Pos{n.at.Block, i})) {
			return
		}
	}
}

// Descendants yields n's descendants in document order. Attributes are not descendants.
func (n Node) Descendants() iter.Seq[Node] {
	return func(yield func(Node) bool) { n.doc.content(Pos{n.at.Block, n.at.Index + 1}, n.End(), yield) }
}

// Following yields the nodes after n's subtree in document order, without attributes.
func (n Node) Following() iter.Seq[Node] {
	return func(yield func(Node) bool) { n.Document().content(n.End(), n.Root().End(), yield) }
}

func (d *Document) content(from, to Pos, yield func(Node) bool) {
	d.walk(from, to, func(at Pos, r *Record) bool { return r.Kind.InTag() || yield(d.Node(at)) })
}

// Preceding yields the nodes before n, nearest first, without ancestors and attributes.
func (n Node) Preceding() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for at := n.at; at != (Pos{}); {
			at = n.doc.Before(at)
			earlier := n.Document().Node(at)
			if !earlier.Kind().InTag() && !earlier.Contains(n) && !yield(earlier) {
				return
			}
		}
	}
}

// Binding is a prefix and its namespace. The default namespace has the empty prefix.
type Binding struct{ Prefix, Space string }

// InScope returns the namespaces declared on n and its ancestors, nearest first,
// without those that a nearer declaration hides or undoes.
func (n Node) InScope() []Binding {
	var bindings []Binding
	// An element declares no prefix twice. So the prefixes of the outermost, which often has
	// nearly all of them, need never be entered in the set.
	var nearer map[string]bool // the prefixes of bindings[:entered]
	entered, below := 0, 0
	declare := func(b Binding) {
		for ; entered < below; entered++ {
			if nearer == nil {
				nearer = map[string]bool{}
			}
			nearer[bindings[entered].Prefix] = true
		}
		if !nearer[b.Prefix] {
			bindings = append(bindings, b)
		}
	}
	for at, ok := n, true; ok; at, ok = at.Parent() {
		for declaration := range at.Declarations() {
			declare(Binding{declaration.Name().Local, declaration.String()})
		}
		if below = len(bindings); at.topsExcerpt() {
			for _, inherited := range at.doc.excerpt.inherited {
				declare(inherited)
			}
			break
		}
	}
	return slices.DeleteFunc(bindings, func(b Binding) bool { return b.Space == "" })
}
