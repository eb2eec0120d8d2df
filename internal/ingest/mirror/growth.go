package mirror

import (
	"context"
	"io"
	"time"

	"github.com/zeebo/xxh3"

	"xmledge/internal/disk"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/internal/xml/xmlscan"
	"xmledge/watch"
)

// A log is a file whose first part means something before the rest has been written: one
// with several whole roots, or one that is read with recovery. It is indexed while it grows.

const (
	// lately is how long after a change a file may be taken to be growing still.
	lately = time.Minute
	// logHead is how much of a file is looked through for its second root's end.
	logHead = 1 << 20
)

// IsLog reports whether the file at a path is a log. It serves a watch.Watcher.
func (m *Mirror) IsLog(path string) bool {
	u, err := m.begin(context.Background(), Observer{})
	if err != nil || m.own.has(path) {
		return false
	}
	r := u.readingAt(u.folderOf(path), path)
	entry, err := watch.Stat(path)
	if err != nil || r.strict || m.own.isLinked(entry) {
		return false
	}
	file, err := xmlfiles.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	g := &growth{arrival: arrival{Entry: entry}}
	scanner := xmlscan.New(io.LimitReader(file, logHead), xmlscan.Options{Encoding: r.encoding, Recover: r.recover, Growth: g})
	for !g.isLog && err == nil {
		_, err = scanner.Next()
		g.isLog = g.isLog || r.recover && scanner.Depth() > 0
	}
	return g.isLog
}

// A growth follows one reading of a file that may be a log.
type growth struct {
	arrival arrival
	isLog   bool
	hasher  *xxh3.Hasher // of the bytes read; nil unless the file had changed lately
}

// begin is called when the file has been opened.
func (g *growth) begin() {
	if g.isLog = g.arrival.reading.recover && !g.arrival.reading.strict; g.arrival.changedLately() {
		g.hasher = xxh3.New()
	}
}

func (g *growth) see(read []byte) {
	if g != nil && g.hasher != nil {
		_, _ = g.hasher.Write(read) // It cannot fail.
	}
}

func (a arrival) changedLately() bool { return time.Since(time.Unix(0, a.Stamp.Modified)) < lately }

// Growing implements xmlscan.Growth, and so is called only for a file with several whole roots.
func (g *growth) Growing() bool {
	g.isLog = true
	open, known := disk.OpenForWriting(g.arrival.Path)
	return open || !known && g.arrival.changedLately() || !g.arrival.isStill()
}

// onlyGrew reports whether a log still begins with the n bytes that were read from it.
func (g *growth) onlyGrew(file io.ReaderAt, n int64) bool {
	if g == nil || !g.isLog || g.hasher == nil {
		return false
	}
	again := xxh3.New()
	read, err := io.Copy(again, io.NewSectionReader(file, 0, n))
	return err == nil && read == n && again.Sum128() == g.hasher.Sum128()
}
