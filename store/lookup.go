package store

import (
	"bytes"
	"slices"

	"xmledge/store/internal/run"
)

// keyRange is the keys from one up to another, both included. A nil to has no end.
type keyRange struct{ from, to []byte }

func only(key []byte) keyRange { return keyRange{key, key} }

// scan calls visit with each key of an index that lies in the ranges, which
// must not overlap. Keys ascend within a segment, and come once for each segment
// that has them. It stops when visit returns errEnough.
func (s *Snapshot) scan(number int, ranges []keyRange, visit func(key []byte, d Directory) error) error {
	sortRanges(ranges)
	return s.eachSegment(number, func(segment *segment) error { return s.scanSegment(number, segment, ranges, visit) })
}

func sortRanges(ranges []keyRange) {
	slices.SortFunc(ranges, func(a, b keyRange) int { return bytes.Compare(a.from, b.from) })
}

// eachSegment visits the live segments for the use of an index, until visit returns errEnough.
func (s *Snapshot) eachSegment(number int, visit func(*segment) error) error {
	segments, err := s.segments()
	s.used[indexes[number].name] = struct{}{}
	for i := 0; err == nil && i < len(segments); i++ {
		if segments[i].live > 0 {
			err = visit(&segments[i])
		}
	}
	if err == errEnough {
		return nil
	}
	return err
}

// scanSegment is scan for one segment and sorted ranges. It returns errEnough if visit does.
func (s *Snapshot) scanSegment(number int, segment *segment, ranges []keyRange, visit func(key []byte, d Directory) error) error {
	x := &indexes[number]
	cursor := x.cursor(s.c, segment.id)
	// Only the rows that are sought are kept: a sweep would push all else out of the cache.
	fetch := cursor.Fetch
	fetchKept := s.keepingRows(number, segment, fetch)
	for _, r := range ranges {
		cursor.Fetch = fetchKept
		ok := cursor.Seek(r.from)
		for cursor.Fetch = fetch; ok && (r.to == nil || bytes.Compare(cursor.Key, r.to) <= 0); ok = cursor.Next() {
			if err := visit(cursor.Key, Directory{x, segment, cursor.Directory}); err != nil {
				return err
			}
			if r.to != nil && bytes.Equal(cursor.Key, r.to) {
				break
			}
		}
	}
	return x.blame(segment.id, cursor.Err)
}

// Directory is one key's blocks in one segment, not yet decoded.
type Directory struct {
	index   *index
	segment *segment
	data    []byte
}

// Posting is a term's occurrences in one block.
type Posting struct {
	BlockRef
	Count   int
	numbers []byte
}

// AppendPositions decodes the term's positions in the block, ascending, onto a list.
func (p Posting) AppendPositions(list []uint32) []uint32 { return run.AppendNumbers(list, p.numbers) }

// Each calls visit for each live block of the directory. There may be none.
func (d Directory) Each(visit func(Posting)) error {
	blocks := d.segment.blocks
	err := run.Items(d.data, d.index.form, len(blocks), func(item run.Item) {
		if block := blocks[item.Block]; block.Document != 0 {
			visit(Posting{block, item.Count, item.Numbers})
		}
	})
	return d.index.blame(d.segment.id, err)
}

// TermRange is the terms from From up to To, both included. An empty To has no end.
type TermRange struct{ From, To string }

// Terms calls visit with each term of the keyword index in the ranges, which
// must not overlap, until it returns false. A term comes once for each segment
// that has it, so they are not in order; it may have no live block left. The
// term's bytes are valid only during the call, the directory for good.
func (s *Snapshot) Terms(ranges []TermRange, visit func(term []byte, d Directory) bool) error {
	s, err := s.indexed()
	if err != nil {
		return err
	}
	return s.scan(keywordIndex, keyRanges(ranges), func(key []byte, d Directory) error {
		if !visit(key, d) {
			return errEnough
		}
		return nil
	})
}

func keyRanges(ranges []TermRange) []keyRange {
	keys := make([]keyRange, len(ranges))
	for i, r := range ranges {
		if keys[i].from = []byte(r.From); r.To != "" {
			keys[i].to = []byte(r.To)
		}
	}
	return keys
}

// Term returns the live blocks that hold a term, ordered by BlockRef.Compare.
func (s *Snapshot) Term(term string) ([]Posting, error) {
	s, err := s.indexed()
	if err != nil {
		return nil, err
	}
	var postings []Posting
	err = s.scan(keywordIndex, []keyRange{only([]byte(term))}, func(_ []byte, d Directory) error {
		return d.Each(func(p Posting) { postings = append(postings, p) })
	})
	slices.SortFunc(postings, func(a, b Posting) int { return a.Compare(b.BlockRef) })
	return postings, err
}

// blocksOf returns the live blocks of all keys in the ranges.
func (s *Snapshot) blocksOf(number int, ranges []keyRange) (BlockSet, error) {
	var set BlockSet
	var current *segment
	var seen []bool
	err := s.scan(number, ranges, func(_ []byte, d Directory) error {
		if d.segment != current {
			current, seen = d.segment, make([]bool, len(d.segment.blocks))
		}
		return d.index.blame(current.id, run.Items(d.data, d.index.form, len(seen), func(item run.Item) {
			if block := current.blocks[item.Block]; !seen[item.Block] && block.Document != 0 {
				set, seen[item.Block] = append(set, block), true
			}
		}))
	})
	slices.SortFunc(set, BlockRef.Compare)
	return set, err
}
