package profile

import (
	"context"
	"slices"
	"strings"

	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Load returns the profile of each path of a snapshot's summary, by PathID. It asks the profile
// index, or with noIndex or in a store that has none, reads every block. It may panic with a tree.Fault.
func Load(ctx context.Context, snapshot *store.Snapshot, noIndex bool) []Path {
	summary := tree.Must(snapshot.Summary())
	l := &loader{ctx: ctx, snapshot: snapshot, summary: summary, paths: make([]Path, len(summary.Paths)), straddling: map[tree.PathID][]store.BlockRef{}}
	if noIndex || !l.fromIndex() {
		l.fromBlocks()
	}
	for id, blocks := range l.straddling {
		p, path := &l.paths[id], summary.Paths[id]
		if p.Facts&Repeats == 0 && (path.Count > path.Parent.Count || l.repeatsAcross(id, blocks, false)) {
			p.Facts |= Repeats
		}
		if p.Pairs != nil && l.repeatsAcross(id, blocks, true) {
			p.Pairs = nil
		}
	}
	return l.paths
}

type loader struct {
	ctx        context.Context
	snapshot   *store.Snapshot
	summary    *tree.Summary
	paths      []Path
	straddling map[tree.PathID][]store.BlockRef
}

func (l *loader) fromIndex() (kept bool) {
	var counts []uint32
	return tree.Must(l.snapshot.Profiles(func(key []byte, d store.Directory) error {
		e, err := parseKey(key)
		if err != nil {
			return err
		}
		live := false
		err = d.Each(func(p store.Posting) {
			if counts = p.AppendPositions(counts[:0]); len(counts) == 2 {
				e.values.Strays, e.values.Values, live = e.values.Strays+int64(counts[0]), e.values.Values+int64(counts[1]), true
				l.noteStraddling(&e, p.BlockRef)
			}
		})
		if live {
			l.merge(&e)
		}
		tree.Check(context.Cause(l.ctx))
		return err
	}))
}

func (l *loader) fromBlocks() {
	scanner := Scanner{NameOf: func(id tree.PathID) tree.Name { return l.summary.Paths[id].Name }}
	for document, err := range l.snapshot.Documents() {
		tree.Check(err)
		for number, block := range document.Outline.Blocks {
			tree.Check(context.Cause(l.ctx))
			scanner.scan(document.Block(int32(number)).Records, document.Text(int32(number)), func(e *entry) {
				l.noteStraddling(e, store.BlockRef{Document: document.ID, Block: block.ID})
				l.merge(e)
			})
		}
	}
}

func (l *loader) noteStraddling(e *entry, block store.BlockRef) {
	if settled := Repeats | notPair; e.facts&straddles != 0 && e.facts&settled != settled && l.pathOf(e).Repeats {
		l.straddling[e.path] = append(l.straddling[e.path], block)
	}
}

func (l *loader) pathOf(e *entry) *tree.Path {
	if int(e.path) >= len(l.paths) || l.summary.Paths[e.path] == nil {
		tree.Check(store.ErrDamaged)
	}
	return l.summary.Paths[e.path]
}

func (l *loader) merge(e *entry) {
	path := l.pathOf(e)
	p := &l.paths[path.ID]
	if path.Kind == tree.Text {
		p = &l.paths[path.Parent.ID]
	}
	if p.Facts |= e.facts; !e.isPair {
		p.Values.Merge(e.values)
	} else if p.Facts&notPair == 0 {
		p.addPairs(e.key, e.values)
	}
	if p.Facts&notPair != 0 {
		p.Pairs = nil
	}
}

func (p *Path) addPairs(key string, values scalar.Profile) {
	if p.Pairs == nil {
		p.Pairs = map[string]scalar.Profile{}
	}
	values.Merge(p.Pairs[key])
	if p.Pairs[strings.Clone(key)] = values; len(p.Pairs) > MaxKeys {
		p.Facts |= notPair
	}
}

// repeatsAcross looks at the few elements whose parents are in several blocks, for two with one parent, and if byKey one key.
func (l *loader) repeatsAcross(id tree.PathID, refs []store.BlockRef, byKey bool) bool {
	blocks := store.NewBlockSet(refs)
	roleOf := func(id tree.PathID) Role { return RoleOf(l.summary.Paths[id].Name) }
	inSeveral := slices.DeleteFunc(blocks.Documents(), func(document int64) bool { return len(blocks.Of(document)) == 1 })
	for document, err := range l.snapshot.DocumentsByID(inSeveral) {
		tree.Check(err)
		lastParent := map[string]tree.Pos{} // by key
		for _, number := range blocks.Numbers(document) {
			tree.Check(context.Cause(l.ctx))
			block := Block{Records: document.Block(number).Records, RoleOf: roleOf}
			if byKey {
				block.Text = document.Text(number)
			}
			for i := range int32(len(block.Records)) {
				if block.Records[i].Path != id {
					continue
				}
				var pair Pair
				if byKey {
					pair, _ = block.Pair(i, block.Content(i))
				}
				parent, _ := document.Node(tree.Pos{Block: number, Index: i}).Parent()
				if last, seen := lastParent[pair.Key]; seen && last == parent.Pos() {
					return true
				}
				lastParent[strings.Clone(pair.Key)] = parent.Pos()
			}
		}
	}
	return false
}

// Repetition returns a test of whether some parent really has several elements of a path. It loads
// the profiles only for a path whose counts leave that in doubt. The test may panic with a tree.Fault.
func Repetition(ctx context.Context, snapshot *store.Snapshot) func(*tree.Path) bool {
	var paths []Path
	return func(path *tree.Path) bool {
		if !path.Repeats || path.Count > path.Parent.Count || snapshot == nil {
			return path.Repeats
		}
		if paths == nil {
			paths = Load(ctx, snapshot, false)
		}
		return paths[path.ID].Facts&Repeats != 0
	}
}
