package source

import (
	"context"
	"slices"

	"xmledge/internal/model/blockwords"
	"xmledge/internal/xml/tree"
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
	places      map[tree.BlockID]search.Place  // of their blocks
	extents     map[search.Place]store.Posting // on first use
}

// listed is a document that may have a hit. One of a single block is not kept open:
// there may be very many.
type listed struct {
	id   int64
	open *tree.Document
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
	if x.list(ids); len(x.places) > 0 {
		for i := range patterns {
			found[i].Entries, keys[i] = x.gather(keys[i]), nil
		}
	}
	return found
}

func (x *Index) eachKey(pattern *match.Pattern, keep func(word string) bool, visit func(word string, k key)) {
	ranges := make([]store.TermRange, len(pattern.Ranges))
	for i, r := range pattern.Ranges {
		ranges[i] = store.TermRange(r) // No key equals a range's end.
	}
	tree.Check(x.snapshot.Terms(ranges, func(term []byte, d store.Directory) bool {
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
		tree.Check(k.Each(func(p store.Posting) {
			total.Occurrences += int64(p.Count)
			if p.Document != last && note(p.Document) {
				total.Documents++
			}
			last = p.Document
		}))
	}
	return total
}

// list numbers the documents in their order, and notes the places of their blocks.
func (x *Index) list(ids []int64) {
	x.places = map[tree.BlockID]search.Place{}
	for d, err := range x.snapshot.DocumentsByID(ids) {
		tree.Check(err)
		if !x.confinement.allows(d) {
			continue
		}
		for number, block := range d.Outline.Blocks {
			x.places[block.ID] = search.Place{Document: int32(len(x.documents)), Block: int32(number)}
		}
		entry := listed{id: d.ID}
		if len(d.Outline.Blocks) > 1 {
			entry.open = d
		}
		x.documents = append(x.documents, entry)
	}
}

// gather joins a pattern's keys into one entry for each listed block.
func (x *Index) gather(keys []key) []search.Entry {
	var entries []search.Entry
	var positions []uint32
	numbers := map[search.Place]int{}
	for _, k := range keys {
		checkContext(x.ctx)
		tree.Check(k.Each(func(p store.Posting) {
			place, isListed := x.places[p.Block]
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

// MayHave implements search.Source.
func (x *Index) MayHave(chosen func(*tree.Path) bool) func(search.Place) bool {
	summary, err := x.snapshot.Summary()
	tree.Check(err)
	blocks, err := x.snapshot.BlocksWith(slices.DeleteFunc(slices.Clone(summary.Paths), func(path *tree.Path) bool {
		return path == nil || path.Kind != tree.Text && path.Kind != tree.Attribute || !chosen(path)
	}))
	tree.Check(err)
	has := map[search.Place]bool{}
	for _, block := range blocks {
		if place, isListed := x.places[block.Block]; isListed {
			has[place] = true
		}
	}
	return func(place search.Place) bool { return has[place] }
}

// Extent implements search.Source.
func (x *Index) Extent(place search.Place) blockwords.Extent {
	if x.extents == nil {
		x.extents = make(map[search.Place]store.Posting, len(x.places))
		x.eachExtent(func(p store.Posting) {
			if place, isListed := x.places[p.Block]; isListed {
				x.extents[place] = p
			}
		})
	}
	p := x.extents[place]
	return parseExtent(p.AppendPositions(make([]uint32, 0, p.Count)))
}

func parseExtent(positions []uint32) blockwords.Extent {
	extent, err := blockwords.ParseExtent(positions)
	tree.Check(err)
	return extent
}

func (x *Index) eachExtent(visit func(store.Posting)) {
	tree.Check(x.snapshot.Terms([]store.TermRange{{From: blockwords.ExtentKey, To: blockwords.ExtentKey}}, func(_ []byte, d store.Directory) bool {
		tree.Check(d.Each(visit))
		return true
	}))
}

// Column implements search.Source.
func (x *Index) Column(place search.Place) []byte {
	return x.Open(place.Document).Words(place.Block)
}

// HasSpans implements search.Source.
func (x *Index) HasSpans(document int32) bool { return x.documents[document].open != nil }

// Scope implements search.Source.
func (x *Index) Scope(document int32) search.Scope {
	return x.confinement.scope(x.documents[document].id)
}

// Open implements search.Source.
func (x *Index) Open(document int32) *tree.Document {
	if d := x.documents[document].open; d != nil {
		return d
	}
	d, err := x.snapshot.DocumentByID(x.documents[document].id)
	tree.Check(err)
	return d
}

// Words implements Source.
func (x *Index) Words() (count int64) {
	var positions []uint32
	x.eachExtent(func(p store.Posting) {
		positions = p.AppendPositions(positions[:0])
		count += int64(parseExtent(positions).Words)
	})
	return count
}

// Vocabulary implements Source.
func (x *Index) Vocabulary(pattern *match.Pattern, keep func(word string) bool) map[string]int64 {
	counts := map[string]int64{}
	x.eachKey(pattern, keep, func(word string, k key) {
		tree.Check(k.Each(func(p store.Posting) { counts[word] += int64(p.Count) }))
	})
	return counts
}
