package plan

import (
	"math"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/xdm"
	"xmledge/store"
)

// maxTaskBytes bounds the results that wait in one task.
const maxTaskBytes = 1 << 20

// A task is some pieces in a row, and what a worker has made of them.
type task struct {
	pieces    []piece
	evaluates bool // otherwise the worker only decodes the blocks
	wantsText bool // their text is to be decoded too

	outputs []output
	items   []eval.Item // whose nodes are those of the exchange's owner
	bytes   int
	done    chan struct{}
}

// An output is what a worker has made of one piece.
type output struct {
	evaluated bool
	count     int64 // of the results, if that is all that is wanted
	from, to  int   // or else they are these of the task's items
	loaded    tree.Loaded
}

func (t *task) isDone() bool {
	select {
	case <-t.done:
		return true
	default:
		return false
	}
}

func (t *task) reset() {
	clear(t.outputs)
	clear(t.items)
	*t = task{pieces: t.pieces[:0], outputs: t.outputs[:0], items: t.items[:0]}
}

// A worker does the tasks of an exchange on one goroutine, with its own snapshot and frame.
type worker struct {
	exchange *exchange
	scan     *scan
	counting bool
	ancestry ancestry // what the owner knew when the worker began
	snapshot *store.Snapshot
	frame    *eval.Frame // nil until it is needed, and after a failure

	task     *task
	borrows  bool           // nothing of the task's blocks may outlast it
	piece    piece          // at hand, in the worker's own document
	document *tree.Document // the owner's opening of that
	hasNodes bool           // among the piece's results
}

func (x *exchange) newWorker(snapshot *store.Snapshot) *worker {
	return &worker{exchange: x, scan: x.owner.scan, counting: x.owner.counting, ancestry: x.owner.ancestry.clone(), snapshot: snapshot}
}

func (k *worker) do(t *task) {
	defer close(t.done)
	if k.task, k.borrows = t, t.evaluates && k.exchange.borrows; k.borrows {
		k.snapshot.Borrow(k.doPieces)
	} else {
		k.doPieces()
	}
}

func (k *worker) doPieces() {
	t := k.task
	for i := 0; i < len(t.pieces) && k.exchange.ctx.Err() == nil; i++ {
		k.piece, k.document, k.hasNodes = t.pieces[i], t.pieces[i].start.Document(), false
		doc := k.snapshot.Reopen(k.document)
		k.piece.start = doc.Node(k.piece.start.Pos())
		var out output
		if t.evaluates && t.bytes <= maxTaskBytes && !k.exchange.outgrown.Load() {
			out = k.evaluate()
		}
		if !k.borrows && (!out.evaluated || k.hasNodes) {
			out.loaded = k.decode(doc)
		}
		t.outputs = append(t.outputs, out)
	}
}

// decode leaves a block that cannot be read to the owner, which will then say why.
func (k *worker) decode(doc *tree.Document) tree.Loaded {
	var ignored error
	defer tree.Recover(&ignored)
	if doc.Block(k.piece.number); k.task.wantsText {
		doc.Text(k.piece.number)
	}
	return doc.Loaded(k.piece.number)
}

func (k *worker) evaluate() output {
	w, t := k.walker(), k.task
	out, whole := output{evaluated: true, from: len(t.items)}, false
	if k.counting {
		w.skip = math.MaxInt64
	}
	done := k.frame.Attempt(func() {
		if k.scan.pipeline != nil {
			whole = k.scan.pipeline.run(k.frame)
		} else {
			whole = w.read(&k.piece)
		}
	})
	if !done || !whole {
		if k.frame.IsOverCeiling() {
			k.exchange.outgrown.Store(true)
		}
		k.frame = nil
		return output{}
	}
	if out.to = len(t.items); k.counting {
		out.count = math.MaxInt64 - w.skip
	}
	return out
}

func (k *worker) walker() *walker {
	if x := k.exchange; k.frame == nil {
		k.frame = x.closure.NewFrame(x.ctx, &langs.Env{Snapshot: k.snapshot}, x.share)
		w := k.scan.walker(k.frame)
		w.worker, w.table, w.sink, w.counting, w.ancestry = k, x.table, k.keep, k.counting, k.ancestry.clone()
	}
	return k.scan.walker(k.frame)
}

// keep is the Sink of a worker. It declines once the task holds too much.
func (k *worker) keep(_ *eval.Frame, item eval.Item) bool {
	const itemBytes = 32
	t := k.task
	if t.bytes += itemBytes; item.IsNode() {
		item.Node, k.hasNodes = k.document.Node(item.Node.Pos()), true
	} else {
		item.Atom = xdm.Detach(item.Atom)
		t.bytes += xdm.Footprint(item.Atom)
	}
	t.items = append(t.items, item)
	return t.bytes <= maxTaskBytes
}

func (a ancestry) clone() ancestry {
	a.levels, a.pending = slices.Clone(a.levels), nil
	return a
}
