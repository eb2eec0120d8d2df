package store

import (
	"bytes"
	"slices"
	"sync"
)

// rowBounds tells which row of a run holds a key, for the rows that have been fetched.
type rowBounds struct {
	mu   sync.Mutex
	rows []keyRange // in order; each ends at a row's last key, and begins at the least key known to lead there
	past []byte     // the least key known to lie past the last row, or nil
}

// maxRowBounds bounds what is remembered of one run.
const maxRowBounds = 1024

func (b *rowBounds) search(key []byte) (int, bool) {
	return slices.BinarySearchFunc(b.rows, key, func(r keyRange, key []byte) int { return bytes.Compare(r.to, key) })
}

// lastKeyFor returns the last key of the row that a key leads to, which is nil past the last row.
func (b *rowBounds) lastKeyFor(key []byte) (lastKey []byte, known bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if i, _ := b.search(key); i < len(b.rows) && bytes.Compare(b.rows[i].from, key) <= 0 {
		return b.rows[i].to, true
	}
	return nil, b.past != nil && bytes.Compare(b.past, key) <= 0
}

func (b *rowBounds) add(key, lastKey []byte) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch i, known := b.search(lastKey); {
	case lastKey == nil:
		b.past = bytes.Clone(key)
	case !known && len(b.rows) == maxRowBounds:
		b.rows = append(b.rows[:0], keyRange{bytes.Clone(key), lastKey})
	case !known:
		b.rows = slices.Insert(b.rows, i, keyRange{bytes.Clone(key), lastKey})
	case bytes.Compare(key, b.rows[i].from) < 0:
		b.rows[i].from = bytes.Clone(key)
	}
}

type fetchRow = func(key []byte) (lastKey, row []byte, err error)

// keepingRows puts the cache in front of the fetching of a run's rows.
func (s *Snapshot) keepingRows(number int, segment *segment, fetch fetchRow) fetchRow {
	bounds := &segment.sought[number]
	name := func(lastKey []byte) cacheKey {
		return cacheKey{kind: cachedRow, id: segment.id*int64(len(indexes)) + int64(number), name: string(lastKey)}
	}
	return func(key []byte) (lastKey, row []byte, err error) {
		if lastKey, known := bounds.lastKeyFor(key); known && lastKey == nil {
			return nil, nil, nil
		} else if known {
			if row, ok := s.store.cache.Get(name(lastKey)); ok {
				return lastKey, row.([]byte), nil
			}
		}
		if lastKey, row, err = fetch(key); err != nil {
			return nil, nil, err
		}
		if bounds.add(key, lastKey); row != nil {
			s.store.cache.Put(name(lastKey), row, len(row))
		}
		return lastKey, row, nil
	}
}
