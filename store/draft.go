package store

import (
	"database/sql"
	"errors"
	"runtime/debug"
	"slices"
	"sync"

	"xmledge/internal/xml/tree"
)

// Draft is a new version of a file on its way into the store. Its blocks may be
// committed over many transactions, and stay hidden until it is published. Each
// draft must end with Publish, Fail or Discard, after the batches that hold its
// blocks have been written. It is safe for concurrent use.
type Draft struct {
	w        *Writer
	path     string
	document int64
	before   version // the one that it will replace

	mu       sync.Mutex
	reusable map[blockHash][]tree.BlockID
	hashes   map[tree.BlockID]blockHash

	// These are guarded by the writer's mu.
	added     []tree.BlockID // new blocks and pieces of the original
	hidden    int            // how many of them are in hidden_blocks
	originals []tree.BlockID
}

type blockHash [16]byte

// ErrBusy reports a file that the writer is already indexing.
var ErrBusy = errors.New("the file is being indexed")

// Begin starts a new version of the file at an absolute path. With reuse, the
// blocks that it shares with the present version are kept as they are.
func (w *Writer) Begin(path string, reuse bool) (*Draft, error) {
	d := &Draft{w: w, path: path, hashes: map[tree.BlockID]blockHash{}}
	err := w.read(func(c *connection) (err error) {
		if w.drafts[path] != nil {
			return ErrBusy
		}
		if _, err = w.pathTotals(); err != nil {
			return err
		}
		if d.before, err = readVersion(c, path); err == sql.ErrNoRows {
			w.counters.document++
			d.document = w.counters.document
		} else if d.document = d.before.document; err != nil {
			return err
		}
		w.drafts[path] = d
		return nil
	})
	if err != nil {
		return nil, err
	}
	if reuse && len(d.before.hashes) >= len(d.before.blocks)*len(blockHash{}) {
		d.reusable = make(map[blockHash][]tree.BlockID, len(d.before.blocks))
		for i, id := range d.before.blocks {
			hash := d.before.blockHash(i)
			d.reusable[hash] = append(d.reusable[hash], id)
		}
	}
	return d, nil
}

// PutBlock stores a block, unless the present version has the same one. For a
// new block it first calls index, which must add the block's keys to the batch
// and set its Words. It keeps neither the block nor its text.
func (d *Draft) PutBlock(batch *Batch, block *tree.Block, text []byte, index func()) (id tree.BlockID, reused bool, err error) {
	hash := batch.packer.encode(block, text)
	if id, ok := d.reuse(hash); ok {
		return id, true, nil
	}
	index()
	if lazy := d.w.store.lazy; lazy != nil {
		id, err = d.shelve(&lazy.shelf, &batch.packer, text)
	} else {
		id, err = d.insert(&batch.packer, block, text)
	}
	if err != nil {
		return 0, false, err
	}
	batch.endBlock(BlockRef{d.document, id})
	d.mu.Lock()
	d.hashes[id] = hash
	d.mu.Unlock()
	return id, false, d.w.commitIfLarge()
}

// insert stores the block that the packer has last encoded.
func (d *Draft) insert(p *packer, block *tree.Block, text []byte) (id tree.BlockID, err error) {
	fragment, nodes, words := p.compress(block, text)
	defer p.forget()
	if len(fragment) > 4*maxKeptBytes {
		debug.FreeOSMemory() // SQLite is about to copy it twice, outside Go's heap and its limit.
	}
	err = d.w.do(func(c *connection) error {
		id = d.add(len(fragment) + len(nodes) + len(words))
		if err := c.exec("INSERT INTO fragments VALUES (?, ?, ?)", int64(id), int64(block.SourceLen), fragment); err != nil {
			return err
		}
		return c.exec("INSERT INTO genealogy VALUES (?, ?, ?)", int64(id), nodes, words)
	})
	return id, err
}

// shelve is insert for a lazy store. With no packer, the text is a piece of the original.
func (d *Draft) shelve(s *shelf, p *packer, text []byte) (id tree.BlockID, err error) {
	err = d.w.do(func(*connection) error {
		if id = d.add(0); p == nil {
			d.originals = append(d.originals, id)
		}
		return nil
	})
	if err == nil && p != nil {
		err = s.put(id, cachedBlock, p.nodes)
	}
	if err == nil {
		err = s.put(id, cachedText, text)
	}
	return id, err
}

func (d *Draft) reuse(hash blockHash) (tree.BlockID, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	same := d.reusable[hash]
	if len(same) == 0 {
		return 0, false
	}
	d.reusable[hash], d.hashes[same[0]] = same[1:], hash
	return same[0], true
}

// PutOriginal stores the next piece of a file whose bytes are not its text:
// one that is compressed, or in another encoding than UTF-8.
func (d *Draft) PutOriginal(piece []byte) error {
	if lazy := d.w.store.lazy; lazy != nil {
		_, err := d.shelve(&lazy.shelf, nil, piece)
		return err
	}
	frame := compress(piece)
	err := d.w.do(func(c *connection) error {
		id := d.add(len(frame))
		d.originals = append(d.originals, id)
		return c.exec("INSERT INTO originals VALUES (?, ?)", int64(id), frame)
	})
	if err != nil {
		return err
	}
	return d.w.commitIfLarge()
}

// add numbers a row just before it is inserted: rows that come in order fill their pages.
func (d *Draft) add(size int) tree.BlockID {
	w := d.w
	w.counters.block++
	w.changed, w.uncommitted = true, w.uncommitted+size
	d.added = append(d.added, tree.BlockID(w.counters.block))
	return tree.BlockID(w.counters.block)
}

// hide lists the draft's rows as pending, so that queries pass over them and a
// writer that follows a crash can find them.
func (d *Draft) hide(c *connection) error {
	err := forEachID(c, "INSERT INTO hidden_blocks VALUES (?, 1)", d.added[d.hidden:])
	d.hidden = len(d.added)
	return err
}

// Discard ends the draft and leaves the file's record as it was.
func (d *Draft) Discard() error { return d.w.do(d.discard) }

func (d *Draft) discard(c *connection) error {
	delete(d.w.drafts, d.path)
	d.w.changed = d.w.changed || len(d.added) > 0
	return deleteBlocks(c, d.added)
}

// deleteBlocks deletes blocks, or pieces of originals. They stay in hidden_blocks until
// no segment lists them. The source of one that a kept version names stays too.
func deleteBlocks(c *connection, ids []tree.BlockID) error {
	for _, statement := range []string{
		"UPDATE kept_blocks SET retired = 1 WHERE id = ?",
		"DELETE FROM fragments WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM kept_blocks WHERE id = ?1)",
		"DELETE FROM genealogy WHERE id = ?",
		"DELETE FROM originals WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM kept_blocks WHERE id = ?1)",
		"INSERT OR REPLACE INTO hidden_blocks VALUES (?, 0)",
	} {
		if err := forEachID(c, statement, slices.Sorted(slices.Values(ids))); err != nil {
			return err
		}
	}
	return nil
}

func forEachID(c *connection, statement string, ids []tree.BlockID) error {
	for _, id := range ids {
		if err := c.exec(statement, int64(id)); err != nil {
			return err
		}
	}
	return nil
}

// discardAbandoned deletes the drafts of a writer that did not finish.
func (w *Writer) discardAbandoned() error {
	pending, err := readIDs(w.c, "SELECT id FROM hidden_blocks WHERE pending")
	if err != nil || len(pending) == 0 || w.counters.indexFormat != indexFormat {
		return err
	}
	return w.do(func(c *connection) error {
		w.changed = true
		return deleteBlocks(c, pending)
	})
}

func readIDs(c *connection, query string) ([]tree.BlockID, error) {
	var ids []tree.BlockID
	var id int64
	err := c.each(query, nil, []any{&id}, func() error {
		ids = append(ids, tree.BlockID(id))
		return nil
	})
	return ids, err
}
