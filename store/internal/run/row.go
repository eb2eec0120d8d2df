// Package run implements the one format that all indexes share: sorted keys,
// each with a directory of the blocks it occurs in and its numbers there.
//
// Keys come in through a Buffer, rows go out through a Writer, and a Cursor reads them. Start with
// row.go, which draws a row.
package run

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"

	"xmledge/store/internal/wire"
)

// A run is cut into rows, which the store finds by their last key. Every number
// but the checksum is a varint.
//
//	row   = crc32 entry*
//	entry = shared suffixLen suffix directoryLen directory
//
// shared is how many bytes the key has in common with the one before it in the row.

// rowSize lets a row fill two pages.
const rowSize = 8060

// Writer cuts sorted entries into rows.
type Writer struct {
	// Emit takes each finished row. It may not keep its arguments.
	Emit    func(lastKey, row []byte) error
	row     []byte
	lastKey []byte
}

// Add appends an entry. Keys must ascend.
func (w *Writer) Add(key, directory []byte) error {
	if len(w.row)+len(key)+len(directory) > rowSize {
		if err := w.Flush(); err != nil {
			return err
		}
	}
	shared := 0
	if len(w.row) == 0 {
		w.row = append(w.row, 0, 0, 0, 0)
	} else {
		for shared < len(key) && shared < len(w.lastKey) && key[shared] == w.lastKey[shared] {
			shared++
		}
	}
	w.row = wire.Bytes(wire.Bytes(binary.AppendUvarint(w.row, uint64(shared)), key[shared:]), directory)
	w.lastKey = append(w.lastKey[:shared], key[shared:]...)
	return nil
}

// Flush emits the unfinished row, if there is one.
func (w *Writer) Flush() error {
	row := w.row
	if len(row) == 0 {
		return nil
	}
	w.row = row[:0]
	binary.LittleEndian.PutUint32(row, crc32.ChecksumIEEE(row[4:]))
	return w.Emit(w.lastKey, row)
}

// Cursor reads a run forwards.
type Cursor struct {
	// Fetch returns the first row whose last key is at least key, or no row.
	Fetch func(key []byte) (lastKey, row []byte, err error)

	Key       []byte // valid until the cursor moves
	Directory []byte // valid for good
	Err       error

	row     wire.Reader
	lastKey []byte
	valid   bool
	ended   bool
}

// Seek moves to the first entry whose key is at least key, and reports whether
// there is one. It never moves back.
func (c *Cursor) Seek(key []byte) bool {
	if !c.ended && (!c.valid || bytes.Compare(c.lastKey, key) < 0) {
		c.load(key)
	}
	for c.valid && bytes.Compare(c.Key, key) < 0 {
		c.Next()
	}
	return c.valid
}

// Next moves to the next entry, and reports whether there is one.
func (c *Cursor) Next() bool {
	if c.row.Len() > 0 {
		c.read()
	} else if !c.ended {
		c.load(append(bytes.Clone(c.lastKey), 0))
	}
	return c.valid
}

func (c *Cursor) load(key []byte) {
	lastKey, row, err := c.Fetch(key)
	switch {
	case err != nil || row == nil:
		c.end(err)
	case len(row) <= 4 || binary.LittleEndian.Uint32(row) != crc32.ChecksumIEEE(row[4:]):
		c.end(wire.ErrDamaged)
	default:
		c.lastKey, c.row, c.Key = lastKey, wire.NewReader(row[4:]), c.Key[:0]
		c.read()
	}
}

func (c *Cursor) read() {
	// Nearly every entry has three lengths of one byte each.
	if e := c.row.Rest(); len(e) > 2 && e[0]|e[1] < 0x80 && int(e[0]) <= len(c.Key) {
		if at := 2 + int(e[1]); at < len(e) && e[at] < 0x80 && at+int(e[at]) < len(e) {
			c.Key = append(c.Key[:e[0]], e[2:at]...)
			c.Directory, c.valid = c.row.Take(at + 1 + int(e[at]))[at+1:], true
			return
		}
	}
	c.Key = append(c.Key[:c.row.Below(len(c.Key)+1)], c.row.Bytes()...)
	c.Directory, c.valid = c.row.Bytes(), true
	if err := c.row.Err(); err != nil {
		c.end(err)
	}
}

func (c *Cursor) end(err error) {
	c.Err, c.valid, c.ended, c.row = err, false, true, wire.Reader{}
}
