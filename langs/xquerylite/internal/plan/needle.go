package plan

import (
	"bytes"
	"slices"

	"xmledge/internal/xml/tree"
)

// A needle carries a look-up by text from blocks down to nodes. A result has its witness
// within it, so a scan may go straight to the nodes around a value that may be the text.
type needle struct {
	tag     byte   // of the text
	holders []bool // by path: the witnesses that have a value of their own, and the others' text nodes
}

// findNeedle returns a needle that every node has which meets the proposal as last asked, or nil.
func (p *proposal) findNeedle(summary *tree.Summary) *needle {
	if p == nil || p.open || p.either {
		return nil
	}
	for _, part := range p.parts {
		if n := part.findNeedle(summary); n != nil {
			return n
		}
	}
	if l := &p.lookup; l.kind != byText || len(l.texts) != 1 || l.texts[0] == "" || p.route.climbs() {
		return nil
	}
	if p.needle == nil {
		p.needle = &needle{holders: holdersOf(p.paths, summary)}
	}
	if p.needle.tag = tree.TagOf(p.lookup.texts[0]); p.needle.holders == nil {
		return nil
	}
	return p.needle
}

// holdersOf returns nil if a witness's value may be in several pieces.
func holdersOf(witnesses []*tree.Path, summary *tree.Summary) []bool {
	holders := make([]bool, len(summary.Paths))
	for _, p := range witnesses {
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

// A seeker finds a needle in one block, for a scan that moves forward through it.
type seeker struct {
	*needle
	tags    []byte
	records []tree.Record
	way     []int32 // the node that it is heading for, then its ancestors that are still to come
}

// advance returns the first index, from a valid one on, of a node that may hold the needle.
func (s *seeker) advance(from int) int {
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

// find returns the next record that may be the needle, or else the last one,
// since the nodes around that may go on in a later block.
func (s *seeker) find(from int) int {
	for i := from; ; i++ {
		ahead := bytes.IndexByte(s.tags[i:len(s.records)], s.tag)
		if i += ahead; ahead < 0 {
			return len(s.records) - 1
		} else if s.holders[s.records[i].Path] {
			return i
		}
	}
}
