package stream

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"time"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/watch"
)

func (f *feed) keep(path string, folder bool) bool {
	return xmlfiles.Rules{Root: f.path}.Keep(path, folder) && !f.Own(path)
}

// readFolder reads a folder's documents in the order of their paths, and if it is followed each that comes or changes.
func (f *feed) readFolder() error {
	if !f.Follow {
		return f.readBelow(f.path, func(watch.Entry) bool { return false })
	}
	watcher := watch.New(watch.Options{
		Roots: []watch.Root{{Path: f.path}}, Keep: f.keep, Locked: f.Own,
		Settle: f.Settle, Rescan: f.Rescan, Log: slog.New(slog.DiscardHandler),
	})
	defer watcher.Close()
	for {
		paths, err := f.nextChanges(watcher)
		for i := 0; i < len(paths) && err == nil; i++ {
			err = f.readChanged(paths[i], watcher)
		}
		if err != nil {
			return err
		}
	}
}

func (f *feed) nextChanges(watcher *watch.Watcher) ([]string, error) {
	done := make(chan struct{})
	var paths []string
	var failure error
	go func() {
		paths, failure = watcher.Next(f.ctx)
		close(done)
		f.signal()
	}()
	for {
		select {
		case <-done:
			if failure != nil {
				return nil, errStopped
			}
			return paths, nil
		default:
		}
		if err := f.rest(time.Time{}); err != nil {
			return nil, err
		}
	}
}

func (f *feed) readChanged(path string, watcher *watch.Watcher) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return f.readBelow(path, watcher.Hold)
	}
	entry, err := watch.Stat(path)
	if !watch.Absent(err) {
		return f.readEntry(entry, path, err)
	}
	for _, r := range f.readers {
		r.Marks.remove(MarkKey{f.path, path})
	}
	return nil
}

func (f *feed) readBelow(folder string, unsettled func(watch.Entry) bool) error {
	found := false
	for entry, err := range watch.Walk(folder, f.keep) {
		if found = found || err == nil; err == nil && unsettled(entry) {
			continue
		}
		if err := f.readEntry(entry, entry.Path, err); err != nil {
			return err
		}
	}
	// An empty folder may be a volume that is not mounted, whose files will be back.
	if found && folder == f.path {
		f.forgetAbsent()
	}
	return nil
}

func (f *feed) forgetAbsent() {
	for _, r := range f.readers {
		for key := range r.Marks.all {
			if key.Source != f.path {
				continue
			}
			if _, err := watch.Stat(key.File); watch.Absent(err) {
				r.Marks.remove(key)
			}
		}
	}
}

// readEntry reports a file that cannot be read, and goes on.
func (f *feed) readEntry(entry watch.Entry, path string, err error) error {
	if err == nil {
		err = f.readDocuments(entry)
	}
	if err == nil || errors.Is(err, errStopped) {
		return err
	}
	for _, r := range f.readers {
		if r.isLive() && !watch.Absent(err) {
			r.Report(fmt.Errorf("%s cannot be read: %w", path, err))
		}
	}
	return nil
}

// readDocuments reads what is new in a file: all of it, unless it has only been added to.
func (f *feed) readDocuments(entry watch.Entry) error {
	key := MarkKey{f.path, entry.Path}
	isBehind := func(r *reader) bool {
		mark := r.Marks.all[key]
		return mark == nil || !mark.Done || mark.Stamp != entry.Stamp
	}
	rules := xmlfiles.Rules{Root: f.path}
	verdict := rules.Judge(entry.Path)
	if _, hasTwin := rules.Twin(entry.Path); hasTwin || verdict == xmlfiles.Skip || !slices.ContainsFunc(f.readers, isBehind) {
		return nil
	}
	if verdict == xmlfiles.IfItsXML {
		if head, err := xmlfiles.HeadOf(entry.Path, f.MaxDictionary); !head.IsXML() {
			return err
		}
	}
	file, err := f.openFile(entry.Path)
	if err != nil {
		return err
	}
	defer file.Close()
	return f.readFile(file, entry.Path, func(r *reader) (*Mark, bool) {
		mark := r.Marks.all[key]
		if mark == nil || !isBehind(r) {
			return nil, mark == nil
		}
		if same, _ := file.continues(mark); same {
			return mark, true
		}
		return nil, true
	})
}
