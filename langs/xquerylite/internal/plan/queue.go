package plan

const (
	// maxAhead is how many blocks a scan has decoded ahead of need.
	maxAhead = 12
	// fewNodes are quicker to decode than to hand to another core.
	fewNodes = 64
)

// A queue holds the pieces whose blocks are being read ahead. It lengthens as
// the scan goes on, so that one that stops early has read little in vain.
type queue struct {
	pieces []piece
	length int
}

func (q *queue) reset() { q.pieces, q.length = q.pieces[:0], 0 }

// enqueue takes the next piece, and reads those that have waited long enough.
func (w *walker) enqueue(p piece) bool {
	if p.count >= 0 && w.skip > 0 {
		if !w.counting && !w.drain() {
			return false
		}
		if int64(p.count) <= w.skip {
			w.skip -= int64(p.count)
			return true
		}
	}
	q := &w.queue
	w.spent++
	if entry := &p.start.Document().Outline.Blocks[p.number]; q.length > 0 && entry.Nodes >= fewNodes {
		w.env.Snapshot.ReadAhead(entry.ID)
	}
	if q.pieces = append(q.pieces, p); len(q.pieces) <= q.length {
		return true
	}
	q.length = min(q.length+1, maxAhead)
	return w.readFirst()
}

func (w *walker) readFirst() bool {
	q := &w.queue
	first := q.pieces[0]
	q.pieces = q.pieces[:copy(q.pieces, q.pieces[1:])]
	return w.read(&first)
}

func (w *walker) drain() bool {
	for len(w.queue.pieces) > 0 {
		if !w.readFirst() {
			return false
		}
	}
	return true
}
