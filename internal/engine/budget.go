package engine

import (
	"xmledge/conf"
	"xmledge/indexers"
)

// Budget is the memory setting, shared out in bytes.
type Budget struct {
	Heap     int64 // all of Go's memory; the rest is for SQLite and the program's code
	Cache    int64 // decoded blocks, which give way to the rest
	Query    int64 // one query's sorting, grouping and joining
	Indexing int64
}

// Budget shares out the memory setting.
func (e *Engine) Budget() Budget { return budgetOf(e.Settings()) }

// outsideHeap is what the program's code and data and SQLite's caches take, with a margin.
const outsideHeap = int64(36 * conf.MB)

func budgetOf(settings *conf.Settings) Budget {
	total := int64(settings.Memory)
	heap := max(total-outsideHeap, total*7/16)
	return Budget{Heap: heap, Cache: heap / 2, Query: min(total/2, heap/3*2), Indexing: total}
}

func (e *Engine) indexing(done func(indexers.Outcome)) indexers.Options {
	return indexers.Options{Memory: e.Budget().Indexing, Limits: e.Settings().Limits, Done: done}
}
