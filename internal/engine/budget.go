package engine

import (
	"time"

	"xmledge/conf"
	"xmledge/indexers"
	"xmledge/internal/engine/memory"
)

// Budget is the memory setting, shared out in bytes.
type Budget struct {
	Heap     int64 // all of Go's memory; the rest is for SQLite and the program's code
	Cache    int64 // decoded blocks, which give way to the rest
	Work     int64 // what all the queries, views and indexing under way hold together
	Query    int64 // the most of that which one query may hold
	Indexing int64 // the whole budget, as indexing takes it if it has all of Work
	// IndexingHeap is Heap for a process that only indexes. It needs less outside the heap, which counts in a small budget.
	IndexingHeap int64
}

// Budget shares out the memory setting.
func (e *Engine) Budget() Budget {
	b := budgetOf(e.Settings())
	if !e.options.Serial { // Each query under way has a connection, with a cache outside the heap.
		b.Heap -= min(b.Heap/8, int64(16*conf.MB))
	}
	return b
}

// outsideHeap is what the program's code and data and SQLite's caches take, with a margin.
const outsideHeap = int64(36 * conf.MB)

func budgetOf(settings *conf.Settings) Budget {
	total := int64(settings.Memory)
	heap := max(total-outsideHeap, total*7/16)
	return Budget{Heap: heap, Cache: heap / 2, Work: heap / 3 * 2, Query: min(total/2, heap/3*2), Indexing: total,
		IndexingHeap: max(heap, total*17/32)}
}

// smallestShare is the least in which a query can sort and join on disk at a fair speed.
const smallestShare = 1 << 20

func (e *Engine) poolLimits() memory.Limits {
	settings := e.Settings()
	b := budgetOf(settings)
	limits := memory.Limits{Total: b.Work, Most: b.Query, Least: b.Query, Patience: 10 * time.Minute}
	if !e.options.Serial {
		limits.Least = min(max(b.Work/4/int64(settings.HTTP.MaxQueries), smallestShare), b.Query)
	}
	if e.options.Embedded { // A loop over results holds its share, and may be waiting for a query in its body.
		limits.Patience = 20 * time.Second
	}
	return limits
}

// fitCache makes room for the shares that are taken, in a program whose heap is not
// the engine's own. Elsewhere the cache goes by what the heap really holds.
func (e *Engine) fitCache(taken int64) {
	if st := e.cached.Load(); st != nil && e.options.Embedded {
		st.LimitCache(e.Budget().Heap/4*3 - taken)
	}
}

// indexing is for work that has the process to itself: a rebuild, or the indexes of --in.
func (e *Engine) indexing(done func(indexers.Outcome)) indexers.Options {
	return indexers.Options{Memory: e.Budget().Indexing, Limits: e.Settings().Limits, Done: done}
}

// takeToIndex takes a share, and returns it as the budget of a process that did nothing else, which is how indexers reckon.
func (e *Engine) takeToIndex() (budget int64, release func()) {
	share, release := e.pool.Take()
	b := budgetOf(e.Settings())
	if e.options.Serial {
		return b.Indexing, release
	}
	return b.Indexing - b.Heap + share/2*3, release
}
