package spill

import (
	"bytes"
	"encoding/binary"
	"sort"
)

// pages are an Index's entries in the order of their keys. The directory stays in memory,
// so a look-up reads one page. Pages are as large as keeps the directory small.
type pages struct {
	rows      log
	directory []page
	firstKeys []byte
}

type page struct {
	digits uint64 // of the first key
	keyEnd int    // of that key, in firstKeys
	start  int64  // in rows
}

const (
	pageEntryBytes = 24
	smallestPage   = 256
)

func sortIntoPages(x *Index) *pages {
	space := x.account.space
	sorter := space.NewSorter()
	defer sorter.Reset()
	var value [numberBytes]byte
	for key, number := range x.All() {
		binary.LittleEndian.PutUint32(value[:], uint32(number))
		sorter.Add(key, value[:])
	}
	perPage := pageEntryBytes + x.entries.size/int64(max(x.count, 1))
	pageBytes := max(x.entries.size/max(space.Memory/16/perPage, 1), smallestPage)
	p, pageEnd := &pages{rows: newLog(space)}, int64(0)
	for key, value := range sorter.Rows() {
		if p.rows.size >= pageEnd {
			p.firstKeys, pageEnd = append(p.firstKeys, key...), p.rows.size+pageBytes
			p.directory = append(p.directory, page{digitsOf(key), len(p.firstKeys), p.rows.size})
			x.account.Charge(pageEntryBytes + len(key))
		}
		x.row = appendRow(x.row[:0], key, value)
		p.rows.append(x.row)
	}
	return p
}

// firstPageFor returns the first page that may hold a key, or a later one.
func (p *pages) firstPageFor(key []byte) int {
	digits := digitsOf(key)
	return sort.Search(max(len(p.directory)-1, 0), func(before int) bool {
		next := &p.directory[before+1]
		if next.digits != digits {
			return next.digits > digits
		}
		return bytes.Compare(p.firstKeys[p.directory[before].keyEnd:next.keyEnd], key) >= 0
	})
}

func (p *pages) read(number int) []byte {
	start, end := p.directory[number].start, p.rows.size
	if number+1 < len(p.directory) {
		end = p.directory[number+1].start
	}
	return p.rows.read(start, int(end-start))
}

func (p *pages) between(low, high Bound, yield func(int32) bool) {
	first, last := p.firstPageFor(low.key), len(p.directory)
	if high.set && bytes.Equal(low.key, high.key) {
		last = first
	} else if high.set {
		last = p.firstPageFor(high.key)
	}
	begun := !low.set
	for number := first; number < len(p.directory); number++ {
		for rest := p.read(number); len(rest) > 0; {
			var key, value []byte
			key, value, rest = cutRow(rest)
			if !begun {
				order := bytes.Compare(key, low.key)
				if begun = order > 0 || order == 0 && low.included; !begun {
					continue
				}
			}
			if number >= last {
				if order := bytes.Compare(key, high.key); order > 0 || order == 0 && !high.included {
					return
				}
			}
			if !yield(numberIn(value)) {
				return
			}
		}
	}
}
