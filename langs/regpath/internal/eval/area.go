package eval

import (
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// mask chooses among a document's blocks, by their places in its outline.
type mask []bool

func newMask(doc *tree.Document) mask { return make(mask, len(doc.Outline.Blocks)) }

func fullMask(doc *tree.Document) mask { return slices.Repeat(mask{true}, len(doc.Outline.Blocks)) }

func (m mask) intersect(other mask) {
	for i := range m {
		m[i] = m[i] && other[i]
	}
}

// enclosing returns the blocks in which a node may begin whose subtree reaches
// into one of m's. It reads only the outline.
func (m mask) enclosing(outline *tree.Outline) mask {
	wider, seen := slices.Clone(m), make([]bool, len(outline.Spans))
	for block, chosen := range m {
		for span := outline.Blocks[block].Inside; chosen && span >= 0 && !seen[span]; span = outline.Spans[span].Parent {
			seen[span], wider[outline.Spans[span].Start.Block] = true, true
		}
	}
	return wider
}

// area is the blocks that an index proposes, in all documents.
type area struct {
	blocks store.BlockSet
	roots  bool // and each document's first block, for the document node
}

// newArea asks an index about the paths.
func newArea(paths []*tree.Path, index func([]*tree.Path) (store.BlockSet, error)) (a area) {
	if a.roots = len(paths) > 0 && paths[0].Parent == nil; a.roots {
		paths = paths[1:]
	}
	if len(paths) > 0 {
		a.blocks = tree.Must(index(paths))
	}
	return a
}

func (a area) union(other area) area {
	return area{a.blocks.Union(other.blocks), a.roots || other.roots}
}

// addTo adds the area's part of a document to a mask, and returns that.
func (a area) addTo(m mask, doc *tree.Document) mask {
	m[0] = m[0] || a.roots
	for _, block := range a.blocks.Numbers(doc) {
		m[block] = true
	}
	return m
}

func (a area) documents() documentSet { return documentSet{a.blocks.Documents(), a.roots} }

// documentSet is the documents with some IDs, ascending, or all of them.
type documentSet struct {
	ids []int64
	all bool
}

func (s documentSet) union(other documentSet) documentSet {
	ids := slices.Concat(s.ids, other.ids)
	slices.Sort(ids)
	return documentSet{slices.Compact(ids), s.all || other.all}
}

func (s documentSet) intersection(other documentSet) documentSet {
	if s.all {
		return other
	}
	return documentSet{ids: slices.DeleteFunc(slices.Clone(s.ids), func(id int64) bool {
		_, found := slices.BinarySearch(other.ids, id)
		return !found && !other.all
	})}
}

// perDocument remembers what compute gives for the last few documents.
func perDocument[T any](compute func(*tree.Document) T) func(*tree.Document) T {
	known := map[int64]T{}
	return func(doc *tree.Document) T {
		value, ok := known[doc.ID]
		if !ok {
			if len(known) == 8 {
				clear(known)
			}
			value = compute(doc)
			known[doc.ID] = value
		}
		return value
	}
}
