package stream

import (
	"fmt"
	"time"

	"xmledge/internal/xml/tree"
)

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
			if open, _ := t.OpenWindow(); r.Query != nil && (t.Pending() > 0 || open != nil && open.Depth <= 1) {
				return &awaiting{r, t}
			}
		}
	}
	return nil
}

func (a *awaiting) tell(file string) { a.Notice(file + ": " + a.describe()) }

// describe says why a tap holds what it does.
func (t *tap) describe() string {
	if windows, end := t.Waiting(); windows > 0 {
		return fmt.Sprintf("%d windows wait for the end of %s, which may hold more that the query reads; "+
			"read an attribute of it, or only the first such child, as in ../name[1]", windows, elementOf(end))
	}
	if open, size := t.OpenWindow(); open != nil && (open.Depth <= 1 || size > t.Size()/2) {
		return fmt.Sprintf("the window at %s is still open after %d bytes; if that element is long, range over those within it", elementOf(open), size)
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
