package standing

import (
	"encoding/binary"
	"slices"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// hashOf knows a result by its content, and not by its place or its score, which
// change when others are written around it. It may panic with a tree.Fault.
func hashOf(item langs.Item) uint64 {
	switch item := item.(type) {
	case nil:
		return 0
	case tree.Node:
		return xxh3.HashStringSeed(item.XML(), uint64(item.Kind()))
	case langs.Hit:
		return hashOf(item.Node)
	case langs.Row:
		var cells []byte
		for _, cell := range item.Items {
			cells = binary.BigEndian.AppendUint64(cells, hashOf(cell))
		}
		return xxh3.Hash(cells)
	}
	return xxh3.HashString(item.String())
}

// A sighting is what a query last saw of a stored document. It is kept in one of the document's notes:
//
//	file hash, query hash:8, result hash:8*
type sighting struct {
	file, query []byte
	results     []uint64 // only if the query wants only new ones
}

func decodeSighting(note []byte, fileHashBytes int) (s sighting) {
	if len(note) < fileHashBytes+8 {
		return s
	}
	s.file, s.query, note = note[:fileHashBytes], note[fileHashBytes:][:8], note[fileHashBytes+8:]
	for ; len(note) >= 8; note = note[8:] {
		s.results = append(s.results, binary.BigEndian.Uint64(note))
	}
	return s
}

func (s sighting) encode() []byte {
	note := slices.Concat(s.file, s.query)
	for _, hash := range s.results {
		note = binary.BigEndian.AppendUint64(note, hash)
	}
	return note
}
