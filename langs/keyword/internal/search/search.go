// Package search finds the hits of a keyword query, best first.
//
// A block is a partition. The terms' directories say which blocks hold them all, and only
// those can have a hit inside. Shallower hits are spans, which are found by merging the
// directories over each span's blocks. Every such block and span waits in a queue under a
// bound on its scores, and is read only when nothing known can beat it.
//
// A compiled query and a Source come in, and Hits go out. Start with Search.
package search

import (
	"container/heap"
	"context"
	"math"

	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/match"
	"xmledge/langs/keyword/internal/rank"
)

// Options say what to return, and in what order.
type Options struct {
	// Unit chooses the elements to return in place of the smallest ones. It may be nil.
	Unit match.Field
	// Any says that a unit is a hit for every term that it holds, not only for a smallest element's.
	Any bool
	// ByDepth makes a hit's depth its score.
	ByDepth bool
	// Weight multiplies the frequency of the words at a path. It may be nil.
	Weight func(*tree.Path) float64
	// HighestWeight is the most that Weight returns.
	HighestWeight float64
	// Limit is how many hits will be asked for, or 0. More may be, at a higher cost.
	Limit int
	// Memory is about how many bytes the hits that wait for their turn may take.
	Memory int64
	// Details keeps what Positions needs.
	Details bool
	// Unpartitioned reads every block that holds any term, and uses no bound.
	Unpartitioned bool
}

// HitBytes is about how much memory a Hit takes while it waits.
const HitBytes = 256

// A Hit is an element that answers the query.
type Hit struct {
	Node  tree.Node
	Score float64

	document *document
	marks    []Mark // of a hit inside one block: see keptMarks
	origin   uint32 // the number of its first word in that block
	span     int32  // or -1
}

// Progress counts the work that a search has found and done.
type Progress struct {
	Documents  int // that may hold the terms
	Partitions int // blocks of those that hold any term
	Common     int // blocks that hold the terms on their own
	Reopened   int // how often a block was scored again, because its hits did not fit in memory
}

func (p *Progress) count(d *document) {
	p.Documents++
	p.Partitions += len(d.partitions)
	for i := range d.partitions {
		if d.partitions[i].common {
			p.Common++
		}
	}
}

// A Search yields the hits of one query. Like the nodes it returns, it panics with a
// tree.Fault if the store cannot be read or its context ends.
type Search struct {
	Options
	Progress Progress

	ctx     context.Context
	query   *match.Query
	source  Source
	found   []Directory                 // by pattern
	fields  map[string]func(Place) bool // by the fields of a term, on first use
	model   *rank.Model
	queue   queue
	weights weights
	block   blockScratch
	bounds  boundScratch
	// occurrences holds the lists that decode has returned since proposed last began.
	occurrences []match.Occurrence
	// holders, if set, counts the hits that hold each term, and none is returned.
	holders []int64
}

// New looks up the query's terms. It reads no block through an index.
func New(ctx context.Context, query *match.Query, source Source, options Options) *Search {
	s := &Search{Options: options, ctx: ctx, query: query, source: source, weights: newWeights(options)}
	s.fields = map[string]func(Place) bool{}
	terms := query.NewSet()
	s.found = source.Find(query.Patterns, func(patterns match.Set) bool {
		return s.present(patterns.Has, terms) && (s.Unpartitioned || query.Select.Holds(terms))
	})
	return s
}

// Start queues the documents that hold the terms. It must come before Next.
func (s *Search) Start(model *rank.Model) {
	s.model = model
	s.eachDocument(func(d *document) {
		s.Progress.count(d)
		for i := range d.partitions {
			if p := &d.partitions[i]; p.common {
				s.queueBlock(d, p)
			}
		}
		if s.mayHaveSpanHits(d) {
			s.queueSpans(d)
		}
	})
	heap.Init(&s.queue)
}

// Survey fills in Progress from the directories. It takes the place of Start.
func (s *Search) Survey() { s.eachDocument(s.Progress.count) }

func (s *Search) queueBlock(d *document, p *partition) {
	if !d.scope.touches(p.number) {
		return
	}
	if bound := s.blockBound(d, p); bound > math.Inf(-1) {
		s.queue = append(s.queue, task{score: bound, document: d, at: tree.Pos{Block: p.number}, partition: p})
	}
}

// Next returns the best hit that is left, or nil. Equal scores come in document order.
func (s *Search) Next() *Hit {
	for len(s.queue) > 0 {
		switch t := heap.Pop(&s.queue).(task); {
		case t.hit != nil:
			return t.hit
		case t.partition != nil:
			s.openBlock(t.document, t.partition)
		default:
			s.push(s.spanHit(t.document, t.span))
		}
	}
	return nil
}

func (s *Search) push(h *Hit) {
	if h != nil {
		heap.Push(&s.queue, task{score: h.Score, document: h.document, at: h.Node.Pos(), hit: h})
	}
}

// openBlock queues a block's next few hits, and the block again in the place of the one after
// them. So the hits in memory do not grow with the hits in the collection.
func (s *Search) openBlock(d *document, p *partition) {
	r := s.load(d, p)
	found := s.scoreAll(d, p, r)
	if p.queued > 0 {
		s.Progress.Reopened++
	}
	found = found[min(int(p.queued), len(found)):]
	batch := min(s.batchSize(), len(found))
	for _, e := range found[:batch] {
		s.push(s.newHit(d, p, r, e))
	}
	if p.queued += int32(batch); batch < len(found) {
		next := found[batch]
		heap.Push(&s.queue, task{score: next.score, document: d, at: tree.Pos{Block: p.number, Index: next.index}, partition: p})
	}
}

func (s *Search) batchSize() int {
	size := min(max(s.Memory/HitBytes/int64(s.Progress.Common), 1), math.MaxInt32)
	if s.Limit > 0 {
		return min(int(size), s.Limit)
	}
	return int(size)
}

// Total counts a term from its directories alone. For a term of several patterns each
// count is that of the rarest.
func (s *Search) Total(term int) Total {
	least := Total{math.MaxInt64, math.MaxInt64}
	for _, pattern := range s.query.Terms[term].Patterns() {
		t := s.found[pattern].Total
		least = Total{min(least.Occurrences, t.Occurrences), min(least.Documents, t.Documents)}
	}
	return least
}

// Absent reports whether a pattern has no key in the collection.
func (s *Search) Absent(pattern int) bool { return s.found[pattern].Occurrences == 0 }

// CountHolders returns how many hits hold each term. It takes the place of Start and
// Next, and reads every block that can have a hit.
func (s *Search) CountHolders() []int64 {
	s.holders = make([]int64, len(s.query.Terms))
	s.Start(nil)
	s.Next()
	return s.holders
}

// unbounded reports whether all the work is to be done before the first hit is returned.
func (s *Search) unbounded() bool { return s.Unpartitioned || s.holders != nil }

func (s *Search) checkContext() {
	if s.ctx.Err() != nil {
		panic(tree.Fault{Err: context.Cause(s.ctx)})
	}
}
