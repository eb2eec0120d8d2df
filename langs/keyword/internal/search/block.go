package search

import (
	"cmp"
	"errors"
	"slices"

	"xmledge/internal/model/blockwords"
	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/match"
)

// A Mark is an occurrence of a term that its block has confirmed.
type Mark struct {
	Term       int32
	Value      int32  // the record of the attribute or text node in which it begins
	Skip       uint32 // how many words of that value come before it
	First, End uint32 // its word numbers
	holder     int32  // the smallest element around it, as a Record.Parent
	weight     float32
}

// A reading is the confirmed occurrences in a partition.
type reading struct {
	partition *partition
	marks     []Mark // by holder
}

// An element is a hit inside the block last loaded.
type element struct {
	index, next int32 // its record, and the one after its subtree
	score       float64
}

// A state is what is known of an element once its children have been looked at.
type state uint8

const (
	touched  state = 1 << iota // it holds some term
	answered                   // it has a descendant that meets the condition
	pending                    // it has a smallest element that no unit has claimed yet
)

type blockScratch struct {
	layout   blockwords.Layout
	scanner  blockwords.Scanner
	states   []state
	sets     match.Set // a set for each record, back to back
	hits     []element
	measures measures
	// recent has the last few readings, since settling a span comes back to its blocks.
	recent [8]reading
	oldest int
}

var errPosition = errors.New("the keyword index does not fit a block: run check, then rebuild")

// read returns a partition's marks, which are valid until another is read.
func (s *Search) read(d *document, p *partition) []Mark {
	for _, r := range s.block.recent {
		if r.partition == p {
			return r.marks
		}
	}
	return s.load(d, p)
}

// load is read, and leaves the block's layout and hits in s.block.
func (s *Search) load(d *document, p *partition) []Mark {
	s.checkContext()
	p.read = true
	doc, b := s.source.Open(d.number), &s.block
	records := doc.Block(p.number).Records
	tree.Check(b.layout.Load(records, s.source.Column(Place{d.number, p.number})))
	marks := b.recent[b.oldest].marks[:0]
	for term := range s.query.Terms {
		if p.terms.Has(term) {
			marks = s.confirm(marks, doc.Summary, records, term, s.candidates(d, p, term))
		}
	}
	slices.SortFunc(marks, func(a, b Mark) int {
		if a.holder != b.holder {
			return cmp.Compare(a.holder, b.holder)
		}
		return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(a.Term, b.Term), cmp.Compare(a.End, b.End))
	})
	b.recent[b.oldest], b.oldest, b.hits = reading{p, marks}, (b.oldest+1)%len(b.recent), b.hits[:0]
	if p.common {
		s.findSmallest(d, p, records, marks)
	}
	return marks
}

// candidates is proposed, with the block's text deciding on words too long for their keys.
func (s *Search) candidates(d *document, p *partition, term int) []match.Occurrence {
	s.occurrences = s.occurrences[:0]
	return s.query.Terms[term].Occurrences(func(number int) []match.Occurrence {
		pattern := s.query.Patterns[number]
		if !pattern.Uncertain {
			return s.decode(d, p, number)
		}
		var found []match.Occurrence
		doc := s.source.Open(d.number)
		s.block.scanner.Uncut = true
		s.block.scanner.Scan(doc.Block(p.number), doc.Text(p.number), func(key []byte, position uint32) {
			if word, parts := blockwords.ParseKey(key); pattern.Matches(string(word)) {
				first, size := blockwords.ParsePosition(position)
				found = append(found, match.Occurrence{First: first, End: first + pattern.Width(parts), Size: size})
			}
		})
		match.Sort(found)
		return found
	})
}

// confirm appends a mark for each occurrence that stays in one run and lies in the term's fields.
func (s *Search) confirm(marks []Mark, summary *tree.Summary, records []tree.Record, term int, list []match.Occurrence) []Mark {
	marks = slices.Grow(marks, len(list))
	for _, o := range list {
		if o.End > s.block.layout.Words() {
			panic(tree.Fault{Err: errPosition})
		}
		values := s.block.layout.From(o.First)
		first, last := values[0], values[0]
		if o.End > first.End {
			last = s.block.layout.From(o.End - 1)[0]
		}
		if first.Run != last.Run {
			continue
		}
		around := first.Record
		for records[around].Next <= last.Record {
			around = records[around].Parent
		}
		path, holder := summary.Paths[records[around].Path], around
		if records[around].HasValue() {
			holder = records[around].Parent
		}
		if s.query.Terms[term].Inside(path) {
			marks = append(marks, Mark{
				Term: int32(term), Value: first.Record, Skip: o.First - first.First, First: o.First, End: o.End,
				holder: holder, weight: s.weights.of(path),
			})
		}
	}
	return marks
}

// findSmallest goes through a block's elements, children first, and finds its hits.
func (s *Search) findSmallest(d *document, p *partition, records []tree.Record, marks []Mark) {
	doc, b, width := s.source.Open(d.number), &s.block, len(p.terms)
	b.states, b.sets = zeroed(b.states, len(records)), zeroed(b.sets, len(records)*width)
	terms := func(i int32) match.Set { return b.sets[int(i)*width:][:width] }
	pass := func(to int32, st state) {
		if span := spanAt(doc, p.number, records, to); span >= 0 {
			p.note(span, st)
		} else if to >= 0 {
			b.states[to] |= st
		}
	}
	for _, m := range marks {
		if s.Any && s.Unit != nil && s.query.Terms[m.Term].Wanted {
			pass(m.holder, pending)
		}
		if m.holder >= 0 && records[m.holder].Next >= 0 {
			b.states[m.holder] |= touched
			terms(m.holder).Add(int(m.Term))
		}
	}
	for i := int32(len(records)) - 1; i >= 0; i-- {
		st, r := b.states[i], &records[i]
		if st == 0 || r.Kind != tree.Element {
			continue
		}
		if st&answered == 0 && s.query.Select.Holds(terms(i)) {
			st |= answered | pending
		}
		if st&pending != 0 && s.isUnit(doc.Summary.Paths[r.Path]) {
			st &^= pending
			if at := (tree.Pos{Block: p.number, Index: i}); d.scope.contains(at) && s.query.Keep.Holds(terms(i)) {
				b.hits = append(b.hits, element{index: i, next: r.Next})
			}
		}
		if pass(r.Parent, st); r.Parent >= 0 {
			terms(r.Parent).Join(terms(i))
		}
	}
}

// spanAt returns the span that a Record.Parent stands for, or -1 if it is none.
func spanAt(doc *tree.Document, block int32, records []tree.Record, parent int32) int32 {
	switch {
	case parent < 0:
		return doc.Outline.ParentSpan(block, parent)
	case records[parent].Next < 0:
		return doc.Outline.OwnSpan(block, records[parent].Next)
	}
	return -1
}

func (p *partition) note(span int32, st state) {
	if st &^= touched; st == 0 {
		return
	}
	if p.passed == nil {
		p.passed = map[int32]state{}
	}
	p.passed[span] |= st
}

func (s *Search) isUnit(path *tree.Path) bool {
	return path.Kind == tree.Element && (s.Unit == nil || s.Unit(path))
}

func zeroed[S ~[]E, E any](s S, length int) S {
	s = slices.Grow(s[:0], length)[:length]
	clear(s)
	return s
}
