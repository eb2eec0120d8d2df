package daemon

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"xmledge/store"
)

const (
	// quietBytes is the most that the process allocates in a round with nothing to do.
	quietBytes = 256 << 10
	// worthFreeing is how much it must have allocated for a collection to be worth its while.
	worthFreeing = 4 << 20
	// keepCacheFor is how many quiet rounds the blocks that queries have read outlast them.
	keepCacheFor = 15
)

// A rest gives memory back to the system when the daemon has nothing to do. It
// tells that by what the process allocates, so it need not know who is at work.
type rest struct {
	mu        sync.Mutex
	last      uint64 // allocated by the last round
	scanned   uint64 // allocated since then by updates that found no change, as polling does all day
	freedAt   uint64 // allocated by the last collection
	quiet     int    // rounds in a row
	cacheUsed bool
}

func (r *rest) noteUpdate(allocated uint64, changed bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !changed {
		r.scanned += allocated
	}
}

func (r *rest) round(st *store.Store, indexing bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := allocatedBytes()
	busy := indexing || now-r.last > r.scanned+quietBytes
	r.last, r.scanned = now, 0
	if busy {
		r.quiet, r.cacheUsed = 0, true
		return
	}
	shrink := r.cacheUsed && r.quiet >= keepCacheFor
	if r.quiet++; shrink {
		st.Shrink()
		r.cacheUsed = false
	}
	if shrink || now-r.freedAt > worthFreeing {
		runtime.GC() // Pools are emptied only by the second collection.
		debug.FreeOSMemory()
		r.freedAt = now
	}
}

func allocatedBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
