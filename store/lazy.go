package store

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"xmledge/internal/xml/tree"
)

// LazyIndexes says how a lazy store gets the indexes that it has left out.
type LazyIndexes struct {
	// Build must pass each of the snapshot's blocks to the writer's PutKeys, as indexers.Complete does.
	Build func(*Snapshot, *Writer) error
}

// A lazy store serves the queries of one process, and is then thrown away. It begins with only
// what costs next to nothing while the files are read: the blocks, the summary and the path index.
//
// The other indexes cost as much as a dozen passes over the blocks, which few queries win back.
// So a look-up proposes every block that might do, and the store keeps count. Once that has cost
// as much as the indexes would have, it builds them, as a second store with nothing else in it:
// a snapshot could not see rows that came into its own. No query takes more than about twice
// the time that it would with the better choice.
type lazy struct {
	shelf shelf
	spent atomic.Int64 // blocks read for want of the indexes

	mu    sync.Mutex
	built map[int64]*Store // by the revision that each indexes
}

const (
	// indexPrice is what the indexes cost, in passes over the blocks.
	indexPrice = 12
	// leastIndexedBlocks stands for the cost of making even an empty store.
	leastIndexedBlocks = 32
)

func newLazy(path string, cacheBytes int64) *lazy {
	l := &lazy{shelf: shelf{path: path + "-blocks"}, built: map[int64]*Store{}}
	l.shelf.room.Store(cacheBytes / 2)
	return l
}

func (l *lazy) close() error {
	errs := []error{l.shelf.close()}
	for _, indexes := range l.built {
		errs = append(errs, indexes.Close())
	}
	return errors.Join(errs...)
}

// Lazy reports whether the store was opened with Options.Lazy. Its blocks then take only the keys of the path index.
func (s *Store) Lazy() bool { return s.lazy != nil }

// PrefersIndexes reports whether to ask the keyword, value or reference index, where doing without
// takes as long as reading so many blocks. Only a lazy store ever says no, and it then counts those
// blocks as read. Asking all the same is never wrong.
func (s *Snapshot) PrefersIndexes(blocks int64) (bool, error) {
	l := s.store.lazy
	if l == nil || s.indexes != nil {
		return true, nil
	}
	total, err := s.BlockCount()
	return l.spent.Add(blocks) > indexPrice*max(total, leastIndexedBlocks), err
}

// indexed returns the snapshot that has all of s's indexes, and builds them if need be.
func (s *Snapshot) indexed() (*Snapshot, error) {
	if s.store.lazy == nil {
		return s, nil
	}
	if s.indexes == nil {
		built, err := s.store.lazy.indexesOf(s)
		if err == nil {
			s.indexes, err = built.Snapshot()
		}
		if err != nil {
			return nil, err
		}
		s.indexes.used = s.used
	}
	return s.indexes, nil
}

func (l *lazy) indexesOf(s *Snapshot) (*Store, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if built := l.built[s.Revision()]; built != nil {
		return built, nil
	}
	// A failed attempt leaves its segments behind, so no name serves twice.
	path := fmt.Sprint(s.store.path, "-indexes-", l.spent.Add(indexPrice*max(s.state.block, leastIndexedBlocks)+1))
	built, err := Open(path, Options{Create: true, Temporary: true, CacheBytes: s.store.cache.Capacity() / 4})
	if err != nil {
		return nil, err
	}
	w, err := built.Write(context.Background())
	if err == nil {
		err = errors.Join(s.store.options.Lazy.Build(s, w), w.Close())
	}
	if err != nil {
		return nil, errors.Join(err, built.Close())
	}
	l.built[s.Revision()] = built
	return built, nil
}

// PutKeys is Draft.PutBlock for LazyIndexes.Build: it indexes a block that the lazy store holds.
func (w *Writer) PutKeys(batch *Batch, ref BlockRef, block *tree.Block, index func()) error {
	index()
	batch.endBlock(ref)
	words := compress(block.Words)
	return w.do(func(c *connection) error {
		return c.exec("INSERT INTO genealogy VALUES (?, x'', ?)", int64(ref.Block), words)
	})
}

// lookUp asks the indexes for the blocks with certain values on some paths. While
// a lazy store is better off without them, it proposes all the blocks of those paths.
func (s *Snapshot) lookUp(paths func() ([]*tree.Path, error), ask func(*Snapshot) (BlockSet, error)) (BlockSet, error) {
	if s.store.lazy != nil && s.indexes == nil {
		chosen, err := paths()
		if err != nil {
			return nil, err
		}
		all, err := s.BlocksWith(chosen)
		if err != nil {
			return nil, err
		}
		if preferred, err := s.PrefersIndexes(int64(len(all))); !preferred || err != nil {
			return all, err
		}
	}
	indexed, err := s.indexed()
	if err != nil {
		return nil, err
	}
	return ask(indexed)
}

// fetch is Snapshot.fetch for a lazy store.
func (l *lazy) fetch(s *Snapshot, p packed) (_ packed, err error) {
	if p.kind != cachedWords {
		p.frame, p.held, err = l.shelf.get(tree.BlockID(p.id), p.kind)
		p.plain = true
		return p, err
	}
	indexed, err := s.indexed()
	if err != nil {
		return p, err
	}
	return indexed.fetch(p.cacheKey)
}
