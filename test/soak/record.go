package soak

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A recorder follows the files below a folder. It learns of writes from the system calls
// that make them, and of names by looking again after each call that might change one.
type recorder struct {
	root   string
	events []event
	now    image           // after all the events
	nodes  map[uint64]node // by inode, of those that have a name
	paths  map[node]string
	last   node
}

func newRecorder(root string) *recorder {
	return &recorder{root: root, now: replay(nil, allKept, nil)}
}

func (r *recorder) add(e event) {
	r.events = append(r.events, e)
	r.now.apply(e)
}

func (r *recorder) noteNames(safe bool) error {
	info, err := os.Stat(r.root)
	if err != nil {
		return err
	}
	known := r.nodes
	r.nodes, r.paths = map[uint64]node{inodeOf(info): 0}, map[node]string{}
	return r.noteFolder(0, r.root, known, safe)
}

func (r *recorder) noteFolder(folder node, path string, known map[uint64]node, safe bool) error {
	entries, err := os.ReadDir(path)
	if err != nil {
		return err
	}
	changes := map[string]entry{}
	for name := range r.now.folders[folder] {
		changes[name] = entry{}
	}
	for _, found := range entries {
		info, err := found.Info()
		if err != nil {
			continue // Another thread has just removed it.
		}
		n, ok := known[inodeOf(info)]
		if !ok {
			r.last++
			n = r.last
		}
		name := found.Name()
		r.nodes[inodeOf(info)], changes[name] = n, entry{n, info.IsDir()}
		if changes[name] == r.now.folders[folder][name] {
			delete(changes, name)
		}
		if !info.IsDir() {
			r.paths[n] = filepath.Join(path, name)
		} else if err := r.noteFolder(n, filepath.Join(path, name), known, safe); err != nil {
			return err
		}
	}
	if len(changes) > 0 {
		r.add(event{kind: namesEvent, node: folder, names: changes, safe: safe})
	}
	return nil
}

// unrecorded passes each file that is not what the events have made it to found.
func (r *recorder) unrecorded(found func(n node, content []byte) error) error {
	for n, path := range r.paths {
		// SQLite maps this one into memory, and makes it anew after a crash. To close it would drop our own locks.
		if strings.HasSuffix(path, "-shm") {
			continue
		}
		content, err := os.ReadFile(path)
		if err == nil && !bytes.Equal(content, r.now.contents[n]) {
			err = found(n, content)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// noteOthers records, as safe, what has been done to the site since the last command.
func (r *recorder) noteOthers() error {
	if err := r.noteNames(true); err != nil {
		return err
	}
	return r.unrecorded(func(n node, content []byte) error {
		r.add(event{kind: truncateEvent, node: n, safe: true})
		r.add(event{kind: writeEvent, node: n, data: content, safe: true})
		return nil
	})
}

// expectComplete guards against a way of writing that the tracer does not know.
func (r *recorder) expectComplete() error {
	return r.unrecorded(func(n node, _ []byte) error { return fmt.Errorf("a write to %s was not recorded", r.paths[n]) })
}
