package store

import (
	"cmp"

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

	// A batch that a writer has made keeps within memory.
	writer     *Writer
	memory     int64
	added      uint32    // keys; it wraps around
	overflow   *overflow // or nil
	overflowed int64     // how much memory those keys took
}

// NewBatch returns an empty batch, which keeps all its keys in memory.
func NewBatch() *Batch {
	b := &Batch{}
	for i, x := range indexes {
		b.buffers[i].Form = x.form
	}
	return b
}

// NewBatch returns an empty batch that sorts its keys into a file whenever they take more
// than about so much memory. A failure of the file fails the writer. Close the batch after use.
func (w *Writer) NewBatch(memory int64) *Batch {
	b := NewBatch()
	b.writer, b.memory = w, memory
	return b
}

// Close frees the file of a batch that will not be written.
func (b *Batch) Close() {
	if b.overflow != nil {
		_ = b.overflow.file.Close() // Nothing in it is wanted any more.
	}
	b.overflow, b.overflowed = nil, 0
}

// Word adds a key of the keyword index. A key's positions must ascend.
func (b *Batch) Word(key []byte, position uint32) {
	b.buffers[keywordIndex].Add(key, position)
	b.count()
}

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
	b.count()
}

// count looks at the batch's size once in many keys.
func (b *Batch) count() {
	if b.added++; b.added%1024 == 0 && b.writer != nil {
		b.keepWithinMemory()
	}
}

func (b *Batch) keepWithinMemory() {
	if size := b.size(); size > b.memory {
		b.overflowed += size
		if err := b.spill(); err != nil {
			_ = b.writer.do(func(*connection) error { return err }) // The writer's next call returns it.
		}
	}
}

// spill empties the buffers, whatever happens.
func (b *Batch) spill() (err error) {
	if b.overflow == nil {
		b.overflow, err = newOverflow(b.writer.store.path)
	}
	for i := range b.buffers {
		err = cmp.Or(err, b.overflow.add(i, &b.buffers[i], &b.work))
	}
	return err
}

func (b *Batch) size() (size int64) {
	for i := range b.buffers {
		size += int64(b.buffers[i].Size())
	}
	return size
}

func (b *Batch) endBlock(block BlockRef) {
	for i := range b.buffers {
		b.buffers[i].EndBlock()
	}
	b.blocks = append(b.blocks, block)
}

// Full reports whether the batch must be written now, if its keys are to take no more than so much memory in all.
func (b *Batch) Full(budget int64) bool {
	return b.size()+b.overflowed >= budget || len(b.blocks) >= run.MaxBlocks
}

// WriteBatch writes the batch as a segment, and empties it.
func (w *Writer) WriteBatch(b *Batch) error {
	if len(b.blocks) == 0 {
		return nil
	}
	defer func() { b.blocks = b.blocks[:0] }()
	defer b.Close()
	var err error
	if b.overflow != nil {
		err = b.spill()
	}
	return w.writeSegment(b.blocks, func(index int, rows *run.Writer) error {
		if err == nil && b.overflow != nil {
			err = b.overflow.merge(index, rows)
		}
		return cmp.Or(err, b.buffers[index].WriteTo(rows, &b.work))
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
