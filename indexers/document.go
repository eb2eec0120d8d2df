package indexers

import (
	"encoding/binary"
	"sync"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// document is a source on its way through the pipeline. It is settled when its
// reader has finished and all its new blocks are in segments.
type document struct {
	draft *store.Draft

	// The reader sets these before it lets go.
	file      store.File
	structure store.Structure
	counts    []byte // the structure's PathCounts while the document waits, in a fraction of the memory
	skipped   bool

	mu      sync.Mutex
	holders int            // its reader, and each block not yet in a segment
	blocks  []tree.BlockID // by number
	reused  int
	passed  int
}

// hold counts one more block, whose ID is yet to be known.
func (d *document) hold() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.holders++
	d.blocks = append(d.blocks, 0)
}

// pass adds a block that is kept without being parsed.
func (d *document) pass(id tree.BlockID) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.blocks, d.reused, d.passed = append(d.blocks, id), d.reused+1, d.passed+1
}

func (d *document) stored(number int, id tree.BlockID, reused bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.blocks[number] = id; reused {
		d.reused++
	}
}

// release reports whether that was the last holder.
func (d *document) release() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.holders--
	return d.holders == 0
}

func (d *document) packCounts() {
	for _, c := range d.structure.PathCounts {
		nodes := c.Nodes
		if c.Repeats {
			nodes = -nodes
		}
		d.counts = binary.AppendVarint(binary.AppendVarint(binary.AppendVarint(d.counts, int64(c.Path)), nodes), c.Bytes)
	}
	d.structure.PathCounts = nil
}

func (d *document) unpackCounts() {
	next := func() int64 {
		number, size := binary.Varint(d.counts)
		d.counts = d.counts[size:]
		return number
	}
	for len(d.counts) > 0 {
		path, nodes, bytes := next(), next(), next()
		d.structure.PathCounts = append(d.structure.PathCounts, store.PathCount{Path: tree.PathID(path), Nodes: max(nodes, -nodes), Bytes: bytes, Repeats: nodes < 0})
	}
}

func (d *document) settle() (Outcome, error) {
	outcome := Outcome{Path: d.file.Path, Failure: d.file.Failure, Skipped: d.skipped}
	if d.skipped {
		return outcome, d.draft.Discard()
	}
	if outcome.Failure != nil {
		return outcome, d.draft.Fail(d.file)
	}
	for number, id := range d.blocks {
		d.structure.Outline.Blocks[number].ID = id
	}
	d.unpackCounts()
	changed, err := d.draft.Publish(d.file, d.structure)
	outcome.Warnings, outcome.Unchanged = d.file.Warnings, !changed
	outcome.Blocks, outcome.Reused, outcome.Passed = len(d.blocks), d.reused, d.passed
	return outcome, err
}

// ledger keeps outcomes until they are committed, and makes the caller's calls one at a time.
type ledger struct {
	writer  *store.Writer
	options *Options

	mu       sync.Mutex
	outcomes []Outcome
	calling  sync.Mutex
}

// maxOutcomes bounds the outcomes that wait when no batch fills, as when files have not changed.
const maxOutcomes = 20_000

// release lets go of a document, and settles it if nothing else holds it.
func (l *ledger) release(d *document) error {
	if !d.release() {
		return nil
	}
	outcome, err := d.settle()
	if err != nil {
		return err
	}
	return l.record(outcome)
}

func (l *ledger) record(outcome Outcome) error {
	l.mu.Lock()
	l.outcomes = append(l.outcomes, outcome)
	full := len(l.outcomes) >= maxOutcomes
	l.mu.Unlock()
	if full {
		return l.commit()
	}
	return nil
}

func (l *ledger) commit() error {
	l.mu.Lock()
	outcomes := l.outcomes
	l.outcomes = nil
	l.mu.Unlock()
	if err := l.writer.Commit(); err != nil || l.options.Done == nil {
		return err
	}
	l.calling.Lock()
	defer l.calling.Unlock()
	for _, outcome := range outcomes {
		l.options.Done(outcome)
	}
	return nil
}

func (l *ledger) progress(bytes int) {
	if l.options.Progress != nil && bytes > 0 {
		l.calling.Lock()
		defer l.calling.Unlock()
		l.options.Progress(int64(bytes))
	}
}
