package source

import (
	"context"
	"errors"
	"slices"

	"xmledge/internal/blockwords"
	"xmledge/internal/tree"
	"xmledge/langs/keyword/internal/match"
	"xmledge/langs/keyword/internal/search"
	"xmledge/store"
)

// Index reads a store's keyword index.
type Index struct {
	ctx         context.Context
	snapshot    *store.Snapshot
	confinement Confinement
	documents   []listed
	extents     []store.Posting // on first use
}

// listed is a document that may have a hit. One of a single block is not kept open:
// there may be very many.
type listed struct {
	first store.BlockRef
	open  *tree.Document
}

// A key is one word's directory in one segment.
type key struct {
	store.Directory
	parts uint32
}

// NewIndex returns the source for one search of a snapshot.
func NewIndex(ctx context.Context, snapshot *store.Snapshot, confinement Confinement) *Index {
	return &Index{ctx: ctx, snapshot: snapshot, confinement: confinement}
}

// Find implements search.Source. It goes through the directories twice: first stepping over
// the positions, to intersect the documents, then taking the positions in those that remain.
func (x *Index) Find(patterns []*match.Pattern, wanted func(match.Set) bool) []search.Directory {
	keys, found := make([][]key, len(patterns)), make([]search.Directory, len(patterns))
	held := map[int64]match.Set{}
	for i, pattern := range patterns {
		x.eachKey(pattern, pattern.Proposes, func(_ string, k key) { keys[i] = append(keys[i], k) })
		found[i].Total = x.count(keys[i], func(document int64) (isNew bool) {
			set := held[document]
			if set == nil {
				set = match.NewSet(len(patterns))
				held[document] = set
			}
			isNew = !set.Has(i)
			set.Add(i)
			return isNew
		})
	}
	var ids []int64
	for id, set := range held {
		if x.confinement.allowsID(id) && wanted(set) {
			ids = append(ids, id)
		}
	}
	if places := x.list(ids); len(places) > 0 {
		for i := range patterns {
			found[i].Entries, keys[i] = x.gather(keys[i], places), nil
		}
	}
	return found
}

func (x *Index) eachKey(pattern *match.Pattern, keep func(word string) bool, visit func(word string, k key)) {
	ranges := make([]store.TermRange, len(pattern.Ranges))
	for i, r := range pattern.Ranges {
		ranges[i] = store.TermRange(r) // No key equals a range's end.
	}
	check(x.snapshot.Terms(ranges, func(term []byte, d store.Directory) bool {
		bytes, parts := blockwords.ParseKey(term)
		if word := string(bytes); keep(word) {
			visit(word, key{d, parts})
		}
		return x.ctx.Err() == nil
	}))
	checkContext(x.ctx)
}

// count adds up a pattern's keys. note is told of their documents, and says which are new.
func (x *Index) count(keys []key, note func(document int64) (isNew bool)) (total search.Total) {
	last := int64(0)
	for _, k := range keys {
		check(k.Each(func(p store.Posting) {
			total.Occurrences += int64(p.Count)
			if p.Document != last && note(p.Document) {
				total.Documents++
			}
			last = p.Document
		}))
	}
	return total
}

// list numbers the documents in their order, and returns the places of their blocks.
func (x *Index) list(ids []int64) map[tree.BlockID]search.Place {
	places := map[tree.BlockID]search.Place{}
	for d, err := range x.snapshot.DocumentsByID(ids) {
		check(err)
		if !x.confinement.allows(d) {
			continue
		}
		for number, block := range d.Outline.Blocks {
			places[block.ID] = search.Place{Document: int32(len(x.documents)), Block: int32(number)}
		}
		entry := listed{first: store.BlockRef{Document: d.ID, Block: d.Outline.Blocks[0].ID}}
		if len(d.Outline.Blocks) > 1 {
			entry.open = d
		}
		x.documents = append(x.documents, entry)
	}
	return places
}

// gather joins a pattern's keys into one entry for each listed block.
func (x *Index) gather(keys []key, places map[tree.BlockID]search.Place) []search.Entry {
	var entries []search.Entry
	var positions []uint32
	numbers := map[search.Place]int{}
	for _, k := range keys {
		checkContext(x.ctx)
		check(k.Each(func(p store.Posting) {
			place, isListed := places[p.Block]
			if !isListed {
				return
			}
			number, known := numbers[place]
			if !known {
				number, numbers[place] = len(entries), len(entries)
				entries = append(entries, search.Entry{Place: place})
			}
			positions = p.AppendPositions(positions[:0])
			entries[number].Add(k.parts, positions...)
		}))
	}
	slices.SortFunc(entries, func(a, b search.Entry) int { return a.Compare(b.Place) })
	return entries
}

var errNoExtent = errors.New("the keyword index lacks a block: run check, then rebuild")

// Extent implements search.Source.
func (x *Index) Extent(place search.Place) blockwords.Extent {
	d := x.documents[place.Document]
	block := d.first
	if d.open != nil {
		block.Block = d.open.Outline.Blocks[place.Block].ID
	}
	i, found := slices.BinarySearchFunc(x.allExtents(), block, store.Posting.Compare)
	if !found {
		check(errNoExtent)
	}
	return parseExtent(x.extents[i].AppendPositions(make([]uint32, 0, x.extents[i].Count)))
}

func parseExtent(positions []uint32) blockwords.Extent {
	extent, err := blockwords.ParseExtent(positions)
	check(err)
	return extent
}

func (x *Index) allExtents() []store.Posting {
	if x.extents == nil {
		var err error
		x.extents, err = x.snapshot.Term(blockwords.ExtentKey)
		check(err)
	}
	return x.extents
}

// Column implements search.Source.
func (x *Index) Column(place search.Place) []byte {
	return x.Open(place.Document).Block(place.Block).Words
}

// HasSpans implements search.Source.
func (x *Index) HasSpans(document int32) bool { return x.documents[document].open != nil }

// Scope implements search.Source.
func (x *Index) Scope(document int32) search.Scope {
	return x.confinement.scope(x.documents[document].first.Document)
}

// Open implements search.Source.
func (x *Index) Open(document int32) *tree.Document {
	if d := x.documents[document].open; d != nil {
		return d
	}
	d, err := x.snapshot.DocumentByID(x.documents[document].first.Document)
	check(err)
	return d
}

// Words implements Source.
func (x *Index) Words() (count int64) {
	var positions []uint32
	for _, p := range x.allExtents() {
		positions = p.AppendPositions(positions[:0])
		count += int64(parseExtent(positions).Words)
	}
	return count
}

// Vocabulary implements Source.
func (x *Index) Vocabulary(pattern *match.Pattern, keep func(word string) bool) map[string]int64 {
	counts := map[string]int64{}
	x.eachKey(pattern, keep, func(word string, k key) {
		check(k.Each(func(p store.Posting) { counts[word] += int64(p.Count) }))
	})
	return counts
}
