package search

import (
	"math"
	"slices"
	"sort"
	"strings"

	"xmledge/langs/keyword/internal/match"
)

// A document is the part of the directories that lies in one document.
type document struct {
	number     int32
	scope      Scope
	entries    [][]Entry   // by pattern
	partitions []partition // the blocks that may hold a term, in order
	spans      *spans
}

// A partition is a block that has all the patterns of some term.
type partition struct {
	number  int32
	common  bool      // it may hold the terms on its own
	unsized bool      // a span may hold a wanted term directly; set with the block's bound
	terms   match.Set // those that it may hold
	queued  int32     // how many of its hits have entered the queue
	read    bool
	// passed has, once it is read, the state that its own elements pass up to each span.
	passed map[int32]state
}

// eachDocument intersects the directories, and visits the documents that may have a hit.
func (s *Search) eachDocument(visit func(*document)) {
	terms, lists := s.query.NewSet(), make([][]Entry, len(s.found))
	for pattern := range lists {
		lists[pattern] = s.found[pattern].Entries
	}
	eachGroup(lists, func(e *Entry) int32 { return e.Document }, func(number int32, entries [][]Entry) {
		s.checkContext()
		if s.present(nonEmpty(entries), terms) && (s.Unpartitioned || s.query.Select.Holds(terms)) {
			visit(&document{number: number, scope: s.source.Scope(number), entries: slices.Clone(entries), partitions: s.partitions(number, entries)})
		}
	})
}

func nonEmpty(entries [][]Entry) func(pattern int) bool {
	return func(pattern int) bool { return len(entries[pattern]) > 0 }
}

func (s *Search) partitions(document int32, entries [][]Entry) []partition {
	var found []partition
	terms := s.query.NewSet()
	eachGroup(entries, func(e *Entry) int32 { return e.Block }, func(number int32, entries [][]Entry) {
		if !s.present(nonEmpty(entries), terms) {
			return
		}
		for term, t := range s.query.Terms {
			if terms.Has(term) && len(t.Source.Fields) > 0 && !s.hasField(t, Place{document, number}) {
				terms.Remove(term)
			}
		}
		common := s.Unpartitioned || s.query.Select.Holds(terms)
		found = append(found, partition{number: number, common: common, terms: slices.Clone(terms)})
	})
	return found
}

// hasField reports whether a block may have a value inside a term's fields.
func (s *Search) hasField(term *match.Term, place Place) bool {
	name := strings.Join(term.Source.Fields, " ")
	if s.fields[name] == nil {
		s.fields[name] = s.source.MayHave(term.Inside)
	}
	return s.fields[name](place)
}

// eachGroup merges lists that ascend by a key, and visits each key with its part of every list.
func eachGroup(lists [][]Entry, key func(*Entry) int32, visit func(int32, [][]Entry)) {
	rest, group := slices.Clone(lists), make([][]Entry, len(lists))
	for {
		least := int32(math.MaxInt32)
		for _, list := range rest {
			if len(list) > 0 {
				least = min(least, key(&list[0]))
			}
		}
		if least == math.MaxInt32 {
			return
		}
		for i, list := range rest {
			n := 0
			for n < len(list) && key(&list[n]) == least {
				n++
			}
			group[i], rest[i] = list[:n], list[n:]
		}
		visit(least, group)
	}
}

// present sets terms to those whose patterns are all there, and reports whether there is one.
func (s *Search) present(has func(pattern int) bool, terms match.Set) (any bool) {
	clear(terms)
	for number, term := range s.query.Terms {
		if !slices.ContainsFunc(term.Patterns(), func(pattern int) bool { return !has(pattern) }) {
			terms.Add(number)
			any = true
		}
	}
	return any
}

// in returns a pattern's entry for a block that has it.
func (d *document) in(block int32, pattern int) *Entry {
	list := d.entries[pattern]
	return &list[sort.Search(len(list), func(i int) bool { return list[i].Block >= block })]
}

// between returns the partitions from one block to another, inclusive.
func (d *document) between(first, last int32) []partition {
	list := d.partitions
	list = list[sort.Search(len(list), func(i int) bool { return list[i].number >= first }):]
	return list[:sort.Search(len(list), func(i int) bool { return list[i].number > last })]
}

// proposed returns a term's occurrences in a partition as far as positions can tell.
// They are valid until the next call.
func (s *Search) proposed(d *document, p *partition, term int) []match.Occurrence {
	if !p.terms.Has(term) {
		return nil
	}
	s.occurrences = s.occurrences[:0]
	return s.query.Terms[term].Occurrences(func(pattern int) []match.Occurrence { return s.decode(d, p, pattern) })
}

// decode returns a pattern's occurrences in a partition.
func (s *Search) decode(d *document, p *partition, pattern int) []match.Occurrence {
	start := len(s.occurrences)
	s.occurrences = d.in(p.number, pattern).appendTo(s.occurrences, s.query.Patterns[pattern])
	return slices.Clip(s.occurrences[start:])
}
