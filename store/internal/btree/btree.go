// Package btree reads the rows of an SQLite table or index straight from its pages. SQLite
// itself gives up at the first damaged page; this goes on, and says which rows are in doubt.
// The layout is that of https://www.sqlite.org/fileformat2.html. Start at File.Rows.
package btree

import (
	"encoding/binary"
	"errors"
)

// File is a database file.
type File struct {
	// Page returns a page, and whether it passed its checksum.
	Page  func(number uint32) (data []byte, sound bool, err error)
	Pages uint32
	// Usable is the size of a page without its reserved bytes.
	Usable int
	// HasPointerMap is true of a file with auto-vacuum, which notes each page's parent.
	HasPointerMap bool

	links []link // by page, read when first needed
}

// Row is a row of a table or an entry of an index.
type Row struct {
	ID     int64 // in a table with row IDs
	Values []any // each nil, an int64, a float64, a string or a []byte
	Sound  bool  // every page that it lies on passed its checksum
}

// The kinds of page, by their first byte.
const (
	indexInterior = 2
	tableInterior = 5
	indexLeaf     = 10
	tableLeaf     = 13
)

var be = binary.BigEndian

var errMalformed = errors.New("malformed page")

// Rows visits each row that can be read in the tree with a root page, in no certain order.
// It reports whether those were all, and all sound.
func (f *File) Rows(root uint32, hasRowIDs bool, visit func(Row) error) (whole bool, err error) {
	w := &walk{File: f, hasRowIDs: hasRowIDs, visit: visit, seen: make([]bool, f.Pages+1), whole: true}
	for waiting := []uint32{root}; len(waiting) > 0; {
		last := len(waiting) - 1
		children, err := w.page(waiting[last])
		if err != nil {
			return false, err
		}
		waiting = waiting[:last]
		for i := len(children) - 1; i >= 0; i-- {
			waiting = append(waiting, children[i])
		}
	}
	return w.whole, nil
}

type walk struct {
	*File
	hasRowIDs bool
	visit     func(Row) error
	seen      []bool
	whole     bool
}

func (f *File) read(number uint32) (data []byte, sound bool, err error) {
	if number == 0 || number > f.Pages {
		return nil, false, errMalformed
	}
	if data, sound, err = f.Page(number); err != nil {
		return nil, false, err
	}
	return data[:f.Usable], sound, nil
}

// page visits the rows on a page, and returns its children.
func (w *walk) page(number uint32) (children []uint32, err error) {
	data, sound, err := w.read(number)
	if err == errMalformed || err == nil && w.seen[number] {
		w.whole = false
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	w.seen[number] = true
	children, complete, err := w.cells(data, number, sound)
	if err != nil || sound && complete {
		return children, err
	}
	if w.HasPointerMap {
		children, err = w.childrenOf(number)
	}
	// A table's inner page holds only the way to its children, and the pointer map has that too.
	w.whole = w.whole && w.hasRowIDs && w.HasPointerMap && len(children) > 0
	return children, err
}

// cells also reports whether all of the page made sense.
func (w *walk) cells(data []byte, number uint32, sound bool) (children []uint32, complete bool, err error) {
	header := data
	if number == 1 {
		header = data[100:]
	}
	leaf, interior := byte(indexLeaf), byte(indexInterior)
	if w.hasRowIDs {
		leaf, interior = tableLeaf, tableInterior
	}
	kind, count, pointers := header[0], int(be.Uint16(header[3:])), header[8:]
	if kind == interior {
		pointers = header[12:]
	} else if kind != leaf {
		return nil, false, nil
	}
	complete = 2*count <= len(pointers)
	for i := range min(count, len(pointers)/2) {
		start := int(be.Uint16(pointers[2*i:]))
		if start < len(data)-len(pointers) || start+4 > len(data) {
			complete = false
			continue
		}
		cell := data[start:]
		if kind == interior {
			children, cell = append(children, be.Uint32(cell)), cell[4:]
		}
		if kind == tableInterior {
			continue
		}
		if err := w.cell(cell, sound); err == errMalformed {
			complete = false
		} else if err != nil {
			return nil, false, err
		}
	}
	if kind == interior {
		children = append(children, be.Uint32(header[8:]))
	}
	return children, complete, nil
}

func (w *walk) cell(cell []byte, sound bool) (err error) {
	row := Row{Sound: sound}
	size, cell := varint(cell)
	if w.hasRowIDs {
		row.ID, cell = varint(cell)
	}
	if size <= 0 || size > min(int64(w.Pages)*int64(w.Usable), 1<<31-1) {
		return errMalformed
	}
	local := w.localBytes(int(size))
	if len(cell) < local || local < int(size) && len(cell) < local+4 {
		return errMalformed
	}
	payload := cell[:local:local]
	for next := cell[local:]; len(payload) < int(size); {
		if next, sound, err = w.read(be.Uint32(next)); err != nil {
			return err
		}
		row.Sound = row.Sound && sound
		payload = append(payload, next[4:min(len(next), 4+int(size)-len(payload))]...)
	}
	if row.Values, err = decodeRecord(payload); err != nil {
		return err
	}
	w.whole = w.whole && row.Sound
	return w.visit(row)
}

// localBytes returns how much of a payload lies in its cell. The rest is on overflow pages.
func (w *walk) localBytes(size int) int {
	least, most := (w.Usable-12)*32/255-23, (w.Usable-12)*64/255-23
	if w.hasRowIDs {
		most = w.Usable - 35
	}
	if size <= most {
		return size
	}
	if local := least + (size-least)%(w.Usable-4); local <= most {
		return local
	}
	return least
}
