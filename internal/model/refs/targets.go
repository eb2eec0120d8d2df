package refs

import (
	"strings"

	"xmledge/internal/model/rules"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// A target is a way to be referred to: by ID, or by a declared key. Its holders
// are the nodes that carry the values.
type target struct {
	key    *rules.Key // nil for IDs
	number int        // of the key, in the rules
	known  map[*tree.Path]bool
	paths  []*tree.Path // a key's holders in the store, once needed
}

func idTarget() *target { return &target{} }

func (t *target) holds(path *tree.Path) bool {
	if t.key == nil {
		return path.IsID()
	}
	holds, known := t.known[path]
	if !known {
		holds = t.key.By.Matches(path)
		t.known[path] = holds
	}
	return holds
}

// value returns what a holder is looked up by.
func (t *target) value(holder tree.Node) string {
	if t.key == nil {
		return strings.TrimFunc(holder.String(), isSpace)
	}
	return holder.String()
}

// element returns the element that a holder identifies.
func (t *target) element(holder tree.Node) (tree.Node, bool) {
	if t.key == nil {
		return holder.Parent()
	}
	n, ok := holder, true
	for ok && !t.key.To.Matches(n.Path()) {
		n, ok = n.Parent()
	}
	return n, ok
}

func (t *target) storedPaths(s *store.Snapshot) []*tree.Path {
	if t.paths == nil {
		t.paths = []*tree.Path{}
		for _, path := range tree.Must(s.Summary()).Paths {
			if path != nil && t.holds(path) {
				t.paths = append(t.paths, path)
			}
		}
	}
	return t.paths
}

// candidates proposes the blocks, of all documents, with a holder of the value.
func (t *target) candidates(s *store.Snapshot, value string) store.BlockSet {
	if t.key == nil {
		return tree.Must(s.BlocksWithID(value))
	}
	return tree.Must(s.BlocksWithText(t.storedPaths(s), value))
}

// keysOf returns the targets of the keys that refer from a path.
func (r *Resolver) keysOf(path *tree.Path) []*target {
	keys := r.rules.Keys()
	if len(keys) == 0 {
		return nil
	}
	list, known := r.keys[path]
	if known {
		return list
	}
	for i := range keys {
		if keys[i].From.Matches(path) {
			list = append(list, r.keyTarget(i))
		}
	}
	r.keys[path] = list
	return list
}

func (r *Resolver) keyTarget(number int) *target {
	if r.targets[number] == nil {
		r.targets[number] = &target{key: &r.rules.Keys()[number], number: number, known: map[*tree.Path]bool{}}
	}
	return r.targets[number]
}

// appendByKey takes the whole value as one key, and failing that as a list of them.
func (r *Resolver) appendByKey(found []tree.Node, t *target, doc *tree.Document, value string) []tree.Node {
	if t.key.AcrossFiles && r.snapshot != nil {
		doc = nil
	}
	before := len(found)
	if found = r.appendElements(found, t, doc, value); len(found) > before {
		return found
	}
	for token := range strings.FieldsFuncSeq(value, isSpace) {
		if token != value {
			found = r.appendElements(found, t, doc, token)
		}
	}
	return found
}
