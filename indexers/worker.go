package indexers

import (
	"time"
	"unsafe"

	"xmledge/indexers/internal/cut"
	"xmledge/internal/model/blockwords"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// task is a block to be stored and indexed.
type task struct {
	document *document
	piece    *cut.Piece
	stored   store.BlockRef // in place of a document, for a block that a lazy store holds already
}

// worker stores blocks, and gathers their keys in a batch of its own.
type worker struct {
	*pipeline
	batch        *store.Batch
	waiting      []*document // one for each block in the batch
	waitingBytes int64

	words  blockwords.Scanner
	values valueIndexer
}

const (
	// maxBatchAge bounds how long a document that has been read stays unseen. A
	// shorter time makes more segments, each with its own copy of the common keys.
	maxBatchAge = 4 * time.Second
	// About what a document costs while it waits, and each of its paths.
	documentBytes  = 1200
	pathCountBytes = 32
)

func newWorker(p *pipeline) *worker { return &worker{pipeline: p, batch: store.NewBatch()} }

func (w *worker) run() error {
	age := time.NewTicker(maxBatchAge)
	defer age.Stop()
	for {
		var err error
		select {
		case t, ok := <-w.tasks:
			if !ok {
				return w.flush()
			}
			if w.mayOverflow(t.piece) {
				err = w.takeAlone(t)
			} else if err = w.take(t); err == nil && w.batch.Full(w.batchBytes-w.waitingBytes) {
				err = w.flush()
				age.Reset(maxBatchAge)
			}
		case <-age.C:
			err = w.flush()
		case <-w.ctx.Done():
			err = w.ctx.Err()
		}
		if err != nil {
			return err
		}
	}
}

// keyBytes is about the most memory that a batch needs for a byte of text, as when no word repeats.
const keyBytes = 24

func (w *worker) mayOverflow(piece *cut.Piece) bool {
	return len(piece.Text) > tree.MaxPassage && int64(len(piece.Text))*keyBytes > w.batchBytes
}

// takeAlone gives a very large block a batch to itself, and keeps none of the memory that it stretches.
func (w *worker) takeAlone(t task) error {
	if err := w.flush(); err != nil {
		return err
	}
	w.batch = store.NewBatch()
	if err := w.take(t); err != nil {
		return err
	}
	w.words = blockwords.Scanner{}
	err := w.flush()
	w.batch = store.NewBatch()
	return err
}

func (w *worker) take(t task) error {
	defer w.recycle(t.piece)
	index := func() { w.index(t.piece) }
	if t.document == nil {
		return w.writer.PutKeys(w.batch, t.stored, &t.piece.Block, index)
	}
	id, reused, err := t.document.draft.PutBlock(w.batch, &t.piece.Block, t.piece.Text, index)
	if err != nil {
		return err
	}
	t.document.stored(t.piece.Number, id, reused)
	if t.piece.Number == 0 {
		w.waitingBytes += documentBytes
	}
	if reused {
		return w.ledger.release(t.document)
	}
	w.waiting = append(w.waiting, t.document)
	return nil
}

// index adds a block's keys to the batch.
func (w *worker) index(piece *cut.Piece) {
	if w.writer.Store().Lazy() {
		w.values.count(piece.Block.Records)
	} else {
		text := unsafe.String(unsafe.SliceData(piece.Text), len(piece.Text)) // No indexer keeps it.
		piece.Block.Words = w.words.Scan(&piece.Block, text, w.batch.Word)
		w.values.index(w.batch, piece, text)
	}
	w.waitingBytes += pathCountBytes * int64(w.values.endBlock(w.batch))
}

func (w *worker) recycle(piece *cut.Piece) {
	if len(piece.Text) <= 2*tree.MaxPassage {
		w.pieces.Put(piece)
	}
}

// flush writes the batch, and commits the documents that waited only for it.
func (w *worker) flush() error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	if err := w.writer.WriteBatch(w.batch); err != nil {
		return err
	}
	for _, d := range w.waiting {
		if err := w.ledger.release(d); err != nil {
			return err
		}
	}
	clear(w.waiting)
	w.waiting, w.waitingBytes = w.waiting[:0], 0
	return w.ledger.commit()
}
