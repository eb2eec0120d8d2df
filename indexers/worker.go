package indexers

import (
	"time"
	"unsafe"

	"xmledge/indexers/internal/cut"
	"xmledge/internal/model/blockwords"
	"xmledge/internal/model/profile"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// task is a block to be stored and indexed.
type task struct {
	document *document
	piece    *cut.Piece
	stored   store.BlockRef // in place of a document, for a block that a lazy store holds already
	hasTurn  bool           // see turnTaker
}

// worker stores blocks, and gathers their keys in a batch of its own.
type worker struct {
	*pipeline
	batch        *store.Batch
	waiting      []*document // one for each block in the batch
	waitingBytes int64

	words    blockwords.Scanner
	values   valueIndexer
	profiles profile.Scanner
}

const (
	// maxBatchAge bounds how long a document that has been read stays unseen. A
	// shorter time makes more segments, each with its own copy of the common keys.
	maxBatchAge = 4 * time.Second
	// About what a document costs while it waits, and each of its paths.
	documentBytes  = 1200
	pathCountBytes = 8
)

func newWorker(p *pipeline) *worker {
	nameOf := func(path tree.PathID) tree.Name {
		name, _ := p.writer.PathName(path) // A writer that has failed says so again at its next call.
		return name
	}
	return &worker{pipeline: p, batch: p.writer.NewBatch(p.batchBytes), profiles: profile.Scanner{NameOf: nameOf}}
}

func (w *worker) run() error {
	age := time.NewTicker(maxBatchAge)
	defer age.Stop()
	defer w.batch.Close()
	for {
		var err error
		select {
		case t, ok := <-w.tasks:
			if !ok {
				return w.flush()
			}
			if err = w.take(t); err == nil && (w.batch.Full(w.segmentBytes) || w.waitingBytes > w.documentsBytes) {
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

func (w *worker) take(t task) error {
	defer w.recycle(t.piece)
	if t.hasTurn {
		defer func() { <-w.turn }()
	}
	index := func() { w.index(t) }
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
func (w *worker) index(t task) {
	piece := t.piece
	if w.writer.Store().Lazy() {
		w.values.count(piece.Block.Records)
	} else {
		text := unsafe.String(unsafe.SliceData(piece.Text), len(piece.Text)) // No indexer keeps it.
		piece.Block.Words = w.words.Scan(&piece.Block, text, w.batch.Word)
		w.values.index(w.batch, piece, text)
		if t.document != nil { // A lazy store is profiled from its blocks.
			w.profiles.Scan(piece.Block.Records, text, w.batch.Profile)
		}
	}
	w.waitingBytes += pathCountBytes * int64(w.values.endBlock(w.batch))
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
