package store

import (
	"database/sql"
	"errors"
	"sync"
	"unsafe"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/genealogy"
)

// loader gives a snapshot's documents their blocks.
type loader struct{ *Snapshot }

// LoadBlock implements tree.Loader.
func (l loader) LoadBlock(id tree.BlockID) (*tree.Block, error) {
	block, err := l.load(cacheKey{kind: cachedBlock, id: int64(id)})
	if err != nil {
		return nil, err
	}
	return block.(*tree.Block), nil
}

// LoadText implements tree.Loader.
func (l loader) LoadText(id tree.BlockID) (string, error) {
	text, err := l.load(cacheKey{kind: cachedText, id: int64(id)})
	if err != nil {
		return "", err
	}
	return text.(string), nil
}

// LoadWords implements tree.Loader.
func (l loader) LoadWords(id tree.BlockID) ([]byte, error) {
	words, err := l.load(cacheKey{kind: cachedWords, id: int64(id)})
	if err != nil {
		return nil, err
	}
	return words.([]byte), nil
}

// LoadTags implements tree.Loader.
func (l loader) LoadTags(id tree.BlockID) ([]byte, error) {
	key := cacheKey{kind: cachedTags, id: int64(id)}
	if tags, ok := l.store.cache.Get(key); ok {
		return tags.([]byte), nil
	}
	block, err := l.LoadBlock(id)
	if err != nil {
		return nil, err
	}
	text, err := l.LoadText(id)
	if err != nil {
		return nil, err
	}
	if len(text) != int(block.TextLen) {
		return nil, cacheKey{kind: cachedText, id: key.id}.damaged()
	}
	tags := block.Tags(text)
	l.store.cache.Put(key, tags, len(tags))
	return tags, nil
}

// load returns a part of a block: its records, its text or its word counts.
func (s *Snapshot) load(key cacheKey) (any, error) {
	part, _ := s.store.cache.Get(key)
	if part == nil {
		var err error
		if part, err = s.decode(key); err != nil {
			return nil, err
		}
	}
	if !s.hasRead(key) {
		s.read[tree.BlockID(key.id)] |= 1 << key.kind
		s.readBytes.Add(int64(sizeOf(part)))
	}
	return part, nil
}

// decode reads a part that is not in the cache, and offers it to the cache.
func (s *Snapshot) decode(key cacheKey) (any, error) {
	if s.pass != nil && s.c != nil {
		s.c.keepFewPages(true)
	}
	packed, err := s.fetch(key)
	switch {
	case err != nil:
		return nil, err
	case packed.held && key.kind == cachedText:
		return packed.unpack(nil)
	case s.passesOver(key):
		return packed.unpack(s.room())
	}
	part, err := packed.unpack(nil)
	if err == nil {
		s.keep(key, part)
	}
	return part, err
}

// keep puts a part in the cache. If a sweep through more than the cache holds
// pushed out its own first parts, the next sweep would find none of them.
func (s *Snapshot) keep(key cacheKey, part any) {
	if cache := s.store.cache; s.readBytes.Load() > cache.Capacity()/4*3 && !s.hasRead(key) {
		cache.PutBriefly(key, part, sizeOf(part))
	} else {
		cache.Put(key, part, sizeOf(part))
	}
}

func (s *Snapshot) hasRead(key cacheKey) bool { return s.read[tree.BlockID(key.id)]>>key.kind&1 != 0 }

// packed is a part of a block as it is stored.
type packed struct {
	cacheKey
	frame   blob
	summary *tree.Summary // for records
	// A lazy store gives plain bytes in place of a frame, and may hold them in memory.
	plain, held bool
}

func (k cacheKey) damaged() error {
	if k.kind == cachedText {
		return damaged("fragments %d", k.id)
	}
	return damaged("genealogy %d", k.id)
}

// partQueries has the query for each part of a block.
var partQueries = [...]string{
	cachedBlock: "SELECT data FROM genealogy WHERE id = ?",
	cachedText:  "SELECT data FROM fragments WHERE id = ?",
	cachedWords: "SELECT words FROM genealogy WHERE id = ?",
}

func (s *Snapshot) fetch(key cacheKey) (p packed, err error) {
	if p.cacheKey = key; s.c == nil {
		return p, errors.New("a node was used after its query ended")
	}
	if key.kind == cachedBlock {
		if p.summary, err = s.Summary(); err != nil {
			return p, err
		}
	}
	if s.store.lazy != nil {
		return s.store.lazy.fetch(s, p)
	}
	if err = s.c.get(partQueries[key.kind], []any{key.id}, &p.frame); err == sql.ErrNoRows {
		err = key.damaged()
	}
	return p, err
}

var scratches = sync.Pool{New: func() any { return new([]byte) }}

// unpack returns a *tree.Block, a string of text, or the bytes of word counts. The arena may be nil.
func (p packed) unpack(into *arena) (part any, err error) {
	data := []byte(p.frame)
	switch {
	case p.plain:
	case p.kind == cachedBlock:
		scratch := scratches.Get().(*[]byte)
		defer scratches.Put(scratch)
		data, err = decompressLightly(*scratch, p.frame)
		*scratch = data
	default:
		data, err = decompress(into.newText(roomFor(p.frame)), p.frame)
	}
	switch part = data; {
	case err == nil && p.kind == cachedBlock:
		part, err = genealogy.Decode(data, p.summary, into.newRecords)
	case p.kind == cachedText:
		// Nothing changes these bytes, so they need not be copied to be a string.
		part = unsafe.String(unsafe.SliceData(data), len(data))
	}
	if err != nil {
		return nil, p.damaged()
	}
	return part, nil
}

// sizeOf returns about how much memory a part takes.
func sizeOf(part any) int {
	switch part := part.(type) {
	case *tree.Block:
		return len(part.Records)*int(unsafe.Sizeof(tree.Record{})) + len(part.Origins)*int(unsafe.Sizeof(tree.Origin{}))
	case string:
		return len(part)
	}
	return len(part.([]byte))
}

// readUncached reads a part of a block from the file.
func readUncached[T *tree.Block | string | []byte](s *Snapshot, kind cacheKind, id tree.BlockID) (part T, err error) {
	packed, err := s.fetch(cacheKey{kind: kind, id: int64(id)})
	if err != nil {
		return part, err
	}
	unpacked, err := packed.unpack(nil)
	part, _ = unpacked.(T)
	return part, err
}
