package plan

import (
	"bytes"
	"slices"

	"xmledge/internal/xml/tree"
)

// A tagFilter carries a look-up by text from blocks down to nodes. The cache has a tag, one byte of a hash, for
// each value of a block. A result has the tested node within it, so a scan may go straight to the nodes around such a tag.
type tagFilter struct {
	tags    []byte // of the texts
	holders []bool // by path: the tested nodes that have a value of their own, and the others' text nodes
}

// tagFilter returns a filter that every node passes which meets the proposal as last asked, or nil.
func (p *proposal) tagFilter(summary *tree.Summary) *tagFilter {
	if p == nil || p.open || p.either {
		return nil
	}
	for _, part := range p.parts {
		if filter := part.tagFilter(summary); filter != nil {
			return filter
		}
	}
	texts := p.lookup.texts
	if p.lookup.kind != byText || len(texts) == 0 || len(texts) > shortList || slices.Contains(texts, "") || p.route.Climbs() {
		return nil
	}
	if p.tags == nil {
		p.tags = &tagFilter{holders: holdersOf(p.paths, summary)}
	}
	if p.tags.holders == nil {
		return nil
	}
	p.tags.tags = p.tags.tags[:0]
	for _, text := range texts {
		p.tags.tags = append(p.tags.tags, tree.TagOf(text))
	}
	return p.tags
}

// holdersOf returns nil if a tested node's value may be in several pieces.
func holdersOf(tested []*tree.Path, summary *tree.Summary) []bool {
	holders := make([]bool, len(summary.Paths))
	for _, p := range tested {
		if slices.ContainsFunc(p.Children, func(child *tree.Path) bool { return child.Kind != tree.Text && !child.Kind.InTag() }) {
			return nil
		}
		holders[p.ID] = p.Kind > tree.Element
		for _, child := range p.Children {
			holders[child.ID] = holders[child.ID] || child.Kind == tree.Text
		}
	}
	return holders
}

// A tagSeeker applies a tagFilter to one block, for a scan that moves forward through it.
type tagSeeker struct {
	filter  *tagFilter
	tags    []byte // of the block
	records []tree.Record
	way     []int32 // the node that it is heading for, then its ancestors that are still to come
}

// advance returns the first index, from a valid one on, of a node that may hold one of the texts.
func (s *tagSeeker) advance(from int) int {
	for len(s.way) > 0 && int(s.way[len(s.way)-1]) < from {
		s.way = s.way[:len(s.way)-1]
	}
	if len(s.way) == 0 {
		for i := int32(s.find(from)); int(i) >= from; i = s.records[i].Parent {
			s.way = append(s.way, i)
		}
	}
	return int(s.way[len(s.way)-1])
}

// find returns the next record that may be one of the texts, or else the last one,
// since the nodes around that may go on in a later block.
func (s *tagSeeker) find(from int) int {
	found := len(s.records) - 1
	for _, tag := range s.filter.tags {
		for i := from; i < found; i++ {
			ahead := bytes.IndexByte(s.tags[i:found], tag)
			if i += ahead; ahead < 0 {
				break
			} else if s.filter.holders[s.records[i].Path] {
				found = i
			}
		}
	}
	return found
}
