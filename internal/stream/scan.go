package stream

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"xmledge/internal/tree"
	"xmledge/internal/window"
	"xmledge/internal/xmlscan"
)

// A document's results are held back while it is short, so that a malformed one
// is skipped whole. One that is long, or slow, may be a root that never ends.
const (
	shortDocument = 64 << 10
	// muchHeld is how many bytes of windows wait before an enclosing value is taken not to repeat.
	muchHeld = 1 << 20
)

// patience is how long windows wait on a source that has paused, and longWait
// when the user is told what they still wait for. Tests change them.
var patience, longWait = 250 * time.Millisecond, 3 * time.Second

// document is a feed's state in the document being read.
type document struct {
	file     string
	inSeries bool  // documents have come before it, or it is one of a folder's
	start    int64 // its offset in the file's text
	flowing  bool  // its results are no longer held back
	waiting  time.Time
	told     bool // what its windows wait for
	stopped  bool // while windows were being given
}

// A part is a file or a pipe: a series of documents.
type part struct {
	io.Reader
	name, folder string
	inFolder     bool
	// rotated, if not nil, reports whether its end is where another file takes over.
	rotated func() bool
	ended   bool
}

// read gives the windows so far before it reads, which may take long.
func (f *feed) read(p *part, buffer []byte) (int, error) {
	if f.flowing = f.flowing || f.pass.Offset-f.start > shortDocument; f.flowing {
		f.release(false)
	}
	f.checkBudget()
	if f.stopped || f.turn() != nil {
		return 0, errStopped
	}
	n, err := p.Reader.Read(buffer)
	p.ended = err == io.EOF
	return n, err
}

type readerFunc func([]byte) (int, error)

func (read readerFunc) Read(p []byte) (int, error) { return read(p) }

// scan reads a part to its end, for the readers that have a mark.
func (f *feed) scan(p *part) error {
	options := f.Scan(p.name, p.folder)
	options.Series = true
	f.scanner.Reset(readerFunc(func(buffer []byte) (int, error) { return f.read(p, buffer) }), options)
	for _, r := range f.readers {
		for _, t := range r.taps {
			t.Count = 0
		}
	}
	f.document, f.pass.Offset = document{file: p.name}, 0
	f.begin(p.inFolder)
	depth := 0
	if f.eager {
		depth = math.MaxInt
	}
	for !f.stopped {
		switch err := f.pass.Scan(f.scanner, depth); {
		case err == io.EOF:
			return nil
		case err != nil:
			if err = f.skip(p, err); err != nil {
				return err
			}
		case f.scanner.Depth() == 0:
			f.end()
		default:
			f.release(false)
		}
	}
	return errStopped
}

func (f *feed) begin(inSeries bool) {
	f.pass.Begin()
	f.document = document{file: f.file, inSeries: inSeries, start: f.pass.Offset, stopped: f.stopped}
	for _, r := range f.readers {
		for _, t := range r.taps {
			if r.mark == nil || !r.isLive() {
				t.Stop()
			}
		}
	}
}

func (f *feed) end() {
	f.pass.End()
	f.warn()
	f.release(false)
	f.begin(true)
}

// maxWarnings bounds those of one source, whose documents tend to be alike.
const maxWarnings = 20

func (f *feed) warn() {
	for _, warning := range f.scanner.Warnings() {
		if len(f.warned) < maxWarnings && !f.warned[warning.Cause] {
			f.warned[warning.Cause] = true
			f.notice("%s:%d:%d: warning: %s", warning.File, warning.Line, warning.Column, warning.Cause)
		}
	}
}

// skip reports a malformed document, and moves on to the next. It returns any other error.
func (f *feed) skip(p *part, err error) error {
	fault, ok := errors.AsType[*xmlscan.Error](err)
	if !ok {
		return fmt.Errorf("%s:%d: %w", f.file, f.scanner.Line(), err)
	} else if fault.Err != nil {
		return err
	}
	if p.rotated != nil && p.rotated() && f.isBetweenWindows(fault) {
		f.end()
		return f.scanner.Skip()
	}
	if !p.ended {
		err = fmt.Errorf("%w; skipping this document", err)
	}
	for r := range f.reading {
		r.Report(err)
	}
	err = f.scanner.Skip()
	if err == nil && (f.flowing || p.ended && !f.inSeries) {
		f.release(true) // It is an endless root that was cut off: what came before the fault stands.
	}
	f.begin(true)
	return err
}

// isBetweenWindows reports whether a file's only fault is that elements around its windows are still open.
func (f *feed) isBetweenWindows(fault *xmlscan.Error) bool {
	for r := range f.reading {
		for _, t := range r.taps {
			if open := t.OpenWindow(); open != nil && open.Depth > 1 {
				return false
			}
		}
	}
	return strings.HasSuffix(fault.Cause, "is still open")
}

// release gives the windows that are certain.
func (f *feed) release(guess bool) {
	for _, r := range f.readers {
		for i, t := range r.taps {
			t.Release(guess || t.Size() > muchHeld, func(w *window.Window) bool { return f.give(r, i, w) })
		}
	}
}

func (f *feed) give(r *reader, tap int, w *window.Window) bool {
	if f.stopped || !r.isLive() {
		return false
	}
	if w.Number <= r.mark.Taken[tap] {
		return true
	}
	r.File, r.number = f.file, w.Number
	if r.fail(r.session.Take(r.taps[tap].side, w)); r.Err != nil {
		return false
	}
	if r.mark.Taken[tap] = w.Number; !r.mark.changed {
		r.Marks.put(r.key, r.mark)
	}
	if r.Taken != nil {
		r.Taken()
	}
	f.stopped = f.lockstep && f.turn() != nil
	return true
}

// wait is called when a part has nothing more for now. It returns after a
// signal or at a time, unless that is zero, and the caller then looks again.
func (f *feed) wait(due time.Time) error {
	if f.scanner.Depth() > 0 {
		if f.waiting.IsZero() {
			f.waiting = f.now
		}
		waited := f.now.Sub(f.waiting)
		if f.flowing = f.flowing || !f.inSeries || waited >= patience; f.flowing {
			f.warn()
			f.release(waited >= patience)
		}
		switch awaited := f.awaited(); {
		case awaited == nil && f.flowing:
			f.waiting = time.Time{}
		case waited < patience:
			due = earlier(due, f.waiting.Add(patience))
		case waited < longWait:
			due = earlier(due, f.waiting.Add(longWait))
		case !f.told:
			f.told = true
			awaited.tell(f.file)
		}
	}
	if f.stopped {
		return errStopped
	}
	return f.rest(due)
}

// awaiting is a tap whose results wait for an element's end.
type awaiting struct {
	*reader
	*tap
}

// awaited returns a tap with windows that have closed but are not certain, or whose window is the root.
func (f *feed) awaited() *awaiting {
	for r := range f.reading {
		for _, t := range r.taps {
			if open := t.OpenWindow(); r.Query != nil && (t.Pending() > 0 || open != nil && open.Depth <= 1) {
				return &awaiting{r, t}
			}
		}
	}
	return nil
}

func (a *awaiting) tell(file string) { a.Notice(file + ": " + a.describe()) }

// describe says why a tap holds what it does.
func (t *tap) describe() string {
	if open := t.OpenWindow(); open != nil {
		return fmt.Sprintf("the window at %s is still open after %d bytes; if that element is long, range over those within it", elementOf(open), t.Size())
	}
	if windows, end := t.Waiting(); windows > 0 {
		return fmt.Sprintf("%d windows wait for the end of %s, which may hold more that the query reads; "+
			"read an attribute of it, or only the first such child, as in ../name[1]", windows, elementOf(end))
	}
	return fmt.Sprintf("%d bytes are held for the elements that may enclose a window; name those in the path to the windows", t.Size())
}

func elementOf(p *tree.Path) string {
	if p.Parent == nil {
		return "the document"
	}
	return p.String()
}

func (f *feed) checkBudget() {
	for r := range f.reading {
		for _, t := range r.taps {
			if int64(t.Size()) > min(r.Answer.Budget, 1<<30) {
				r.fail(&overBudget{t.source, r.Answer.Budget, fmt.Sprintf("after %d windows, %s", t.Count, t.describe())})
				t.Stop()
			}
		}
	}
}
