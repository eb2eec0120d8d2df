package cut

import (
	"fmt"
	"slices"
	"sync"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

// Numberer gives paths their numbers. A store's writer is one.
type Numberer interface {
	Path(parent tree.PathID, kind tree.Kind, role tree.Role, name tree.Name) (tree.PathID, error)
}

type step struct {
	kind tree.Kind
	role tree.Role
	name tree.Name
}

// path is a cutter's own copy of a path, so that it seldom asks the numberer.
type path struct {
	step
	id     tree.PathID
	parent *path
	link   Link  // without an Index
	twin   *path // in a stretch's table, the same path in the original

	text      *path
	children  map[step]*path
	last      *path         // the child last found
	followers [2]*path      // the siblings that have lately come next: good guesses
	scanned   *xmlscan.Name // its name as the scanner last gave it

	// These are about the current document; nodes is 0 if it has none.
	nodes, bytes int64
	lastParent   int64 // the number of the node that last had such a child
	repeats      bool
	inBlock      int32 // scratch for counting a span's children
}

// pathTable counts one document's nodes after another by path.
type pathTable struct {
	numberer Numberer
	limit    int
	root     *path
	size     int
	numbered []*path // by ID, those that have been passed over
	used     []*path // in the current document, parents first

	original *pathTable // of the document, if this is a stretch's table
	adding   sync.Mutex // held to change a path's children or text, which stretches read
}

// maxKeptPaths bounds what is kept from one document to the next.
const maxKeptPaths = 10_000

func (t *pathTable) beginDocument() {
	for _, p := range t.used {
		p.nodes, p.bytes, p.lastParent, p.repeats = 0, 0, 0, false
	}
	if t.root == nil || t.size > maxKeptPaths {
		t.root, t.size, t.numbered, t.used = &path{}, 0, nil, nil
	}
	t.root.nodes, t.used = 1, append(t.used[:0], t.root)
}

// LimitError reports a document with too many distinct paths.
type LimitError struct{ limit int }

func (e LimitError) Error() string {
	return fmt.Sprintf("the document is over the limit of %d distinct paths (the setting limits.paths)", e.limit)
}

// count adds a node to a path.
func (t *pathTable) count(p *path) error {
	if p.nodes++; p.nodes > 1 {
		return nil
	}
	if t.used = append(t.used, p); len(t.used) > t.limit+1 {
		return LimitError{t.limit}
	}
	return nil
}

// occursIn notes that an element of the path is a child of the node of that number.
func (p *path) occursIn(parent int64, mayRepeat bool) {
	p.repeats = p.repeats || mayRepeat || p.nodes > 0 && p.lastParent == parent
	p.lastParent = parent
}

// guess returns the child of parent with a name, if it is one that was to be expected.
func (parent *path) guess(kind tree.Kind, name *xmlscan.Name) *path {
	if last := parent.last; last != nil {
		for _, p := range last.followers {
			if p != nil && p.scanned == name && p.kind == kind {
				parent.last = p
				return p
			}
		}
	}
	return nil
}

// child returns the path one step below parent. name is the step's, or nil.
func (t *pathTable) child(parent *path, s step, name *xmlscan.Name) (*path, error) {
	p := parent.children[s]
	if p == nil {
		var err error
		if p, err = t.add(parent, s); err != nil {
			return nil, err
		}
	}
	if last := parent.last; last != nil && last.followers[0] != p {
		last.followers = [2]*path{p, last.followers[0]}
	}
	parent.last, p.scanned = p, name
	return p, nil
}

// text returns the path of the text nodes below parent.
func (t *pathTable) text(parent *path) (p *path, err error) {
	if parent.text == nil {
		return t.add(parent, step{kind: tree.Text})
	}
	return parent.text, nil
}

// of returns the table's copy of one of the numberer's paths.
func (t *pathTable) of(stored *tree.Path) (p *path, err error) {
	if stored.Parent == nil {
		return t.root, nil
	}
	if missing := int(stored.ID) + 1 - len(t.numbered); missing > 0 {
		t.numbered = append(t.numbered, make([]*path, missing)...)
	}
	if p = t.numbered[stored.ID]; p != nil {
		return p, nil
	}
	if p, err = t.of(stored.Parent); err != nil {
		return nil, err
	}
	if stored.Kind == tree.Text {
		p, err = t.text(p)
	} else {
		p, err = t.child(p, step{stored.Kind, stored.Role, stored.Name}, nil)
	}
	t.numbered[stored.ID] = p
	return p, err
}

func (t *pathTable) add(parent *path, s step) (*path, error) {
	p, err := t.number(parent, s)
	if err != nil {
		return nil, err
	}
	t.adding.Lock()
	defer t.adding.Unlock()
	switch {
	case s.kind == tree.Text:
		parent.text = p
	case parent.children == nil:
		parent.children = map[step]*path{s: p}
	default:
		parent.children[s] = p
	}
	return p, nil
}

func (t *pathTable) number(parent *path, s step) (*path, error) {
	if t.original != nil {
		return t.copy(parent, s)
	}
	id, err := t.numberer.Path(parent.id, s.kind, s.role, s.name)
	if err != nil {
		return nil, err
	}
	t.size++
	return &path{step: s, id: id, parent: parent, link: LinkOf(&tree.Path{Kind: s.kind, Role: s.role, Name: s.name})}, nil
}

// counts returns the current document's totals. It may be called once.
func (t *pathTable) counts() []store.PathCount {
	counts := make([]store.PathCount, len(t.used))
	for i, p := range slices.Backward(t.used) {
		if p.parent != nil {
			p.parent.bytes += p.bytes
		}
		counts[i] = store.PathCount{Path: p.id, Nodes: p.nodes, Bytes: p.bytes, Repeats: p.repeats}
	}
	return counts
}
