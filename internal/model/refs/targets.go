package refs

import (
	"iter"
	"strings"

	"xmledge/internal/model/rules"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// A target is a way to be referred to: by ID, or by a declared key. Its holders
// are the nodes that carry the values. Going back along a reference takes one too.
type target struct {
	key      *rules.Key // nil for IDs
	mentions bool       // the holders are the IDREF and IDREFS attributes
	number   int        // of the key, in the rules
	known    map[*tree.Path]bool
	paths    []*tree.Path // the holders in the store, once needed
}

func (t *target) holds(path *tree.Path) bool {
	if t.mentions {
		return path.Role == tree.IDRef || path.Role == tree.IDRefs
	}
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

// values yields what a holder is looked up by.
func (t *target) values(holder tree.Node) iter.Seq[string] {
	return func(yield func(string) bool) {
		switch value := holder.String(); {
		case t.mentions:
			strings.FieldsFuncSeq(value, isSpace)(yield)
		case t.key == nil:
			yield(strings.TrimFunc(value, isSpace))
		default:
			yield(value)
		}
	}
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
	if t.mentions {
		return tree.Must(s.BlocksReferringTo(value))
	}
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

// addByKey takes the whole value as one key, and failing that as a list of them.
func (s *search) addByKey(t *target, doc *tree.Document, value string) {
	if t.key.AcrossFiles && s.snapshot != nil {
		doc = nil
	}
	if s.add(t, doc, value) {
		return
	}
	for token := range strings.FieldsFuncSeq(value, isSpace) {
		if token != value {
			s.add(t, doc, token)
		}
	}
}
