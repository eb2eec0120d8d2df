package eval

import (
	"xmledge/internal/model/refs"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
	"xmledge/store"
)

// A Host is the world outside a query. The first seven methods are those of functions.Context.
type Host interface {
	Trace(line string)
	Document(path string) (tree.Node, error)
	Collection(glob string) xdm.Seq
	WithID(document tree.Node, ids []string) xdm.Seq
	ReferringTo(document tree.Node, ids []string) xdm.Seq
	Versions(glob string) xdm.Seq
	Version(node tree.Node) (store.FileVersion, error)

	// Env is what the run may see.
	Env() *langs.Env
	// Documents yields every document in order. It fails with XPDY0002 if there is no store.
	Documents() xdm.Seq
	// Chooser returns the test of a document's path that Collection applies for a glob.
	Chooser(glob string) (func(file string) bool, error)
	// References returns what follows references.
	References() *refs.Resolver
	// Search yields keyword hits, best first: in every document if within is nil.
	Search(words string, within []tree.Node) xdm.Seq
	// Call calls a function of the syntax.PluginNamespace.
	Call(name string, args [][]Item) ([]Item, error)
	// Variable returns the value given for an external variable.
	Variable(name syntax.Name) (value []Item, given bool)
}

func (c Compiler) contextItem(e *syntax.ContextItem) Single {
	if slot := c.focus; e.Inner {
		return func(f *Frame) Item { return f.Cells[slot].Item }
	}
	return c.initialContext(e.At)
}

// initialContext compiles the context item where no step or predicate has set one.
func (c Compiler) initialContext(at syntax.Pos) Single {
	const many = `there is no context item, because there are several documents; start with "/", or choose one with doc("PATH")`
	sole := c.lastOf(c.everyContext(at), func(_ *Frame, held *Cell, item Item) bool {
		if !held.Item.IsEmpty() {
			fail(at, "XPDY0002", many)
		}
		held.Item = item
		return true
	})
	return func(f *Frame) Item {
		item := sole(f)
		if item.IsEmpty() {
			Check(NoDocuments("XPDY0002", "there is no context item, because there are no documents"), at)
		}
		return item
	}
}

// everyContext compiles the start of a relative path: the given context item, or else every document.
func (c Compiler) everyContext(at syntax.Pos) Source {
	return func(sink Sink) Run {
		return func(f *Frame) bool {
			if c.isFunction {
				noFocus(at)
			}
			if f.HasContextItem() {
				return sink(f, f.run.context)
			}
			return f.drain(f.run.Documents(), sink, at)
		}
	}
}

func noFocus(at syntax.Pos) {
	fail(at, "XPDY0002", "a function has no context item; pass the node as an argument")
}

// everyDocument compiles "/" where no step or predicate has set the focus.
func (c Compiler) everyDocument(at syntax.Pos) Source {
	return func(sink Sink) Run {
		return func(f *Frame) bool {
			switch {
			case c.isFunction && c.program.strict:
				noFocus(at)
			case f.HasContextItem():
				return sink(f, documentOf(f.run.context, at))
			}
			return f.drain(f.run.Documents(), sink, at)
		}
	}
}

func (c Compiler) root(e *syntax.Root) Single {
	return func(f *Frame) Item { return documentOf(f.Cells[c.focus].Item, e.At) }
}

func documentOf(item Item, at syntax.Pos) Item {
	if !item.IsNode() {
		fail(at, "XPTY0020", `here "/" is the context item's document, but that item is %s; bind the path to a variable first`, item.TypeName())
	}
	root := item.Node.Root()
	if root.Kind() != tree.DocumentNode {
		fail(at, "XPDY0050", `here "/" is the context node's document, but that node is not in a document`)
	}
	return Item{Node: root}
}

func (c Compiler) positionOrSize(e *syntax.Call) Single {
	switch slot := c.focus; {
	case slot == 0:
		item := c.initialContext(e.At)
		return func(f *Frame) Item { item(f); return integer(1) }
	case e.Traits.Focus == syntax.FocusSize:
		return func(f *Frame) Item { return integer(f.Cells[slot].Size) }
	default:
		return func(f *Frame) Item { return integer(f.Cells[slot].N) }
	}
}

func (c Compiler) label(e *syntax.Call) Single {
	node := c.coerced(e.Args[0], sequenceType{xdm.SequenceType{Item: xdm.AnyNode{}, Occurs: xdm.ZeroOrOne}})
	return func(f *Frame) Item {
		if item := node(f); item.IsNode() && item.Node.Document().Stored() {
			return Item{Atom: xdm.String(item.Node.Label().String())}
		}
		return Item{}
	}
}

func (c Compiler) search(e *syntax.Call) Source {
	words := c.text(e.Args[0])
	var scope func(*Frame) *Buffer
	if len(e.Args) > 1 {
		nodes := sequenceType{xdm.SequenceType{Item: xdm.AnyNode{}, Occurs: xdm.ZeroOrMore}}
		scope = c.Gather(c.heldTo(c.Source(e.Args[1]), nodes, passedAs, e.Args[1].Pos()), e.At)
	}
	return func(sink Sink) Run {
		return func(f *Frame) bool {
			var within []tree.Node
			if scope != nil {
				nodes := scope(f)
				defer nodes.Release()
				if nodes.SortNodes(); len(nodes.Items) == 0 {
					return true
				}
				for _, item := range nodes.Items {
					within = append(within, item.Node)
				}
			}
			return f.drain(f.run.Search(words(f), within), sink, e.At)
		}
	}
}

func (c Compiler) callHost(e *syntax.Call) Source {
	collects := make([]Collect, len(e.Args))
	for i, arg := range e.Args {
		collects[i] = c.Collect(arg)
	}
	call := func(f *Frame) []Item {
		args := make([][]Item, len(collects))
		for i, collect := range collects {
			items, owner := collect(f)
			defer owner.Release()
			args[i] = items
		}
		result, err := f.run.Call(e.Name.Local, args)
		Check(err, e.At)
		return result
	}
	return func(sink Sink) Run {
		return func(f *Frame) bool { return f.Push(call(f), sink) }
	}
}
