package store

import (
	"bytes"
	"encoding/binary"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/run"
)

// segments checks that each live block is in one segment, and that every run is whole.
func (k *checker) segments() error {
	segments, err := k.Snapshot.segments()
	if err != nil {
		return err
	}
	listed := make(map[tree.BlockID]struct{}, len(k.owners))
	for i := range segments {
		s := &segments[i]
		for _, block := range s.blocks {
			if _, twice := listed[block.Block]; block.Document != 0 && !k.incomplete && (twice || k.owners[block.Block] != block.Document) {
				k.problem("segment %d lists block %d wrongly", s.id, block.Block)
			}
			if block.Document != 0 {
				listed[block.Block] = struct{}{}
			}
		}
		if err := k.note(k.runs(s)); err != nil {
			return err
		}
	}
	for block, document := range k.owners {
		if _, ok := listed[block]; !ok && document != 0 {
			k.problem("block %d of document %d is in no segment", block, document)
		}
	}
	for path, rest := range k.counted {
		if rest.Nodes != 0 && !k.incomplete {
			k.problem("the path index is off by %d nodes for path %d", rest.Nodes, path)
		}
	}
	return nil
}

// runs reads a segment's rows. It takes the path index's counts away from k.counted.
func (k *checker) runs(s *segment) error {
	var size int64
	for number, x := range indexes {
		cursor := x.cursor(k.c, s.id)
		fetch := cursor.Fetch
		cursor.Fetch = func(key []byte) ([]byte, []byte, error) {
			lastKey, row, err := fetch(key)
			size += int64(len(row))
			return lastKey, row, err
		}
		var before []byte
		for ok := cursor.Seek(nil); ok; ok = cursor.Next() {
			err := run.Items(cursor.Directory, x.form, len(s.blocks), func(item run.Item) {
				if number == pathIndex && s.blocks[item.Block].Document != 0 {
					k.uncount(cursor.Key, item.Numbers)
				}
			})
			if err != nil || bytes.Compare(before, cursor.Key) >= 0 {
				return x.blame(s.id, ErrDamaged)
			}
			before = append(before[:0], cursor.Key...)
		}
		if cursor.Err != nil {
			return x.blame(s.id, cursor.Err)
		}
	}
	if size != s.bytes {
		return damaged("segment %d, which lacks some rows", s.id)
	}
	return nil
}

func (k *checker) uncount(key, numbers []byte) {
	path, _ := binary.Uvarint(key)
	if number, _ := binary.Uvarint(numbers); path < uint64(len(k.counted)) {
		k.counted[path].Nodes -= int64(number >> 2)
	}
}
