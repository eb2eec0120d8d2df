package store

import (
	"database/sql"
	"encoding/binary"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/run"
	"xmledge/store/internal/wire"
)

// A segment indexes a list of blocks, with one run in each index's table. Runs
// name blocks by their place in the list:
//
//	blocks = count (+document +block)*      signed varint differences
//
// A segment never changes. A block that has died, or whose document is not yet
// published, is listed in hidden_blocks; merging leaves the dead ones out.
type segment struct {
	id     int64
	bytes  int64
	blocks []BlockRef // a hidden one has Document 0
	live   int
	sought *[len(indexes)]rowBounds
}

// index is one of the kinds of run in a segment.
type index struct {
	name  string
	table string
	form  run.Form
}

const (
	keywordIndex = iota
	pathIndex
	valueIndex
	referenceIndex
	profileIndex
)

var indexes = [...]index{
	keywordIndex:   {"keywords", "keyword_partitions", run.Numbered},
	pathIndex:      {"paths", "path_index", run.Numbered},
	valueIndex:     {"values", "value_index", run.Bare},
	referenceIndex: {"references", "refs", run.Bare},
	profileIndex:   {"profiles", "profile_index", run.Numbered},
}

func encodeBlockRefs(blocks []BlockRef) []byte {
	out, before := wire.Uint(nil, len(blocks)), BlockRef{}
	for _, b := range blocks {
		out = binary.AppendVarint(binary.AppendVarint(out, b.Document-before.Document), int64(b.Block-before.Block))
		before = b
	}
	return out
}

func decodeBlockRefs(data []byte) ([]BlockRef, error) {
	r, b := wire.NewReader(data), BlockRef{}
	blocks := make([]BlockRef, r.Count())
	for i := range blocks {
		b = BlockRef{b.Document + r.Int(), b.Block + tree.BlockID(r.Int())}
		blocks[i] = b
	}
	return blocks, r.Err()
}

func readSegments(c *connection) ([]segment, error) {
	hidden := map[tree.BlockID]struct{}{}
	var id, bytes int64
	err := c.each("SELECT id FROM hidden_blocks", nil, []any{&id}, func() error {
		hidden[tree.BlockID(id)] = struct{}{}
		return nil
	})
	if err != nil {
		return nil, err
	}
	segments := []segment{}
	var data blob
	err = c.each("SELECT id, bytes, blocks FROM segments ORDER BY id", nil, []any{&id, &bytes, &data}, func() error {
		blocks, err := decodeBlockRefs(data)
		if err != nil {
			return damaged("segment %d", id)
		}
		s := segment{id, bytes, blocks, len(blocks), new([len(indexes)]rowBounds)}
		for i := range blocks {
			if _, ok := hidden[blocks[i].Block]; ok {
				blocks[i].Document = 0
				s.live--
			}
		}
		segments = append(segments, s)
		return nil
	})
	return segments, err
}

// cursor returns a cursor on the index's run in a segment.
func (x index) cursor(c *connection, segment int64) run.Cursor {
	// Bare parameters would have SQLite plan the statement again for each pair of values.
	query := "SELECT last_key, data FROM " + x.table + " WHERE segment = ? + 0 AND last_key >= ifnull(?, x'') ORDER BY last_key LIMIT 1"
	return run.Cursor{Fetch: func(key []byte) ([]byte, []byte, error) {
		var lastKey, row blob
		err := c.get(query, []any{segment, key}, &lastKey, &row)
		if err == sql.ErrNoRows {
			return nil, nil, nil
		}
		return lastKey, row, err
	}}
}

// blame says where a run's damage lies.
func (x index) blame(segment int64, err error) error {
	if err == ErrDamaged {
		return damaged("%s of segment %d", x.table, segment)
	}
	return err
}
