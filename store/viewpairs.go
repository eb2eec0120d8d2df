package store

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/wire"
)

// A row of views_pairs is a zstd frame of signed varints, each the difference
// from the same number in the pair before:
//
//	(source block, source index, target document, target block, target index)*
//
// A place holds until its document's revision changes, and then the view is not current.

// Pair is two nodes that a conjunct of a regular path view joins.
type Pair struct {
	Source tree.Pos
	Target tree.Key
}

func (p Pair) numbers() [5]int64 {
	return [5]int64{int64(p.Source.Block), int64(p.Source.Index), p.Target.Document, int64(p.Target.Block), int64(p.Target.Index)}
}

func encodePairs(pairs []Pair, document int64) (data []byte) {
	last := Pair{Target: tree.Key{Document: document}}.numbers()
	for _, pair := range pairs {
		for i, number := range pair.numbers() {
			data, last[i] = binary.AppendVarint(data, number-last[i]), number
		}
	}
	return data
}

func appendPairs(pairs []Pair, data []byte, document int64) ([]Pair, error) {
	r, n := wire.NewReader(data), Pair{Target: tree.Key{Document: document}}.numbers()
	for pairs = slices.Grow(pairs, len(data)/len(n)); r.Len() > 0; {
		for i := range n {
			if n[i] += r.Int(); n[i] < 0 || i != 2 && n[i] > math.MaxInt32 {
				r.Fail()
			}
		}
		target := tree.Key{Document: n[2], Pos: tree.Pos{Block: int32(n[3]), Index: int32(n[4])}}
		pairs = append(pairs, Pair{tree.Pos{Block: int32(n[0]), Index: int32(n[1])}, target})
	}
	return pairs, r.Err()
}

// ViewPairs returns the distinct pairs of a current view's conjunct whose sources
// are in a document, ordered by source. The list is shared.
func (s *Snapshot) ViewPairs(v *View, conjunct int, document int64) ([]Pair, error) {
	key := cacheKey{kind: cachedPairs, generation: s.state.generation, id: document, name: fmt.Sprint(v.ID, conjunct, v.Version)}
	if pairs, ok := s.store.cache.Get(key); ok {
		return pairs.([]Pair), nil
	}
	var pairs []Pair
	var frame blob
	owners, tidy := 0, 0
	const query = "SELECT data FROM views_pairs WHERE view = ? AND conjunct = ? AND document = ?"
	err := s.c.each(query, []any{v.ID, conjunct, document}, []any{&frame}, func() (err error) {
		if s.scratch, err = decompress(s.scratch[:0], frame); err == nil {
			pairs, err = appendPairs(pairs, s.scratch, document)
		}
		if err != nil {
			return damaged("the view %s", v.Name)
		}
		// Many documents that link here may each bring the same pairs.
		if owners++; owners > 1 && len(pairs) > 2*tidy {
			pairs = distinctPairs(pairs)
			tidy = len(pairs)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if owners > 1 {
		pairs = distinctPairs(pairs)
	}
	s.store.cache.Put(key, pairs, 128+cap(pairs)*int(unsafe.Sizeof(Pair{})))
	return pairs, nil
}

func distinctPairs(pairs []Pair) []Pair {
	slices.SortFunc(pairs, func(a, b Pair) int {
		first, second := a.numbers(), b.numbers()
		return slices.CompareFunc(first[:], second[:], cmp.Compare)
	})
	return slices.Compact(pairs)
}

// ViewPairDocuments returns the IDs of the documents that hold a source of a conjunct, ascending.
func (s *Snapshot) ViewPairDocuments(v *View, conjunct int) (ids []int64, err error) {
	var id int64
	const query = "SELECT DISTINCT document FROM views_pairs WHERE view = ? AND conjunct = ? ORDER BY document"
	err = s.c.each(query, []any{v.ID, conjunct}, []any{&id}, func() error {
		ids = append(ids, id)
		return nil
	})
	return ids, err
}

// views checks that each view's definition, table and pairs can be read.
func (k *checker) views() error {
	views, err := k.Views()
	for i := 0; err == nil && i < len(views); i++ {
		err = k.note(k.view(&views[i]))
	}
	return k.note(err)
}

func (k *checker) view(v *View) error {
	if _, err := k.CountViewRows(v); err != nil {
		return damaged("the table of the view %s (%v)", v.Name, err)
	}
	var frame blob
	return k.c.each("SELECT data FROM views_pairs WHERE view = ?", []any{v.ID}, []any{&frame}, func() (err error) {
		if k.scratch, err = decompress(k.scratch[:0], frame); err != nil {
			return damaged("the view %s, which `xmledge view refresh` makes again", v.Name)
		}
		return nil
	})
}
