package source

import (
	"context"
	"iter"
	"slices"

	"xmledge/internal/model/blockwords"
	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/match"
	"xmledge/langs/keyword/internal/search"
)

// Walk finds words by reading every block's text. It needs no index, so it also
// serves trees in memory.
type Walk struct {
	ctx         context.Context
	all         iter.Seq2[*tree.Document, error]
	confinement Confinement
	scanner     blockwords.Scanner
	documents   []walked
	words       int64
}

// walked is a document that may have a hit.
type walked struct {
	*tree.Document
	extents []blockwords.Extent // by block
}

// NewWalk returns the source for one search of documents, which come in their order.
func NewWalk(ctx context.Context, documents iter.Seq2[*tree.Document, error], confinement Confinement) *Walk {
	return &Walk{ctx: ctx, all: documents, confinement: confinement}
}

// Find implements search.Source.
func (w *Walk) Find(patterns []*match.Pattern, wanted func(match.Set) bool) []search.Directory {
	found, held, finder := make([]search.Directory, len(patterns)), match.NewSet(len(patterns)), newFinder(patterns)
	var extents []blockwords.Extent
	for b := range w.cutBlocks(patterns...) {
		if b.number == 0 {
			clear(finder.entries)
			extents = make([]blockwords.Extent, len(b.document.Outline.Blocks))
		}
		finder.place = search.Place{Document: int32(len(w.documents)), Block: b.number}
		b.eachKey(finder.note)
		extents[b.number] = parseExtent(b.extent)
		if w.words += int64(extents[b.number].Words); !b.isLast() {
			continue
		}
		clear(held)
		for i, entries := range finder.entries {
			for _, e := range entries {
				found[i].Occurrences += int64(e.Count)
			}
			if len(entries) > 0 {
				found[i].Documents++
				held.Add(i)
			}
		}
		if w.confinement.allows(b.document) && wanted(held) {
			w.documents = append(w.documents, walked{b.document, extents})
			for i, entries := range finder.entries {
				found[i].Entries = append(found[i].Entries, entries...)
			}
		}
	}
	return found
}

// A finder gathers the entries of one document.
type finder struct {
	patterns  []*match.Pattern
	byInitial [256][]int // the patterns whose keys may begin with each byte
	place     search.Place
	entries   [][]search.Entry // by pattern
}

func newFinder(patterns []*match.Pattern) *finder {
	f := &finder{patterns: patterns, entries: make([][]search.Entry, len(patterns))}
	for i, pattern := range patterns {
		for _, initial := range initialsOf(pattern) {
			f.byInitial[initial] = append(f.byInitial[initial], i)
		}
	}
	return f
}

// initialsOf returns the bytes that a pattern's keys may begin with.
func initialsOf(pattern *match.Pattern) (initials []byte) {
	for _, r := range pattern.Ranges {
		initials = append(initials, r.From[0])
	}
	return slices.Compact(initials)
}

func (f *finder) note(key []byte, position uint32) {
	for _, i := range f.byInitial[key[0]] {
		word, parts := blockwords.ParseKey(key)
		if !f.patterns[i].Proposes(string(word)) {
			continue
		}
		if list := f.entries[i]; len(list) == 0 || list[len(list)-1].Place != f.place {
			f.entries[i] = append(list, search.Entry{Place: f.place})
		}
		f.entries[i][len(f.entries[i])-1].Add(parts, position)
	}
}

// MayHave implements search.Source.
func (w *Walk) MayHave(func(*tree.Path) bool) func(search.Place) bool {
	return func(search.Place) bool { return true }
}

// Extent implements search.Source.
func (w *Walk) Extent(place search.Place) blockwords.Extent {
	return w.documents[place.Document].extents[place.Block]
}

// Column implements search.Source.
func (w *Walk) Column(place search.Place) []byte {
	checkContext(w.ctx)
	d := w.Open(place.Document)
	return w.scanner.Scan(d.Block(place.Block), d.Text(place.Block), func([]byte, uint32) {})
}

// HasSpans implements search.Source.
func (w *Walk) HasSpans(document int32) bool { return len(w.documents[document].extents) > 1 }

// Scope implements search.Source.
func (w *Walk) Scope(document int32) search.Scope {
	return w.confinement.scope(w.documents[document].ID)
}

// Open implements search.Source.
func (w *Walk) Open(document int32) *tree.Document { return w.documents[document].Document }

// Words implements Source.
func (w *Walk) Words() int64 { return w.words }

// Vocabulary implements Source.
func (w *Walk) Vocabulary(pattern *match.Pattern, keep func(word string) bool) map[string]int64 {
	counts := map[string]int64{}
	for b := range w.cutBlocks(pattern) {
		b.eachKey(func(key []byte, _ uint32) {
			if word, _ := blockwords.ParseKey(key); keep(string(word)) {
				counts[string(word)]++
			}
		})
	}
	return counts
}
