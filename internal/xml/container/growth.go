package container

import (
	"io"
	"sync/atomic"

	"xmledge/internal/xml/xmlfiles"
)

// freeGrowth is how much any container may unpack to. It leaves room for a few members
// that fail alone, each at its own limit.
const freeGrowth = 8 * xmlfiles.FreeGrowth

// growth holds all that is unpacked from a file, at every depth, against what has been read
// of that file so far. So a file that is over the limit is refused near its start.
type growth struct {
	limit            int
	size             int64 // of the file, of which a part may be read twice
	packed, unpacked atomic.Int64
	passed           atomic.Bool
}

// add returns an error from the time that the limit is passed.
func (g *growth) add(bytes int) error {
	unpacked := g.unpacked.Add(int64(bytes))
	if unpacked > freeGrowth && xmlfiles.CheckGrowth(min(g.packed.Load(), g.size), unpacked, g.limit) != nil {
		g.passed.Store(true)
	}
	if g.passed.Load() {
		return xmlfiles.GrowthError(g.limit)
	}
	return nil
}

// reader counts what an unpacking reader gives.
func (g *growth) reader(unpacked io.Reader) io.Reader { return unpackedReader{unpacked, g} }

type unpackedReader struct {
	io.Reader
	growth *growth
}

func (r unpackedReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err := r.growth.add(n); err != nil {
		return 0, err
	}
	return n, err
}

// counting counts what is read of the file itself.
func (g *growth) counting(file io.ReaderAt) io.ReaderAt { return packedFile{file, g} }

type packedFile struct {
	io.ReaderAt
	growth *growth
}

func (f packedFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.ReaderAt.ReadAt(p, offset)
	f.growth.packed.Add(int64(n))
	return n, err
}
