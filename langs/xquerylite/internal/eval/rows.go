package eval

import (
	"errors"

	"xmledge/internal/model/spill"
	"xmledge/internal/xml/packed"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A value is a sequence as a row holds it, or the reason why it does not.
type value struct {
	List
	failure *Failure // evaluating it failed, which counts only if it is read
	absent  bool
}

// In a row a value is its first SmallBuffer items, and then one of these marks.
const (
	endMark     = firstMark + iota
	restMark    // the range of the codec's stored items that are the rest
	failureMark // a place, a code and a message
	absentMark
)

// A rowWriter makes a row of values, one item at a time.
type rowWriter struct {
	*codec
	spread *spill.Spread // of the nodes that the rows will be read for
	row    []byte

	use       syntax.Use // of the value being written,
	start     int        // where that begins in the row,
	count     int        // how many items it has so far,
	restStart int        // and the number of the first that is stored
}

func (r *run) newRowWriter() *rowWriter {
	return &rowWriter{codec: r.newCodec(), spread: new(spill.Spread)}
}

func (w *rowWriter) reset() {
	w.codec.reset()
	*w.spread = spill.Spread{}
}

// prepared returns the least of an item that serves a use, and whether a node should take its excerpt along.
func (w *rowWriter) prepared(item Item, use syntax.Use) (_ Item, cut bool) {
	switch {
	case !item.IsNode() || use == syntax.UsePresence:
		return item, false
	case use == syntax.UseValues && !crossesBlocks(item.Node):
		return Item{Atom: item.Atomized()}, false
	}
	return item, w.spread.Add(w.run.space, item.Node)
}

func (w *rowWriter) begin(use syntax.Use) {
	w.use, w.start, w.count, w.restStart = use, len(w.row), 0, w.stored()
}

func (w *rowWriter) add(item Item) {
	item, cut := w.prepared(item, w.use)
	if w.count++; w.count <= SmallBuffer {
		w.row = w.appendItem(w.row, item, cut)
	} else {
		w.store(item, cut)
	}
}

// end completes the value, or puts a failure in its place.
func (w *rowWriter) end(failure *Failure) {
	switch {
	case failure != nil:
		named, ok := errors.AsType[*xdm.Error](failure.Err)
		if !ok || named.Cause != nil {
			panic(failure) // It is not about the data, and callers must be able to tell its cause.
		}
		w.row = packed.AppendInt(append(w.row[:w.start], failureMark), int64(failure.At))
		w.row = packed.AppendText(packed.AppendText(w.row, named.Code), named.Message)
	case w.count > SmallBuffer:
		w.row = packed.AppendUint(packed.AppendUint(append(w.row, restMark), w.restStart), w.stored())
	default:
		w.row = append(w.row, endMark)
	}
}

// omit ends the value by saying that the row does not hold it.
func (w *rowWriter) omit() { w.row = append(w.row[:w.start], absentMark) }

// readValue reads a value into v, whose memory it uses again.
func (c *codec) readValue(r *packed.Reader, v *value) {
	*v = value{List: List{Items: v.Items[:0]}}
	for (*r)[0] < firstMark {
		v.Items = append(v.Items, c.readItem(r))
	}
	switch r.Byte() {
	case restMark:
		v.rest = &rowRange{c, r.Uint(), r.Uint()}
	case failureMark:
		v.failure = &Failure{syntax.Pos(r.Int()), &xdm.Error{Code: r.Text(), Message: r.Text()}}
	case absentMark:
		v.absent = true
	}
}

// attempt runs work, and returns the error in the query that it ends with, if any.
func (f *Frame) attempt(work Run) (failure *Failure) {
	r := f.run
	depth, weight, arguments := r.depth, r.weight, len(r.arguments)
	defer func() {
		if cause := recover(); cause != nil {
			if failure, _ = cause.(*Failure); failure == nil {
				panic(cause)
			}
			r.depth, r.weight, r.arguments = depth, weight, r.arguments[:arguments]
		}
	}()
	work(f)
	return nil
}
