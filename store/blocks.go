package store

import (
	"database/sql"
	"errors"
	"unsafe"

	"xmledge/internal/tree"
	"xmledge/store/internal/genealogy"
)

// loader gives a snapshot's documents their blocks.
type loader struct{ *Snapshot }

// LoadBlock implements tree.Loader.
func (l loader) LoadBlock(id tree.BlockID) (*tree.Block, error) {
	l.read[id] = struct{}{}
	key := cacheKey{kind: cachedBlock, id: int64(id)}
	if block, ok := l.store.cache.Get(key); ok {
		return block.(*tree.Block), nil
	}
	block, err := l.readBlock(id)
	if err != nil {
		return nil, err
	}
	l.store.cache.Put(key, block, blockBytes(block))
	return block, nil
}

// LoadText implements tree.Loader.
func (l loader) LoadText(id tree.BlockID) (string, error) {
	l.read[id] = struct{}{}
	key := cacheKey{kind: cachedText, id: int64(id)}
	if text, ok := l.store.cache.Get(key); ok {
		return text.(string), nil
	}
	text, err := l.readText(id)
	if err != nil {
		return "", err
	}
	l.store.cache.Put(key, text, len(text))
	return text, nil
}

func blockBytes(b *tree.Block) int {
	return len(b.Records)*int(unsafe.Sizeof(tree.Record{})) + len(b.Origins)*int(unsafe.Sizeof(tree.Origin{})) + len(b.Words)
}

func (s *Snapshot) readBlock(id tree.BlockID) (*tree.Block, error) {
	summary, err := s.Summary()
	if err != nil {
		return nil, err
	}
	if s.scratch, err = s.readFrame(s.scratch[:0], "genealogy", int64(id)); err != nil {
		return nil, err
	}
	block, err := genealogy.Decode(s.scratch, summary)
	if err != nil {
		return nil, damaged("genealogy %d", id)
	}
	return block, nil
}

func (s *Snapshot) readText(id tree.BlockID) (string, error) {
	text, err := s.readFrame(nil, "fragments", int64(id))
	// Nothing else holds these bytes, so they need not be copied to be a string.
	return unsafe.String(unsafe.SliceData(text), len(text)), err
}

// readFrame appends the decompressed data of a table's row to out.
func (s *Snapshot) readFrame(out []byte, table string, id int64) ([]byte, error) {
	if s.c == nil {
		return nil, errors.New("a node was used after its query ended")
	}
	var frame blob
	err := s.c.get("SELECT data FROM "+table+" WHERE id = ?", []any{id}, &frame)
	if err == nil {
		out, err = decompress(out, frame)
	}
	if err == ErrDamaged || err == sql.ErrNoRows {
		return nil, damaged("%s %d", table, id)
	}
	return out, err
}
