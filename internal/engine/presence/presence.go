// Package presence lets one daemon claim a store, and other processes see what it is doing.
//
// Beside the store lie two files. The daemon holds a lock on STORE-daemon,
// which the system drops however the process ends. STORE-status holds a
// [State] as JSON, which means something only while that lock is held.
//
// The daemon's states come in through a Claim, and go out through Read. Start with Take.
package presence

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// A State is what a daemon is doing.
type State struct {
	PID     int       `json:"pid"`
	Started time.Time `json:"started"`
	// Pending is the number of changes seen but not yet in the store. It is 0
	// only when the store is up to date with all that the daemon knows of.
	Pending int `json:"pending"`
	// Done and Total count the files of the update under way.
	Done  int `json:"done"`
	Total int `json:"total"`
	// Error says why the store cannot be written, for as long as that lasts.
	Error   string   `json:"error,omitempty"`
	Folders []Folder `json:"folders"`
	// PluginErrors are the faults in the plugins folder, each with its file and line.
	PluginErrors []string `json:"plugin_errors,omitempty"`
}

// A Folder is one that the daemon watches.
type Folder struct {
	Path    string `json:"path"`
	Archive bool   `json:"archive,omitempty"`
	// Offline says why the folder cannot be reached, if it cannot.
	Offline string `json:"offline,omitempty"`
}

// A Claim is a daemon's hold on a store.
type Claim struct {
	lock   *flock.Flock
	status *os.File
	shown  []byte
}

// page is the least size of the status file. The file is overwritten in place,
// so that a full disk can still be reported.
const page = 4096

// files returns the lock and status files, which are the same by whatever link the store is named.
func files(store string) (lock, status string) {
	if real, err := filepath.EvalSymlinks(store); err == nil {
		store = real
	}
	return store + "-daemon", store + "-status"
}

// Take claims a store for this process, unless another daemon has it, and publishes a first state.
func Take(store string, first State) (*Claim, error) {
	lockFile, statusFile := files(store)
	if err := os.MkdirAll(filepath.Dir(lockFile), 0o700); err != nil {
		return nil, err
	}
	c := &Claim{lock: flock.New(lockFile, flock.SetPermissions(0o600))}
	// Read holds the lock for a moment too, and a daemon just killed may not have let go yet.
	ctx, cancel := context.WithTimeout(context.Background(), 500*time.Millisecond)
	defer cancel()
	_, err := c.lock.TryLockContext(ctx, 10*time.Millisecond)
	if errors.Is(err, context.DeadlineExceeded) {
		other, _ := Read(store)
		return nil, fmt.Errorf("another daemon (process %d) is already running on %s; stop it, or name another store with --db", other.PID, store)
	}
	if err == nil {
		c.status, err = os.OpenFile(statusFile, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	}
	if err == nil {
		err = c.Publish(first)
	}
	if err != nil {
		c.Release()
		return nil, fmt.Errorf("claim the store: %w", err)
	}
	return c, nil
}

// Publish shows state to other processes. It writes nothing if the state is as before.
func (c *Claim) Publish(state State) error {
	text, err := json.Marshal(state)
	if err != nil {
		return err
	}
	text = append(text, bytes.Repeat([]byte{' '}, max(0, max(page, len(c.shown))-len(text)))...)
	if bytes.Equal(text, c.shown) {
		return nil
	}
	if _, err = c.status.WriteAt(text, 0); err == nil {
		c.shown = text
	}
	return err
}

// Release ends the claim. The lock file stays: removing it would let two daemons lock two files.
func (c *Claim) Release() {
	if c.status != nil {
		c.status.Close()
		os.Remove(c.status.Name())
	}
	c.lock.Close()
}

// Read returns the state of the daemon on a store, and whether one is running.
func Read(store string) (state State, running bool) {
	lockFile, statusFile := files(store)
	// The file may be caught in the middle of a write, or before the first.
	for range 20 {
		if !held(lockFile) {
			return State{}, false
		}
		if text, err := os.ReadFile(statusFile); err == nil && json.Unmarshal(text, &state) == nil {
			return state, true
		}
		time.Sleep(5 * time.Millisecond)
	}
	return State{Pending: 1}, true
}

func held(lockFile string) bool {
	probe := flock.New(lockFile, flock.SetFlag(os.O_RDONLY))
	defer probe.Close()
	free, err := probe.TryRLock()
	return err == nil && !free
}
