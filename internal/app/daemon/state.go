package daemon

import (
	"context"
	"iter"
	"reflect"
	"sync"
	"time"

	"xmledge/internal/engine/presence"
	"xmledge/internal/ingest/mirror"
)

// A State is what a daemon is doing.
type State struct {
	presence.State
	// Revision grows whenever a document comes, changes or goes, through any process.
	Revision int64
	// Reloads counts the times that the settings have been read again.
	Reloads int
}

// States yields the daemon's state now, and after each change, until ctx ends. A
// slow reader is given only the latest.
func (d *Daemon) States(ctx context.Context) iter.Seq[State] {
	return func(yield func(State) bool) {
		for ctx.Err() == nil {
			state, changed := d.board.current()
			if !yield(state) {
				return
			}
			select {
			case <-ctx.Done():
			case <-changed:
			}
		}
	}
}

// showEvery is the time between publications while there is work.
const showEvery = 25 * time.Millisecond

// A board gathers the state from those who know its parts, and shows it to
// services and to other processes.
type board struct {
	wake chan struct{}

	mu       sync.Mutex
	next     State
	waiting  func() int // the watcher's count; nil until it has made its first pass
	progress mirror.Progress
	shown    State
	changed  chan struct{} // closed when shown is replaced
}

func newBoard(first presence.State) *board {
	state := State{State: first}
	return &board{wake: make(chan struct{}, 1), next: state, shown: state, changed: make(chan struct{})}
}

// edit changes the board under its lock, and has the change shown.
func (b *board) edit(change func(*board)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change(b)
	signal(b.wake)
}

func (b *board) current() (State, <-chan struct{}) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.shown, b.changed
}

func (b *board) publish(ctx context.Context, claim *presence.Claim) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-b.wake:
		}
		for busy := true; busy && ctx.Err() == nil; {
			state := b.show()
			_ = claim.Publish(state.State) // If even this fails, the log has the cause, and the next may not.
			if busy = state.Pending > 0 && state.Error == ""; busy {
				Sleep(ctx, showEvery)
			}
		}
	}
}

func (b *board) show() State {
	b.mu.Lock()
	defer b.mu.Unlock()
	state := b.next
	state.Done, state.Total = b.progress.Files, b.progress.TotalFiles
	state.Pending = state.Total - state.Done
	if b.waiting != nil {
		state.Pending = max(state.Pending, b.waiting()-state.Done, min(b.waiting(), 1))
	}
	if b.waiting == nil || state.Total > 0 || state.Error != "" {
		state.Pending = max(state.Pending, 1)
	}
	if !reflect.DeepEqual(state, b.shown) {
		close(b.changed)
		b.shown, b.changed = state, make(chan struct{})
	}
	return state
}
