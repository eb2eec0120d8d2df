package plan

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"xmledge/internal/xml/pathmatch"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/store"
)

const (
	// piecesAlone is how many pieces a scan reads before it asks for help. Most scans end sooner.
	piecesAlone = 8
	// taskPieces is how many pieces a worker takes at a time.
	taskPieces = 8
	// tasksPerWorker bounds how far the workers get ahead of the consumer, and so what is read in vain.
	tasksPerWorker = 3
	// bytesPerWorker is about what one holds in blocks and results.
	bytesPerWorker = 8 << 20
)

// An exchange hands a scan's pieces to workers on all cores, and passes on what they find in document order.
// Workers only save the query's own goroutine work. Whatever one cannot finish, be it for an error or for
// lack of memory, that goroutine does when the piece's turn comes. So errors keep their order too.
type exchange struct {
	owner   *walker
	closure *eval.Closure // nil if the workers cannot evaluate, and only decode blocks
	ctx     context.Context
	cancel  func()
	table   *pathmatch.Table
	borrows bool  // the workers hand over no block, and keep no text from one node to the next
	share   int64 // of the memory budget, for each worker

	filling *task
	waiting []*task    // in document order
	open    chan *task // those of them that no worker has taken
	spare   []*task
	workers []*worker // the first is the query's own goroutine, while the next results are not ready
	waits   []func()

	endPass             func() // or nil
	wantsText           bool   // the consumer has read the text of a result
	delivered, failures int    // counted in pieces

	outgrown atomic.Bool // a worker has run out of memory, as for the table of a join, so none evaluates any more
}

// readAll reads the pieces that list passes to enqueue.
func (w *walker) readAll(list func() bool) bool {
	w.streak = 0
	defer w.dismiss()
	return list() && w.drain()
}

// enqueue takes the next piece. It may pass on the results of earlier ones.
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
	w.spent++
	if w.streak++; w.exchange == nil && w.wantsHelp(&p) {
		w.exchange = newExchange(w)
	}
	if w.exchange == nil {
		return w.read(&p)
	}
	return w.exchange.add(p)
}

// wantsHelp reports whether to share a piece, and those after it, with other cores. Where tags
// lead straight to the nodes of cached blocks, handing a piece over costs as much as reading it.
func (w *walker) wantsHelp(p *piece) bool {
	const quickPiece = 15 * time.Microsecond
	if w.streak == 1 && p.tags != nil {
		w.began = time.Now()
	}
	if w.streak == 1 || w.streak%piecesAlone != 1 || w.frame.IsWorker() {
		return false
	}
	return p.tags == nil || time.Since(w.began) > time.Duration(w.streak)*quickPiece
}

func (w *walker) drain() bool { return w.exchange == nil || w.exchange.drain() }

func (w *walker) dismiss() {
	if w.exchange != nil {
		w.exchange.stop()
		w.exchange = nil
	}
}

func newExchange(owner *walker) *exchange {
	x := &exchange{owner: owner, table: owner.table, filling: &task{}}
	x.borrows = !owner.keepsValues && (owner.counting || owner.pipeline != nil && owner.pipeline.givesAtomics)
	if x.borrows || owner.counting || !owner.planner.revisits {
		x.endPass = owner.env.Snapshot.PassOver()
	}
	return x
}

// start sets the workers going. Even on one core there is the first, since a worker borrows its memory.
func (x *exchange) start() {
	w, budget := x.owner, x.owner.env.Budget()
	count := min(runtime.GOMAXPROCS(0), max(2, int(budget/bytesPerWorker)))
	x.ctx, x.cancel = context.WithCancel(w.frame.Context())
	x.open, x.share = make(chan *task, count*tasksPerWorker), budget/8/int64(count)+1
	if w.capture != nil {
		x.closure = w.capture(w.frame)
	}
	x.workers = append(x.workers, x.newWorker(w.env.Snapshot))
	for range count - 1 {
		helper := x.newWorker(nil)
		x.workers = append(x.workers, helper)
		x.waits = append(x.waits, w.env.Snapshot.Go(func(fork *store.Snapshot) {
			helper.snapshot = fork
			fork.StopWith(x.ctx)
			for t := range x.open {
				helper.do(t)
			}
		}))
	}
}

func (x *exchange) stop() {
	w := x.owner
	if x.endPass != nil {
		x.endPass()
	}
	if x.workers == nil {
		return
	}
	x.cancel()
	close(x.open)
	for _, wait := range x.waits {
		wait()
	}
	for _, helper := range x.workers {
		if helper.frame != nil {
			w.frame.Absorb(helper.frame)
		}
	}
}

func (x *exchange) add(p piece) bool {
	if x.filling.pieces = append(x.filling.pieces, p); len(x.filling.pieces) < taskPieces {
		return true
	}
	if x.workers == nil {
		x.start()
	}
	x.submit()
	return len(x.waiting) < cap(x.open) || x.deliverNext()
}

func (x *exchange) submit() {
	t := x.filling
	// Workers that mostly fail only waste time.
	t.evaluates, t.wantsText, t.done = x.closure != nil && x.failures <= 4+x.delivered/4, x.wantsText, make(chan struct{})
	x.waiting = append(x.waiting, t)
	x.open <- t
	if last := len(x.spare) - 1; last >= 0 {
		x.filling, x.spare = x.spare[last], x.spare[:last]
	} else {
		x.filling = &task{}
	}
}

// drain passes on the results of all pieces so far.
func (x *exchange) drain() bool {
	if x.workers == nil {
		return x.deliver(x.filling)
	}
	if len(x.filling.pieces) > 0 {
		x.submit()
	}
	for len(x.waiting) > 0 {
		if !x.deliverNext() {
			return false
		}
	}
	return true
}

// deliverNext waits for the first task, doing others meanwhile, and passes on its results.
func (x *exchange) deliverNext() bool {
	first := x.waiting[0]
	for !first.isDone() {
		select {
		case t := <-x.open:
			x.workers[0].do(t)
		case <-first.done:
		}
	}
	x.waiting, x.spare = x.waiting[:copy(x.waiting, x.waiting[1:])], append(x.spare, first)
	return x.deliver(first)
}

func (x *exchange) deliver(t *task) bool {
	defer t.reset()
	for i := range t.pieces {
		var out output
		if i < len(t.outputs) {
			out = t.outputs[i]
		}
		p, doc := &t.pieces[i], t.pieces[i].start.Document()
		if x.delivered++; t.evaluates && !out.evaluated {
			x.failures++
		}
		if doc.Adopt(p.number, out.loaded); !x.owner.take(p, out, t.items[out.from:out.to]) {
			return false
		}
		x.wantsText = x.wantsText || doc.Loaded(p.number).HasText() && !out.loaded.HasText()
	}
	return true
}

// take passes on what a worker found in a piece, or reads the piece if none has.
func (w *walker) take(p *piece, out output, items []eval.Item) bool {
	if !out.evaluated {
		return w.read(p)
	}
	if w.frame.Poll(); w.pipeline != nil {
		return w.frame.Push(items, w.pipeline.sink)
	}
	w.skip -= out.count
	for _, item := range items {
		if !w.pass(item.Node) {
			return false
		}
	}
	return true
}
