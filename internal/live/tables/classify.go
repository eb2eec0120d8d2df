package tables

import (
	"slices"
	"strings"

	"xmledge/internal/model/profile"
	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
)

// classify decides whether a shape's elements are cells or pairs. Its children are known, but not yet theirs.
func (b *shaper) classify(s *shape) {
	if s.kind != tree.Element {
		return
	}
	shareParents := b.mayShareParents(s.paths)
	s.repeats = shareParents || slices.ContainsFunc(s.paths, func(p *tree.Path) bool { return b.profiles[p.ID].Facts&profile.Repeats != 0 })
	if s.isCell = b.isProse(s); s.isCell || shareParents || s.isGiven {
		return
	}
	if !slices.ContainsFunc(s.paths, func(p *tree.Path) bool { return p.Depth == 1 || b.topOf[p] != nil }) {
		s.pairs = b.pairsOf(s)
	}
}

// mayShareParents reports whether one document has elements of two of the paths, which then differ
// only in a prefix, below one path. The summary does not count those as repeats.
func (b *shaper) mayShareParents(paths []*tree.Path) bool {
	siblings := map[*tree.Path][]*tree.Path{}
	for _, path := range paths {
		siblings[path.Parent] = append(siblings[path.Parent], path)
	}
	for parent, twins := range siblings {
		if len(twins) == 1 || parent.Depth == 0 {
			continue
		}
		holder := map[int64]int{}
		for i, blocks := range tree.Must(b.env.Snapshot.PathBlocks(twins)) {
			for _, block := range blocks {
				if earlier, seen := holder[block.Document]; seen && earlier != i {
					return true
				}
				holder[block.Document] = i
			}
		}
	}
	return false
}

func (b *shaper) isProse(s *shape) bool {
	var facts profile.Facts
	m := profile.Mixture{Repeats: s.repeats}
	for _, path := range s.paths {
		facts, m.AllBytes = facts|b.profiles[path.ID].Facts, m.AllBytes+path.Bytes
		for _, child := range path.Children {
			switch child.Kind {
			case tree.Text:
				m.OwnBytes += child.Bytes
			case tree.Attribute:
				m.AllBytes -= child.Bytes
			case tree.Element:
				m.MarkedUp = m.MarkedUp || child.Count > 0 && profile.IsMarkup(child.Name)
			}
		}
	}
	m.MarkedUp = m.MarkedUp || facts&profile.Woven != 0
	return facts&profile.Mixed != 0 && m.IsProse()
}

// Pairs with more keys than manyKeys are columns only if a row has few of them, as on a map.
// Otherwise they are a dictionary, such as a program's messages, and make a table.
const manyKeys, fewPairs = 100, 30

func (b *shaper) pairsOf(s *shape) map[string]scalar.Profile {
	var count, parents int64
	for _, path := range s.paths {
		if b.profiles[path.ID].Pairs == nil {
			return nil
		}
		count, parents = count+path.Count, parents+path.Parent.Count
	}
	pairs, values := map[string]scalar.Profile{}, int64(0)
	for _, path := range s.paths {
		for key, more := range b.profiles[path.ID].Pairs {
			more.Merge(pairs[key])
			pairs[key], values = more, values+more.Values
		}
	}
	// One <file name="a.txt"> in each record is a field with a name, and no pair.
	isNamed := func(child *shape) bool { return strings.EqualFold(child.local, "name") }
	switch {
	case values == 0, !s.repeats && slices.ContainsFunc(s.children, isNamed):
		return nil
	case len(pairs) > profile.MaxKeys, len(pairs) > manyKeys && (count > fewPairs*parents || count < 2*int64(len(pairs))):
		return nil
	}
	return pairs
}

// settle drops the paths that lie inside cells and pairs, except those that are given, and adds
// up the rest. It returns the shapes that are left.
func (b *shaper) settle(given map[*tree.Path]bool) []*shape {
	hidden := map[*tree.Path]bool{}
	for _, path := range b.summary.Paths { // Parents come first.
		if b.shapeOf[path] == nil || given[path] {
			continue
		}
		if around := b.shapeOf[path.Parent]; around != nil && (hidden[path.Parent] || around.pairs != nil || around.isCell && path.Kind == tree.Element) {
			hidden[path] = true
		}
	}
	for _, s := range b.all {
		s.paths = slices.DeleteFunc(s.paths, func(p *tree.Path) bool { return hidden[p] })
		for _, path := range s.paths {
			s.count, s.facts = s.count+path.Count, s.facts|b.profiles[path.ID].Facts
			s.isGiven = s.isGiven || path.Depth == 1 || b.topOf[path] != nil
			s.values.Merge(b.profiles[path.ID].Values)
		}
		if s.isCell {
			s.values.Traits |= scalar.Prose
		}
	}
	isEmpty := func(s *shape) bool { return len(s.paths) == 0 }
	for _, s := range b.all {
		s.children = slices.DeleteFunc(s.children, isEmpty)
	}
	return slices.DeleteFunc(b.all, isEmpty)
}
