package store

import (
	"xmledge/internal/xml/tree"
	"xmledge/store/internal/run"
)

// Batch gathers the index keys of many blocks, to be written as one segment.
// It belongs to one goroutine. Keys are added from inside Draft.PutBlock.
type Batch struct {
	buffers [len(indexes)]run.Buffer
	blocks  []BlockRef
	key     []byte
	work    run.Workspace
	packer  packer
}

// NewBatch returns an empty batch.
func NewBatch() *Batch {
	b := &Batch{}
	for i, x := range indexes {
		b.buffers[i].Form = x.form
	}
	return b
}

// Word adds a key of the keyword index. A key's positions must ascend.
func (b *Batch) Word(key []byte, position uint32) { b.buffers[keywordIndex].Add(key, position) }

// Path adds how many nodes of a path begin in the block.
func (b *Batch) Path(path tree.PathID, count int32, flags PathFlags) {
	b.add(pathIndex, appendPathKey(b.key[:0], path), uint32(count)<<2|uint32(flags))
}

// Text adds a node's value.
func (b *Batch) Text(path tree.PathID, text string) {
	b.add(valueIndex, appendText(appendPathKey(b.key[:0], path), textFamily, text), 0)
}

// Number adds a node's value as a number, which may not be NaN.
func (b *Batch) Number(path tree.PathID, number float64) {
	b.add(valueIndex, appendNumber(appendPathKey(b.key[:0], path), number), 0)
}

// ID adds an ID that an element has.
func (b *Batch) ID(id string) { b.add(referenceIndex, appendText(b.key[:0], idFamily, id), 0) }

// Reference adds an ID that an attribute refers to.
func (b *Batch) Reference(id string) {
	b.add(referenceIndex, appendText(b.key[:0], referenceFamily, id), 0)
}

func (b *Batch) add(index int, key []byte, number uint32) {
	b.buffers[index].Add(key, number)
	b.key = key
}

func (b *Batch) endBlock(block BlockRef) {
	for i := range b.buffers {
		b.buffers[i].EndBlock()
	}
	b.blocks = append(b.blocks, block)
}

// Full reports whether the batch must be written now, to stay within a budget of memory.
func (b *Batch) Full(budget int64) bool {
	size := 0
	for i := range b.buffers {
		size += b.buffers[i].Size()
	}
	return int64(size) >= budget || len(b.blocks) >= run.MaxBlocks
}

// WriteBatch writes the batch as a segment, and empties it.
func (w *Writer) WriteBatch(b *Batch) error {
	if len(b.blocks) == 0 {
		return nil
	}
	defer func() { b.blocks = b.blocks[:0] }()
	return w.writeSegment(b.blocks, func(index int, rows *run.Writer) error {
		return b.buffers[index].WriteTo(rows, &b.work)
	})
}

// writeSegment adds a segment whose runs write gives. It holds the writer for
// one row at a time, so that other blocks can be stored meanwhile.
func (w *Writer) writeSegment(blocks []BlockRef, write func(index int, rows *run.Writer) error) error {
	w.whole.RLock()
	defer w.whole.RUnlock()
	var id, bytes int64
	err := w.do(func(*connection) error {
		w.counters.segment++
		id, w.changed = w.counters.segment, true
		return nil
	})
	for i := 0; i < len(indexes) && err == nil; i++ {
		insert := "INSERT INTO " + indexes[i].table + " VALUES (?, ?, ?)"
		err = write(i, &run.Writer{Emit: func(lastKey, row []byte) error {
			bytes += int64(len(row))
			return w.do(func(c *connection) error { return c.exec(insert, id, lastKey, row) })
		}})
	}
	return w.do(func(c *connection) error {
		if err != nil {
			return err // It fails the writer, so that no part of the segment is committed.
		}
		return c.exec("INSERT INTO segments VALUES (?, ?, ?)", id, bytes, encodeBlockRefs(blocks))
	})
}
