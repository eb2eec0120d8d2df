package eval

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/syntax"
)

// An axis passes on the nodes that lie on it from n, in its own direction.
type axis func(f *Frame, n tree.Node) bool

// A walker is a node test, and the Sink for the nodes that pass it. The three
// common axes read a block's records directly.
type walker struct {
	*NodeTest
	sink Sink
}

func compileAxis(step *syntax.Step, sink Sink) axis {
	w := &walker{CompileTest(&step.Test), sink}
	switch step.Axis {
	case syntax.Self:
		return w.self
	case syntax.Attribute:
		return w.attributes
	case syntax.Parent:
		return w.parent
	case syntax.Ancestor:
		return w.ancestors
	case syntax.AncestorOrSelf:
		return func(f *Frame, n tree.Node) bool { return w.self(f, n) && w.ancestors(f, n) }
	case syntax.PrecedingSibling:
		return w.precedingSiblings
	case syntax.Preceding:
		return w.preceding
	case syntax.Referent:
		return w.referents
	}
	content := *w.NodeTest
	content.kinds &^= 1 << tree.Attribute
	below := &walker{&content, sink}
	switch step.Axis {
	case syntax.Child:
		return below.children
	case syntax.Descendant:
		return below.descendants
	case syntax.DescendantOrSelf:
		return func(f *Frame, n tree.Node) bool { return w.self(f, n) && below.descendants(f, n) }
	case syntax.FollowingSibling:
		return below.followingSiblings
	}
	return func(f *Frame, n tree.Node) bool { return below.scan(f, n.Document(), n.End(), n.Root().End()) }
}

func (w *walker) self(f *Frame, n tree.Node) bool { return !w.Matches(n) || w.sink(f, Item{Node: n}) }

func (w *walker) parent(f *Frame, n tree.Node) bool {
	parent, ok := n.Parent()
	return !ok || w.self(f, parent)
}

func (w *walker) ancestors(f *Frame, n tree.Node) bool { return w.chain(f, n, tree.Node.Parent) }

func (w *walker) precedingSiblings(f *Frame, n tree.Node) bool {
	return w.chain(f, n, tree.Node.PreviousSibling)
}

func (w *walker) chain(f *Frame, n tree.Node, move func(tree.Node) (tree.Node, bool)) bool {
	for next, ok := move(n); ok; next, ok = move(next) {
		if f.Poll(); !w.self(f, next) {
			return false
		}
	}
	return true
}

func (w *walker) preceding(f *Frame, n tree.Node) bool {
	for earlier := range n.Preceding() {
		if f.Poll(); !w.self(f, earlier) {
			return false
		}
	}
	return true
}

func (w *walker) attributes(f *Frame, n tree.Node) bool {
	doc, at := n.Local(), n.Pos()
	records := doc.Block(at.Block).Records
	if records[at.Index].Kind != tree.Element {
		return true
	}
	for at.Index++; int(at.Index) < len(records) && records[at.Index].Kind.InTag(); at.Index++ {
		if w.MatchesPath(doc.Summary.Paths[records[at.Index].Path]) && !w.sink(f, Item{Node: doc.Node(at)}) {
			return false
		}
	}
	return true
}

func after(at tree.Pos) tree.Pos { return tree.Pos{Block: at.Block, Index: at.Index + 1} }

func (w *walker) children(f *Frame, n tree.Node) bool {
	return w.siblings(f, n.Local(), after(n.Pos()), n.End())
}

func (w *walker) followingSiblings(f *Frame, n tree.Node) bool {
	parent, ok := n.Parent()
	return !ok || n.Kind().InTag() || w.siblings(f, n.Document(), n.End(), parent.End())
}

// siblings tries the records from one place up to another, skipping their subtrees.
func (w *walker) siblings(f *Frame, doc *tree.Document, at, end tree.Pos) bool {
	for at.Before(end) {
		records := w.records(f, doc, at, end)
		next := tree.Pos{Block: at.Block + 1}
		for int(at.Index) < len(records) {
			r := &records[at.Index]
			if w.kinds>>r.Kind&1 != 0 && w.MatchesPath(doc.Summary.Paths[r.Path]) && !w.sink(f, Item{Node: doc.Node(at)}) {
				return false
			}
			if r.Next < 0 {
				next = doc.Node(at).End()
				break
			}
			at.Index = r.Next
		}
		at = next
	}
	return true
}

func (w *walker) descendants(f *Frame, n tree.Node) bool {
	return w.scan(f, n.Local(), after(n.Pos()), n.End())
}

// scan tries every record from one place up to another.
func (w *walker) scan(f *Frame, doc *tree.Document, at, end tree.Pos) bool {
	for ; at.Before(end); at = (tree.Pos{Block: at.Block + 1}) {
		records, paths := w.records(f, doc, at, end), doc.Summary.Paths
		for ; int(at.Index) < len(records); at.Index++ {
			r := &records[at.Index]
			if w.kinds>>r.Kind&1 != 0 && w.MatchesPath(paths[r.Path]) && !w.sink(f, Item{Node: doc.Node(at)}) {
				return false
			}
		}
	}
	return true
}

// records returns the records of at's block that come before end. It reads no block that at is the end of.
func (w *walker) records(f *Frame, doc *tree.Document, at, end tree.Pos) []tree.Record {
	f.Poll()
	switch {
	case at.Block == end.Block:
		return doc.Block(at.Block).Records[:end.Index]
	case at.Index == doc.Outline.Blocks[at.Block].Nodes:
		return nil
	}
	return doc.Block(at.Block).Records
}
