package store

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"xmledge/internal/xml/tree"
)

// Snapshot reads the store as it was at one moment. It belongs to one goroutine
// at a time, and its nodes are valid until it is closed.
type Snapshot struct {
	store  *Store
	c      *connection
	state  *state
	reader *tree.Reader
	open   map[int64]*tree.Document // a few, so that look-ups share their loaded blocks

	read      map[tree.BlockID]uint8 // a bit for the cacheKind of each part
	readBytes *atomic.Int64          // with those of its forks
	used      map[string]struct{}

	indexes *Snapshot // of a lazy store, once it has needed them

	scratch   []byte
	pass      *pass // see PassOver
	borrowing bool  // see Borrow
	arena     *arena
}

// state is what snapshots of one generation share. Its parts load on first use.
type state struct {
	counters
	mu       sync.Mutex
	summary  *tree.Summary
	segments []segment
}

type cacheKey struct {
	kind       cacheKind
	generation int64 // 0 for what never changes
	id         int64
	name       string
}

type cacheKind uint8

const (
	cachedBlock cacheKind = iota
	cachedText
	cachedWords
	cachedTags
	cachedDocument
	cachedListing
	cachedPaths
	cachedPairs
	cachedResource
	cachedRow
	cachedVocabulary
	sweptOnce
	passedOver
)

// Snapshot begins reading. Close it soon: while it is open the write-ahead log can only grow.
func (s *Store) Snapshot() (*Snapshot, error) {
	c, err := s.acquire()
	if err != nil {
		return nil, err
	}
	var now counters
	if err = c.exec("BEGIN"); err == nil {
		now, err = readCounters(c)
	}
	if err != nil {
		c.close()
		return nil, err
	}
	current := s.latest.Load()
	if current == nil || current.counters != now {
		current = &state{counters: now}
		s.latest.Store(current)
	}
	snapshot := &Snapshot{readBytes: new(atomic.Int64), store: s, c: c, state: current, read: map[tree.BlockID]uint8{}, used: map[string]struct{}{}}
	snapshot.reader = tree.NewReader(loader{snapshot})
	return snapshot, nil
}

// Close ends the snapshot.
func (s *Snapshot) Close() {
	if s.c == nil {
		return
	}
	if s.indexes != nil {
		s.indexes.Close()
	}
	if s.c.keepFewPages(false); s.c.exec("ROLLBACK") == nil {
		s.store.release(s.c)
	} else {
		s.c.close()
	}
	s.c = nil
}

// LimitValues makes a node's String fail with a *tree.LongValueError past that
// many bytes, or with 0 never. It returns the limit that held before.
func (s *Snapshot) LimitValues(bytes int) (before int) {
	before, s.reader.MaxValue = s.reader.MaxValue, bytes
	return before
}

// SetFrugal makes the snapshot keep few blocks and pages at hand and start no forks, which
// saves some 20 MB at some cost in speed. It is for a query with a small share of the memory.
func (s *Snapshot) SetFrugal(on bool) {
	if s.reader.Frugal = on; s.c != nil {
		s.c.keepFewPages(on)
	}
}

// Revision returns a number that grows whenever a document is added, changed,
// renamed or removed.
func (s *Snapshot) Revision() int64 { return s.state.revision }

// Summary returns the paths of all documents. It is shared: do not change it.
func (s *Snapshot) Summary() (*tree.Summary, error) {
	s.state.mu.Lock()
	defer s.state.mu.Unlock()
	if s.state.indexFormat != indexFormat {
		return nil, ErrNeedsRebuild
	}
	if s.state.summary == nil {
		summary, err := readSummary(s.c)
		if err != nil {
			return nil, err
		}
		s.state.summary = summary
	}
	return s.state.summary, nil
}

// Usage is what a snapshot has read so far.
type Usage struct {
	BlocksRead  int      // distinct blocks, from the disk or the cache
	BlocksTotal int      // of all documents
	Indexes     []string // of keywords, paths, references and values
}

// Usage returns what the snapshot has read so far.
func (s *Snapshot) Usage() (Usage, error) {
	total, err := s.BlockCount()
	return Usage{BlocksRead: len(s.read), BlocksTotal: int(total), Indexes: slices.Sorted(maps.Keys(s.used))}, err
}

// BlockCount returns how many blocks all documents have.
func (s *Snapshot) BlockCount() (total int64, err error) {
	segments, err := s.segments()
	for _, segment := range segments {
		total += int64(segment.live)
	}
	return total, err
}

// IndexBytes returns the size of all indexes together.
func (s *Snapshot) IndexBytes() (total int64, err error) {
	segments, err := cmp.Or(s.indexes, s).segments()
	for _, segment := range segments {
		total += segment.bytes
	}
	return total, err
}

func (s *Snapshot) segments() ([]segment, error) {
	s.state.mu.Lock()
	defer s.state.mu.Unlock()
	if s.state.indexFormat != indexFormat {
		return nil, ErrNeedsRebuild
	}
	if s.state.segments == nil {
		segments, err := readSegments(s.c)
		if err != nil {
			return nil, err
		}
		s.state.segments = segments
	}
	return s.state.segments, nil
}
