package search

import "xmledge/internal/xml/tree"

// A task is a hit, a block to look into or a span to settle. No hit that it can give
// has a higher score or an earlier place.
type task struct {
	score     float64
	document  *document
	at        tree.Pos
	hit       *Hit
	partition *partition
	span      int32
}

// A queue is a heap of tasks, the most promising first.
type queue []task

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(t any)   { *q = append(*q, t.(task)) }

func (q queue) Less(i, j int) bool {
	a, b := &q[i], &q[j]
	if a.score != b.score {
		return a.score > b.score
	}
	if a.document != b.document {
		return a.document.number < b.document.number
	}
	return a.at.Before(b.at)
}

func (q *queue) Pop() any {
	last := len(*q) - 1
	t := (*q)[last]
	(*q)[last], *q = task{}, (*q)[:last]
	return t
}
