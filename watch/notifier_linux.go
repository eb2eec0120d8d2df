package watch

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"sync"

	"github.com/fsnotify/fsnotify"
	"golang.org/x/sys/unix"
)

const (
	notifiesOfCloses = true
	watchOpensFiles  = false
)

// An inotify stands in for fsnotify's watcher, which does not offer IN_CLOSE_WRITE.
type inotify struct {
	fd       int
	file     *os.File // the same descriptor, which closing wakes from a read
	events   chan fsnotify.Event
	failures chan error

	mu      sync.Mutex
	folders map[int32]string // by the number of their watch
	watches map[string]int32
}

// inotifyOps pairs the events that are asked for with their meanings.
var inotifyOps = []struct {
	mask uint32
	op   fsnotify.Op
}{
	{unix.IN_CREATE | unix.IN_MOVED_TO, fsnotify.Create},
	{unix.IN_MODIFY, fsnotify.Write},
	{unix.IN_ATTRIB, fsnotify.Chmod},
	{unix.IN_CLOSE_WRITE, closedWrite},
	{unix.IN_MOVED_FROM | unix.IN_MOVE_SELF, fsnotify.Rename},
	{unix.IN_DELETE | unix.IN_DELETE_SELF, fsnotify.Remove},
}

func newNotifier() (notifier, <-chan fsnotify.Event, <-chan error, error) {
	fd, err := unix.InotifyInit1(unix.IN_CLOEXEC | unix.IN_NONBLOCK)
	if err != nil {
		return nil, nil, nil, err
	}
	n := &inotify{
		fd: fd, file: os.NewFile(uintptr(fd), "inotify"), events: make(chan fsnotify.Event), failures: make(chan error),
		folders: map[int32]string{}, watches: map[string]int32{},
	}
	go n.read()
	return n, n.events, n.failures, nil
}

// Add leaves a folder that is already watched under another path with that path.
func (n *inotify) Add(folder string) error {
	var mask uint32
	for _, asked := range inotifyOps {
		mask |= asked.mask
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	watch, err := unix.InotifyAddWatch(n.fd, folder, mask)
	if err == nil && n.folders[int32(watch)] == "" {
		n.folders[int32(watch)], n.watches[folder] = folder, int32(watch)
	}
	return err
}

func (n *inotify) Remove(folder string) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	watch, ok := n.watches[folder]
	if !ok {
		return fsnotify.ErrNonExistentWatch
	}
	return n.drop(watch)
}

// drop needs n.mu.
func (n *inotify) drop(watch int32) error {
	if folder := n.folders[watch]; n.watches[folder] == watch {
		delete(n.watches, folder)
	}
	delete(n.folders, watch)
	_, err := unix.InotifyRmWatch(n.fd, uint32(watch))
	return err
}

func (n *inotify) Close() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.fd < 0 {
		return nil
	}
	n.fd = -1 // The number may soon be another file's.
	return n.file.Close()
}

// read passes on what the kernel writes:
//
//	event = watch:4 mask:4 cookie:4 length:4 name      the name is padded with zeros to its length
func (n *inotify) read() {
	defer close(n.events)
	defer close(n.failures)
	buffer := make([]byte, 64<<10)
	for {
		size, err := n.file.Read(buffer)
		if err != nil {
			if !errors.Is(err, os.ErrClosed) {
				n.failures <- err
			}
			return
		}
		for rest := buffer[:size]; len(rest) > 0; {
			order := binary.NativeEndian
			end := unix.SizeofInotifyEvent + order.Uint32(rest[12:])
			n.pass(int32(order.Uint32(rest)), order.Uint32(rest[4:]), bytes.TrimRight(rest[unix.SizeofInotifyEvent:end], "\x00"))
			rest = rest[end:]
		}
	}
}

func (n *inotify) pass(watch int32, mask uint32, name []byte) {
	if mask&unix.IN_Q_OVERFLOW != 0 {
		n.failures <- fsnotify.ErrEventOverflow
		return
	}
	n.mu.Lock()
	folder, watched := n.folders[watch]
	// The watch of a folder that has moved would go on reporting its old path.
	if watched && mask&(unix.IN_IGNORED|unix.IN_MOVE_SELF) != 0 {
		_ = n.drop(watch) // It fails if the system has dropped the watch already.
	}
	n.mu.Unlock()
	for _, asked := range inotifyOps {
		if watched && mask&asked.mask != 0 {
			n.events <- fsnotify.Event{Name: filepath.Join(folder, string(name)), Op: asked.op}
		}
	}
}
