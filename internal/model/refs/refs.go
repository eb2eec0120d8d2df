// Package refs follows references: from an attribute, or any node with a value,
// to the elements that the value names.
//
// A value is a list of tokens. Each is an ID in the same document, "#id", or a
// URI relative to the document and its xml:base, such as "other.xml#id". A value
// that, taken whole, leads to another file is one URI. Where the owner's rules
// declare a key for the node's path, the key decides instead.
//
// Like the methods of nodes, those here panic with a tree.Fault if the store
// cannot be read.
//
// Start with Resolver.
package refs

import (
	"slices"
	"strings"

	"xmledge/internal/model/rules"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Resolver follows the references of one snapshot, and remembers what makes the
// next look-up quicker. It belongs to one goroutine at a time.
type Resolver struct {
	// Reads, if set, is told of each link that is followed out of a document,
	// whether or not it leads anywhere.
	Reads func(link string)

	snapshot *store.Snapshot
	rules    *rules.Rules
	noIndex  bool
	keys     map[*tree.Path][]*target
	targets  map[int]*target // by the key's number in the rules
	ids      *target
	tables   map[tableKey]*table
	entries  int // in all tables
}

// New returns a Resolver. With a nil snapshot, references stay within their own
// trees. With noIndex, it finds the same elements by walking.
func New(snapshot *store.Snapshot, declared *rules.Rules, noIndex bool) *Resolver {
	return &Resolver{
		snapshot: snapshot, rules: declared, noIndex: noIndex, ids: idTarget(),
		keys: map[*tree.Path][]*target{}, targets: map[int]*target{}, tables: map[tableKey]*table{},
	}
}

// Targets returns the elements that a node's value refers to, in document order.
func (r *Resolver) Targets(from tree.Node) []tree.Node {
	var found []tree.Node
	value := from.String()
	if keys := r.keysOf(from.Path()); len(keys) > 0 {
		for _, key := range keys {
			found = r.appendByKey(found, key, from.Document(), value)
		}
		return inOrder(found)
	}
	if link := spacedLink(from, value); link != "" {
		if found = r.appendByLink(found, from, link); len(found) > 0 {
			return inOrder(found)
		}
	}
	for token := range strings.FieldsFuncSeq(value, isSpace) {
		found = r.appendByToken(found, from, token)
	}
	return inOrder(found)
}

// Declared reports whether something says that a path's values are references:
// the DTD, a key, or the name href. Targets follows the others too.
func (r *Resolver) Declared(path *tree.Path) bool {
	return path.Role == tree.IDRef || path.Role == tree.IDRefs || isLink(path) || len(r.keysOf(path)) > 0
}

// IDAttributes returns the attributes of a document that give an element this ID, in document order.
func (r *Resolver) IDAttributes(doc *tree.Document, id string) []tree.Node {
	return r.holders(r.ids, doc, id)
}

// Referrers returns the declared IDREF and IDREFS attributes of a document that
// hold any of the IDs, in document order.
func (r *Resolver) Referrers(doc *tree.Document, ids []string) []tree.Node {
	var found []tree.Node
	isReference := func(p *tree.Path) bool { return p.Role == tree.IDRef || p.Role == tree.IDRefs }
	numbers := allBlocks(doc)
	if r.indexed(doc) {
		numbers = tree.Must(r.snapshot.BlocksReferringTo(ids...)).Numbers(doc)
	}
	eachNode(doc, numbers, isReference, func(n tree.Node) {
		if slices.ContainsFunc(strings.FieldsFunc(n.String(), isSpace), func(token string) bool { return slices.Contains(ids, token) }) {
			found = append(found, n)
		}
	})
	return found
}

func (r *Resolver) appendByToken(found []tree.Node, from tree.Node, token string) []tree.Node {
	before := len(found)
	if found = r.appendElements(found, r.ids, from.Document(), token); len(found) > before {
		return found
	}
	if !strings.Contains(token, "#") && !isLink(from.Path()) {
		return found
	}
	return r.appendByLink(found, from, token)
}

func (r *Resolver) appendByLink(found []tree.Node, from tree.Node, link string) []tree.Node {
	switch doc, id := r.locate(from, link); {
	case doc == nil:
		return found
	case id != "":
		return r.appendElements(found, r.ids, doc, id)
	default:
		return appendRootElement(found, doc)
	}
}

func (r *Resolver) appendElements(found []tree.Node, t *target, doc *tree.Document, value string) []tree.Node {
	if doc == nil && r.Reads != nil {
		r.Reads(t.link(value))
	}
	for _, holder := range r.holders(t, doc, value) {
		if doc == nil {
			r.follow(holder.Document().File)
		}
		if element, ok := t.element(holder); ok {
			found = append(found, element)
		}
	}
	return found
}

func appendRootElement(found []tree.Node, doc *tree.Document) []tree.Node {
	for child := range doc.Root().Children() {
		if child.Kind() == tree.Element {
			return append(found, child)
		}
	}
	return found
}

func inOrder(nodes []tree.Node) []tree.Node {
	slices.SortFunc(nodes, tree.Node.Compare)
	return slices.CompactFunc(nodes, tree.Node.Is)
}

func isSpace(r rune) bool { return r == ' ' || r == '\n' || r == '\t' || r == '\r' }
