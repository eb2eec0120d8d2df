package watch

import (
	"sync"
	"time"

	"xmledge/internal/disk"
)

const (
	// overdue is when a file that is saved again and again is named regardless.
	overdue = time.Second
	// stalled is how long a file that is open for writing may rest before it is named.
	stalled = 3 * time.Second
	// patience is when a file whose writer never rests is named regardless.
	patience = time.Minute
	// lookAgain is the time between looks at a file that is being written.
	lookAgain = 50 * time.Millisecond
	// gather is the least time between looks at the queue, which cost its length.
	gather = 10 * time.Millisecond
	// maxWaiting bounds the queue's memory. Past it, a rescan takes its place.
	maxWaiting = 100_000
)

// A waiter is a path that has not settled yet.
type waiter struct {
	first, last time.Time // when it was first and last seen to change
	notBefore   time.Time
	stamp       Stamp     // as last seen; zero if a notification has come since
	size        int64     // as last seen
	grew        time.Time // when size last rose
	writer      writerState
	asked       time.Time // when isLog was last asked
}

// A queue holds changed paths until they settle.
type queue struct {
	settle  time.Duration
	wake    chan struct{}          // signalled when there is news for a sleeping reader
	noticed func()                 // called then too; may be nil
	isLog   func(path string) bool // may be nil

	mu         sync.Mutex
	waiting    map[string]waiter
	released   map[string]bool // what release returned last
	overflowed bool
}

func newQueue(settle time.Duration) *queue {
	return &queue{settle: settle, wake: make(chan struct{}, 1), waiting: map[string]waiter{}}
}

func (q *queue) len() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.waiting) + len(q.released)
}

func (q *queue) has(path string) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	_, ok := q.waiting[path]
	return ok
}

// touch notes that the paths changed at the same moment.
func (q *queue) touch(now time.Time, paths ...string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, path := range paths {
		w, ok := q.waiting[path]
		if !ok {
			w.first = now
		}
		w.last, w.stamp = now, Stamp{}
		q.put(path, w)
	}
}

// noteWriter records news of the writer of a file that is waiting.
func (q *queue) noteWriter(path string, state writerState) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if w, ok := q.waiting[path]; ok && state != writerUnknown {
		w.writer = state
		q.waiting[path] = w
	}
}

// put needs q.mu. It wakes the reader only for the first waiter: while there
// are any, the reader sleeps no longer than a new one takes to settle.
func (q *queue) put(path string, w waiter) {
	if len(q.waiting) >= maxWaiting {
		q.waiting, q.overflowed = map[string]waiter{}, true
	}
	if len(q.waiting) == 0 {
		q.signal()
	}
	q.waiting[path] = w
}

func (q *queue) signal() {
	if q.noticed != nil {
		q.noticed()
	}
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

func (q *queue) overflow() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.overflowed = true
	q.signal()
}

func (q *queue) takeOverflow() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	overflowed := q.overflowed
	q.overflowed = false
	return overflowed
}

// hold reports whether the file is waiting, and makes it wait if it changed lately.
func (q *queue) hold(entry Entry, now time.Time) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.released[entry.Path] {
		return false
	}
	if _, ok := q.waiting[entry.Path]; ok {
		return true
	}
	age := now.Sub(entry.Stamp.touched()).Abs()
	if age > max(q.settle, stalled) {
		return false
	}
	if age > q.settle {
		if open, _ := disk.OpenForWriting(entry.Path); !open {
			return false
		}
	}
	q.put(entry.Path, waiter{first: now, last: now, stamp: entry.Stamp})
	return true
}

// release removes and returns the settled paths, and says when to ask again (zero for never).
func (q *queue) release(now time.Time) (paths []string, again time.Time) {
	candidates := q.candidates(now)
	verdicts := make(map[string]waiter, len(candidates))
	for path, w := range candidates {
		verdicts[path] = q.examine(path, w, now)
	}

	q.mu.Lock()
	defer q.mu.Unlock()
	q.released = map[string]bool{}
	for path, w := range verdicts {
		current := q.waiting[path]
		if !w.notBefore.After(now) {
			paths, q.released[path] = append(paths, path), true
			delete(q.waiting, path)
		} else if current.last.After(w.last) {
			current.notBefore, current.asked = w.notBefore, w.asked
			q.waiting[path] = current
		} else {
			w.writer = current.writer
			q.waiting[path] = w
		}
	}
	for _, w := range q.waiting {
		again = earliest(again, q.dueAt(w))
	}
	if len(q.waiting) > 0 && again.Before(now.Add(gather)) {
		again = now.Add(gather)
	}
	if len(q.waiting) == 0 {
		q.waiting = map[string]waiter{} // a map never gives back the room that a burst took
	}
	return paths, again
}

func (q *queue) candidates(now time.Time) map[string]waiter {
	q.mu.Lock()
	defer q.mu.Unlock()
	due := map[string]waiter{}
	for path, w := range q.waiting {
		if !q.dueAt(w).After(now) {
			due[path] = w
		}
	}
	return due
}

// dueAt returns when a waiter is next worth examining.
func (q *queue) dueAt(w waiter) time.Time {
	at := earliest(w.last.Add(q.settle), w.first.Add(max(overdue, 2*q.settle)))
	if at.Before(w.notBefore) {
		return w.notBefore
	}
	return at
}

// examine looks at a waiter's file, and moves notBefore past now if it is still being written.
func (q *queue) examine(path string, w waiter, now time.Time) waiter {
	entry, err := Stat(path)
	if err != nil {
		return w
	}
	if w.stamp != (Stamp{}) && w.stamp != entry.Stamp {
		w.last = now
	}
	if entry.Stamp.Size > w.size || w.grew.IsZero() {
		w.grew = w.last
	}
	w.stamp, w.size = entry.Stamp, entry.Stamp.Size
	rest, age := now.Sub(w.last), now.Sub(w.first)
	writing, known := disk.OpenForWriting(path)
	if !known {
		writing, known = w.writer.isOpen(entry.Stamp.Size)
	}
	if !known {
		// A file that took long to grow this far gets long to go on.
		writing = now.Sub(w.grew) < max(q.settle, w.grew.Sub(w.first))
	}
	if !writing || rest >= max(stalled, q.settle) || age >= max(patience, 2*q.settle) {
		return w
	}
	if q.isLog != nil && now.Sub(w.asked) >= overdue {
		if w.asked = now; q.isLog(path) {
			return w
		}
	}
	w.notBefore = now.Add(lookAgain)
	return w
}
