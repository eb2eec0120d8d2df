package mirror

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"xmledge/indexers"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/internal/xml/xmlscan"
	"xmledge/watch"
)

func (u *update) source(a arrival) indexers.Source {
	g, scan := &growth{arrival: a}, u.scanOptions(a.Path, u.resolverFor(a.folder.home), a.reading)
	scan.Growth = g
	return indexers.Source{
		Path: a.Path, Root: a.folder.home, Stamp: u.stampOf(a).encode(), Modified: time.Unix(0, a.Stamp.Modified),
		Scan: scan,
		Open: func() (io.ReadCloser, error) {
			file, err := u.open(a)
			if err == nil {
				g.begin()
				file.growth = g
			}
			return file, err
		},
	}
}

// stampOf must be called before the file is read.
func (u *update) stampOf(a arrival) stamp {
	s := stamp{Stamp: a.Stamp, reading: u.fingerprintOf(a), limits: u.limits, flags: a.flags}
	if !a.Stamp.Reliable(time.Now()) {
		s.flags |= unsure
	}
	return s
}

func (u *update) scanOptions(path string, resolver xmlscan.Resolver, r reading) xmlscan.Options {
	return xmlscan.Options{
		File: path, Strict: r.strict, Encoding: r.encoding, Recover: r.recover, XInclude: r.xinclude,
		Limits: indexers.ScanLimits(u.settings.Limits), Resolver: resolver, Cache: u.dtds,
	}
}

func (u *update) open(a arrival) (*consistentFile, error) {
	if a.err != nil {
		return nil, u.refusal(a, a.err)
	}
	file, err := xmlfiles.Open(a.Path)
	if err == nil {
		return &consistentFile{file: file, arrival: a, update: u}, nil
	}
	if !a.isStill() {
		return nil, u.skip(a)
	}
	return nil, u.refusal(a, err)
}

// isStill reports whether the file is as it was when it was compared.
func (a arrival) isStill() bool {
	now, err := watch.Stat(a.Path)
	return err == nil && now.Stamp == a.Stamp
}

func (u *update) skip(a arrival) error {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.retries = append(u.retries, scope{path: a.Path, folder: a.folder, named: a.flags&named != 0})
	return indexers.ErrSkip
}

// refusal words an error of the system, and has the file tried again by later updates.
func (u *update) refusal(a arrival, err error) error {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.refused = append(u.refused, a)
	if strings.HasSuffix(a.Path, string(filepath.Separator)) {
		return fmt.Errorf("the folder cannot be listed: %w", withoutPath(err))
	}
	return fmt.Errorf("the file cannot be read: %w", withoutPath(err))
}

// A consistentFile gives one version of a file, or else indexers.ErrSkip when it is
// closed: a mixture of two versions may well be well-formed.
type consistentFile struct {
	file    *os.File
	arrival arrival
	update  *update
	growth  *growth // nil for a container
	read    int64
	ended   bool
	err     error
}

func (f *consistentFile) Read(p []byte) (int, error) {
	if f.ended {
		return 0, io.EOF // What has been appended since belongs to the next version.
	}
	n, err := f.file.Read(p)
	if f.ended = err == io.EOF; n > 0 {
		f.growth.see(p[:n])
		f.read += int64(n)
		f.update.advance(0, int64(n))
	}
	if err != nil && err != io.EOF {
		f.err = err
		err = withoutPath(err)
	}
	return n, err
}

// ReadAt is for a container, which reports its own progress.
func (f *consistentFile) ReadAt(p []byte, offset int64) (int, error) { return f.file.ReadAt(p, offset) }

// changed reports whether what has been read may be of more than one version.
func (f *consistentFile) changed() bool {
	return !f.arrival.isStill() && !f.wasReplaced() && !f.growth.onlyGrew(f.file, f.read)
}

func (f *consistentFile) Close() error {
	defer f.file.Close()
	if !f.arrival.isContainer {
		f.update.advance(0, max(0, f.arrival.Stamp.Size-f.read))
	}
	if f.changed() {
		return f.update.skip(f.arrival)
	}
	if f.err != nil {
		return f.update.refusal(f.arrival, f.err)
	}
	return nil
}

// wasReplaced reports whether the open file is whole but has lost its name, as
// in an atomic save. Keeping it lets a file that is saved again and again be indexed at all.
func (f *consistentFile) wasReplaced() bool {
	info, err := f.file.Stat()
	was := f.arrival.Stamp
	return err == nil && !isAt(f.arrival.Path, info) && info.Size() == was.Size && info.ModTime().UnixNano() == was.Modified
}
