package plugins

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"xmledge/internal/disk"
	"xmledge/plugins/internal/sandbox"
	"xmledge/plugins/internal/script"
)

// A file is one look at a plugin's file. It does not change.
type file struct {
	path    string
	info    fs.FileInfo // nil if it was not read
	source  string
	problem string

	script       *script.Script // its last good version, or nil
	callsPlugins bool           // that version may call another plugin
}

func (f *file) offers() []*script.Offer {
	if f.script == nil {
		return nil
	}
	return f.script.Offers
}

// A folder is the plugins folder, during one scan.
type folder struct {
	Options
	ctx     context.Context
	watched func() ([]string, error)
	reuse   bool // the limits are as they were
}

// scan looks at each *.lua file directly in the folder. It returns the earlier file for one that is as it was.
func scan(ctx context.Context, options Options, earlier []*file, reuse bool) (files []*file) {
	if options.Settings.Dir == "" {
		return nil
	}
	d := folder{options, ctx, func() ([]string, error) { return nil, nil }, reuse}
	if options.Watched != nil {
		d.watched = sync.OnceValues(options.Watched)
	}
	before := func(path string) *file {
		if i := slices.IndexFunc(earlier, func(f *file) bool { return f.path == path }); i >= 0 {
			return earlier[i]
		}
		return &file{path: path}
	}
	entries, err := os.ReadDir(options.Settings.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		others := slices.DeleteFunc(slices.Clone(earlier), func(f *file) bool { return f.path == options.Settings.Dir })
		return append(others, before(options.Settings.Dir).unreadable(err))
	}
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, ".lua") && !strings.HasPrefix(name, ".") && !entry.IsDir() {
			files = append(files, d.look(before(filepath.Join(options.Settings.Dir, name))))
		}
	}
	return files
}

// coarsestClock is how long a file's time may stay the same while the file changes.
const coarsestClock = 3 * time.Second

func (d folder) look(old *file) *file {
	info, err := os.Stat(old.path)
	if err != nil {
		return old.unreadable(err)
	}
	if err := d.refuseWatched(old.path); err != nil {
		if old.script != nil {
			old = &file{path: old.path}
		}
		return old.unreadable(err)
	}
	sameStamp := d.reuse && old.info != nil && os.SameFile(old.info, info) && old.info.Size() == info.Size() && old.info.ModTime().Equal(info.ModTime())
	if sameStamp && time.Since(info.ModTime()).Abs() > coarsestClock {
		return old
	}
	source, err := readSource(old.path)
	switch {
	case err != nil:
		return old.unreadable(err)
	case sameStamp && source == old.source:
		return old
	}
	next := *old
	next.info = info
	next.load(d.ctx, d.Options, source)
	return &next
}

// load keeps the last good version if the new one fails.
func (f *file) load(ctx context.Context, options Options, source string) {
	f.source, f.problem = source, ""
	if strings.HasPrefix(source, "---@meta") { // type annotations
		f.script = nil
	} else if loaded, err := options.load(ctx, f.path, source); err != nil {
		f.problem = f.describe(err.Error())
	} else {
		mentions := func(text string) bool { return strings.Contains(source, text) }
		f.script, f.callsPlugins = loaded, slices.ContainsFunc([]string{"lua:", "lang", "rank"}, mentions)
	}
}

func (f *file) describe(problem string) string {
	if f.script != nil {
		problem += " (its last good version goes on serving)"
	}
	return problem
}

// unreadable returns the file with a problem that is not in its text.
func (f *file) unreadable(err error) *file {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	next := *f
	if next.info, next.problem = nil, f.describe(fmt.Sprintf("%s: %v", f.path, err)); next.problem == f.problem {
		return f
	}
	return &next
}

// readSource reads only a little more than the limit, which compiling enforces.
func readSource(path string) (string, error) {
	if info, err := os.Stat(path); err == nil && !disk.IsRegular(info) {
		return "", &fs.PathError{Op: "read", Path: path, Err: errors.New("is not a plain file")}
	}
	opened, err := disk.Open(path)
	if err != nil {
		return "", err
	}
	defer opened.Close()
	source, err := io.ReadAll(io.LimitReader(opened, sandbox.MaxSource+1))
	return string(source), err
}

// refuseWatched refuses a file that a watched folder holds, by its own name or its
// real one: whoever may put documents there must not thereby run code. A hidden
// folder is not watched, so that watching a home folder leaves ~/.config alone.
func (d folder) refuseWatched(path string) error {
	watched, err := d.watched()
	if err != nil {
		return fmt.Errorf("is not loaded, since the watched folders are not known: %v", err)
	}
	for _, root := range watched {
		for _, parent := range []string{realPath(filepath.Dir(path)), filepath.Dir(realPath(path))} {
			inner, err := filepath.Rel(realPath(root), parent)
			if err == nil && (inner == "." || !strings.Contains("/"+filepath.ToSlash(inner), "/.")) {
				return fmt.Errorf("is not loaded, since it is in the watched folder %s: move the plugins folder out of it", root)
			}
		}
	}
	return nil
}

func realPath(path string) string {
	if real, err := filepath.EvalSymlinks(path); err == nil {
		return real
	}
	return path
}
