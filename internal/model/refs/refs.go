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
	"xmledge/internal/model/spill"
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
	mentions *target

	space        *spill.Space // of the tables
	borrowed     bool
	tables       map[tableKey]*table
	filled, rows int // in all tables
	packer       tree.Packer
	value        []byte // being looked up
	carried      []byte // by the latest Targets
}

// ownMemory is what the tables may take unless the Resolver borrows a Space.
const ownMemory = 32 << 20

// New returns a Resolver. With a nil snapshot, references stay within their own
// trees. With noIndex, it finds the same elements by walking.
func New(snapshot *store.Snapshot, declared *rules.Rules, noIndex bool) *Resolver {
	return &Resolver{
		snapshot: snapshot, rules: declared, noIndex: noIndex, ids: &target{}, mentions: &target{mentions: true}, space: &spill.Space{Memory: ownMemory},
		keys: map[*tree.Path][]*target{}, targets: map[int]*target{}, tables: map[tableKey]*table{},
	}
}

// Borrow makes the tables part of a query's memory, until giveBack is called. It does
// nothing while another Space is borrowed, so a query within a query shares the outer one's tables.
func (r *Resolver) Borrow(space *spill.Space) (giveBack func()) {
	if r.borrowed {
		return func() {}
	}
	own := r.space
	r.dropTables()
	r.space, r.borrowed = space, true
	return func() {
		r.dropTables()
		r.space, r.borrowed = own, false
	}
}

// A Target is an element that is referred to.
type Target struct {
	Element tree.Node
	Path    *tree.Path // the element's, which is known without reading its block
	Carried []byte     // what the Carrier has made of it, if that was asked
}

// A Carrier takes what its user will need of each element that can be referred to, in one pass
// in document order. It is asked only if those lie in more blocks than the cache holds.
type Carrier struct {
	// Pack appends to a row. It must follow no reference.
	Pack func(row []byte, element tree.Node) []byte
}

// Targets returns the elements that a node's value refers to, in document order.
func (r *Resolver) Targets(from tree.Node) (elements []tree.Node) {
	for _, target := range r.Follow(nil, []tree.Node{from}, nil) {
		elements = append(elements, target.Element)
	}
	return elements
}

// Follow is Targets for several nodes. It uses the memory of found again. The
// carrier may be nil; what it has made of the targets is valid until the next call.
func (r *Resolver) Follow(found []Target, from []tree.Node, carrier *Carrier) []Target {
	s := search{r, carrier, found[:0]}
	r.carried = r.carried[:0]
	for _, n := range from {
		value, keys := n.String(), r.keysOf(n.Path())
		for _, key := range keys {
			s.addByKey(key, n.Document(), value)
		}
		if len(keys) > 0 {
			continue
		}
		if link := spacedLink(n, value); link != "" && s.addByLink(n, link) {
			continue
		}
		for token := range strings.FieldsFuncSeq(value, isSpace) {
			s.addByToken(n, token)
		}
	}
	if len(s.found) < 2 {
		return s.found
	}
	slices.SortFunc(s.found, func(a, b Target) int { return a.Element.Compare(b.Element) })
	return slices.CompactFunc(s.found, func(a, b Target) bool { return a.Element.Is(b.Element) })
}

// A search gathers the targets of one call of Follow.
type search struct {
	*Resolver
	carrier *Carrier
	found   []Target
}

// Declared reports whether something says that a path's values are references:
// the DTD, a key, or the name href. Targets follows the others too.
func (r *Resolver) Declared(path *tree.Path) bool {
	return path.Role == tree.IDRef || path.Role == tree.IDRefs || isLink(path) || len(r.keysOf(path)) > 0
}

// IDAttributes returns the attributes of a document that give an element this ID, in document order.
func (r *Resolver) IDAttributes(doc *tree.Document, id string) (found []tree.Node) {
	r.find(tableKey{target: r.ids}, doc, id, func(h hit) { found = append(found, h.holder) })
	return found
}

// Referrers returns the declared IDREF and IDREFS attributes of a document that
// hold any of the IDs, in document order.
func (r *Resolver) Referrers(doc *tree.Document, ids []string) (found []tree.Node) {
	for _, id := range ids {
		r.find(tableKey{target: r.mentions}, doc, id, func(h hit) { found = append(found, h.holder) })
	}
	slices.SortFunc(found, tree.Node.Compare)
	return slices.CompactFunc(found, tree.Node.Is)
}

func (s *search) addByToken(from tree.Node, token string) {
	if !s.add(s.ids, from.Document(), token) && (strings.Contains(token, "#") || isLink(from.Path())) {
		s.addByLink(from, token)
	}
}

// addByLink reports whether the link leads to any element.
func (s *search) addByLink(from tree.Node, link string) bool {
	doc, id := s.locate(from, link)
	if doc != nil && id == "" {
		s.addRootElements(doc)
		return true
	}
	return doc != nil && s.add(s.ids, doc, id)
}

// add adds the elements that a value identifies in a document, or with nil in any. It reports whether there are some.
func (s *search) add(t *target, doc *tree.Document, value string) bool {
	if doc == nil && s.Reads != nil {
		s.Reads(t.link(value))
	}
	before := len(s.found)
	s.find(tableKey{target: t, carrier: s.carrier}, doc, value, func(h hit) {
		if s.found = append(s.found, h.Target); doc == nil {
			s.follow(h.Element.Document().File)
		}
	})
	return len(s.found) > before
}

func (s *search) addRootElements(doc *tree.Document) {
	for child := range doc.Root().Children() {
		if child.Kind() == tree.Element {
			s.found = append(s.found, Target{Element: child, Path: child.Path()})
		}
	}
}

func isSpace(r rune) bool { return r == ' ' || r == '\n' || r == '\t' || r == '\r' }
