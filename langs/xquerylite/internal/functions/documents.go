package functions

import (
	"errors"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addDocuments() {
	l.add("doc(string?) document?", Function{Node: doc, Traits: ReadsStore})
	l.add("doc-available(string?) boolean", Function{Scalar: docAvailable, Traits: ReadsStore})
	l.add("collection([string?]) document*", Function{Stream: withSingles(collection), Traits: ReadsStore | DocumentOrder})
	l.add("uri-collection([string?]) anyURI*", Function{Stream: withSingles(uriCollection), Traits: ReadsStore})
	l.scalar("document-uri(node?=.) anyURI?", ofNode(documentURI))
	l.scalar("base-uri(node?=.) anyURI?", baseURI)
	l.add("id(string*, node=.) element*", Function{Stream: byID(Context.WithID, tokensOf), Traits: ReadsStore | DocumentOrder})
	l.add("element-with-id(string*, node=.) element*", Function{Stream: byID(Context.WithID, tokensOf), Traits: ReadsStore | DocumentOrder})
	l.add("idref(string*, node=.) node*", Function{Stream: byID(Context.ReferringTo, wholeOf), Traits: ReadsStore | DocumentOrder})
}

func doc(c Context, args []xdm.Item) (tree.Node, error) {
	if args[0].IsEmpty() {
		return tree.Node{}, nil
	}
	return c.Document(args[0].String())
}

func docAvailable(c Context, args []xdm.Item) (xdm.Atomic, error) {
	document, err := doc(c, args)
	if _, absent := errors.AsType[*xdm.Error](err); absent {
		err = nil
	}
	return xdm.Boolean(document.Valid()), err
}

func collection(c Context, args []xdm.Item, yield xdm.Yield) error {
	return c.Collection(optional(args, 0).String())(yield)
}

func uriCollection(c Context, args []xdm.Item, yield xdm.Yield) error {
	return collection(c, args, func(document xdm.Item) error {
		return yield(xdm.Item{Atom: xdm.AnyURI(document.Node.Document().File)})
	})
}

func documentURI(n tree.Node) xdm.Atomic {
	if file := n.Document().File; file != "" && n.Kind() == tree.DocumentNode {
		return xdm.AnyURI(file)
	}
	return nil
}

// baseURI resolves the xml:base attributes around a node against its document's path.
func baseURI(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	node, ok := args[0].Node, args[0].IsNode()
	if !ok {
		return nil, nil
	}
	file := node.Document().File
	var written []string
	for ; ok; node, ok = node.Parent() {
		if value, found := attributeValue(node, tree.XMLSpace, "base"); found {
			written = append(written, xdm.NormalizeSpace(value))
		}
	}
	base := reference{path: file}
	for _, value := range slices.Backward(written) {
		next, err := parseReference(value)
		if err != nil {
			return nil, err
		}
		if base != (reference{}) {
			next = next.against(base)
		}
		base = next
	}
	if base == (reference{}) {
		return nil, nil
	}
	return xdm.AnyURI(base.String()), nil
}

func tokensOf(value string) []string { return strings.FieldsFunc(value, xdm.IsSpace) }
func wholeOf(value string) []string  { return []string{xdm.TrimSpace(value)} }

// byID returns the body of id or idref, which differ in how a string holds IDs.
func byID(find func(Context, tree.Node, []string) xdm.Seq, idsOf func(string) []string) streamBody {
	return func(c Context, args []xdm.Seq, yield xdm.Yield) error {
		node, err := args[1].First()
		if err != nil {
			return err
		}
		document := node.Node.Root()
		if document.Kind() != tree.DocumentNode {
			return xdm.Errorf("FODC0001", "IDs are looked up in a document, but this node is not in one")
		}
		memory := reservation{context: c}
		defer memory.release()
		var ids []string
		err = args[0](func(item xdm.Item) error {
			ids = append(ids, idsOf(item.String())...)
			return memory.grow(xdm.Footprint(item.Atom))
		})
		if ids = slices.DeleteFunc(ids, func(id string) bool { return !xdm.IsNCName(id) }); err != nil || len(ids) == 0 {
			return err
		}
		return find(c, document, ids)(yield)
	}
}
