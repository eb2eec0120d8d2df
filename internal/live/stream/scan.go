package stream

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"xmledge/internal/model/window"
	"xmledge/internal/xml/xmlscan"
)

// A document's results are held back while it is short, so that a malformed one
// is skipped whole. One that is long, or slow, may be a root that never ends.
const (
	shortDocument = 64 << 10
	// muchHeld is how many bytes of windows wait before an enclosing value is taken not to repeat.
	muchHeld = 1 << 20
)

// patience is how long windows wait on a source that has paused, and longWait
// when the user is told what they still wait for.
const patience, longWait = 250 * time.Millisecond, 3 * time.Second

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
	faults  int // malformed documents so far
}

// read gives the windows so far before it reads, which may take long.
func (f *feed) read(p *part, buffer []byte) (int, error) {
	if f.flowing = f.flowing || f.pass.Offset-f.start > shortDocument || f.anyHoldsMuch(); f.flowing {
		f.release(false)
	}
	f.checkBudget()
	if f.keepsTurn = f.lockstep && p.folder != ""; f.stopped || f.turn() != nil {
		return 0, errStopped
	}
	n, err := p.Reader.Read(buffer)
	if n > 0 && err == io.EOF {
		return n, nil // The end counts only once the scanner has come to it.
	}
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
	p.faults++
	for r := range f.reading {
		if p.faults > r.mark.Faults { // Otherwise it is being read again, to find the place.
			if r.mark.Cut = p.ended; !p.ended {
				r.mark.Faults = p.faults
			}
			r.Marks.put(r.key, r.mark)
			r.Report(err)
		}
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
			if open, _ := t.OpenWindow(); open != nil && open.Depth > 1 {
				return false
			}
		}
	}
	return strings.HasSuffix(fault.Cause, "is still open")
}

func (r *reader) holdsMuch(t *tap) bool { return int64(t.Size()) > min(muchHeld, r.Answer.Budget/2) }

func (f *feed) anyHoldsMuch() bool {
	return slices.ContainsFunc(f.readers, func(r *reader) bool { return slices.ContainsFunc(r.taps, r.holdsMuch) })
}

// release gives the windows that are certain.
func (f *feed) release(guess bool) {
	for _, r := range f.readers {
		for i, t := range r.taps {
			t.Release(guess || r.holdsMuch(t), func(w *window.Window) bool { return f.give(r, i, w) })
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
	r.File, r.Repeats, r.number = f.file, &r.mark.Repeats, w.Number
	given := len(r.mark.Given)
	if r.fail(r.session.Take(r.taps[tap].side, w)); r.Err != nil {
		r.mark.undo(given)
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
