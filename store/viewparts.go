package store

import (
	"database/sql"
	"encoding/binary"
	"fmt"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/wire"
)

// A long document may keep its rows in a view by block, so that a change redoes only
// some. It then has a range of row IDs to itself, which ends before views_parts.next_row.
// The data of views_parts is a zstd frame:
//
//	(block first key:8 rows:8 count hash:8*)*        block and first are signed differences

// ViewPart is a view's record of the rows that begin in one block.
type ViewPart struct {
	Block tree.BlockID
	// First is the row ID that the block's first node would have. Each further node has the next.
	First int64
	// Key is a hash of all that its rows can depend on, and Rows one of which nodes they are, or 0 if there are none.
	Key, Rows uint64
	// Hashes are whatever else the view's keeper wants to remember of the block.
	Hashes []uint64
}

// Parts returns what SetParts last recorded, unless the document has been cleared since.
func (d *ViewDocument) Parts() (parts []ViewPart, nextRow int64, err error) {
	var frame blob
	err = d.w.read(func(c *connection) error {
		return c.get("SELECT next_row, data FROM views_parts WHERE owner = ?", []any{d.owner}, &nextRow, &frame)
	})
	if err == sql.ErrNoRows {
		return nil, 0, nil
	} else if err != nil {
		return nil, 0, err
	}
	data, err := decompress(nil, frame)
	if err == nil {
		parts, err = decodeParts(data)
	}
	if err != nil {
		return nil, 0, nil // Without its parts the document is done again whole, which mends them.
	}
	return parts, nextRow, nil
}

// SetParts records the document's parts, and keeps other documents' rows from the IDs before nextRow.
func (d *ViewDocument) SetParts(parts []ViewPart, nextRow int64) error {
	frame := compress(encodeParts(parts))
	return d.w.do(func(c *connection) error {
		return c.exec("INSERT OR REPLACE INTO views_parts VALUES (?, ?, ?, ?)", d.owner, d.view.ID, nextRow, frame)
	})
}

// FreeRow returns the row ID from which on none is in use or set aside.
func (d *ViewDocument) FreeRow() (id int64, err error) {
	query := fmt.Sprintf(`SELECT max(ifnull((SELECT max(_rowid_) FROM %s), 0) + 1,
		ifnull((SELECT max(next_row) FROM views_parts WHERE view = ?), 0))`, quote(d.view.Table()))
	err = d.w.read(func(c *connection) error { return c.get(query, []any{d.view.ID}, &id) })
	return id, err
}

// SeekRow makes an ID that of the next row that AddRow adds.
func (d *ViewDocument) SeekRow(id int64) { d.nextRow = id }

// DropRows drops the rows whose IDs are from one up to another, which must lie in the document's range.
func (d *ViewDocument) DropRows(from, to int64) error {
	return d.w.do(func(c *connection) error {
		return c.exec("DELETE FROM "+quote(d.view.Table())+" WHERE _rowid_ >= ? AND _rowid_ < ?", from, to)
	})
}

func encodeParts(parts []ViewPart) (data []byte) {
	var last ViewPart
	for _, part := range parts {
		data = binary.AppendVarint(data, int64(part.Block-last.Block))
		data = binary.AppendVarint(data, part.First-last.First)
		data = binary.LittleEndian.AppendUint64(data, part.Key)
		data = binary.LittleEndian.AppendUint64(data, part.Rows)
		data = wire.Uint(data, len(part.Hashes))
		for _, hash := range part.Hashes {
			data = binary.LittleEndian.AppendUint64(data, hash)
		}
		last = part
	}
	return data
}

func decodeParts(data []byte) (parts []ViewPart, err error) {
	r := wire.NewReader(data)
	hash := func() uint64 {
		var bytes [8]byte
		copy(bytes[:], r.Take(len(bytes)))
		return binary.LittleEndian.Uint64(bytes[:])
	}
	for part := (ViewPart{}); r.Len() > 0; parts = append(parts, part) {
		part = ViewPart{Block: part.Block + tree.BlockID(r.Int()), First: part.First + r.Int(), Key: hash(), Rows: hash()}
		for range r.Count() {
			part.Hashes = append(part.Hashes, hash())
		}
	}
	return parts, r.Err()
}
