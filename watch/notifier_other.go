//go:build !linux

package watch

import (
	"runtime"

	"github.com/fsnotify/fsnotify"
)

const (
	notifiesOfCloses = false
	// watchOpensFiles holds for kqueue, which needs a descriptor of every file in a watched folder.
	watchOpensFiles = runtime.GOOS != "windows"
)

func newNotifier() (notifier, <-chan fsnotify.Event, <-chan error, error) {
	n, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, nil, nil, err
	}
	return n, n.Events, n.Errors, nil
}
