package store

import (
	"database/sql"
	"io"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/genealogy"
)

// Original returns a reader of the bytes of a file's last good version, or
// ErrNoDocument. It needs no index. If the bytes are not those that were
// stored, the reader fails in place of ending.
func (s *Snapshot) Original(path string) (io.Reader, error) {
	v, err := readVersion(s.c, path)
	if err == sql.ErrNoRows || err == nil && v.revision == 0 {
		return nil, ErrNoDocument
	} else if err != nil {
		return nil, err
	}
	return s.readOriginal(path, v.hash, v.blocks, v.originals), nil
}

// readOriginal takes a name for its errors.
func (s *Snapshot) readOriginal(name string, hash []byte, blocks, originals []tree.BlockID) io.Reader {
	r := &originalReader{snapshot: s, path: name, want: string(hash), hasher: xxh3.New()}
	if r.ids = blocks; len(originals) > 0 {
		r.ids, r.transformed = originals, true
	}
	return r
}

// WriteOriginal writes what Original reads.
func (s *Snapshot) WriteOriginal(w io.Writer, path string) error {
	r, err := s.Original(path)
	if err == nil {
		_, err = io.Copy(w, r)
	}
	return err
}

type originalReader struct {
	snapshot      *Snapshot
	path          string
	transformed   bool           // the pieces are originals, and not the blocks' texts
	ids           []tree.BlockID // those still to be read
	piece, unread []byte
	hasher        *xxh3.Hasher
	want          string
}

func (r *originalReader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if err := r.next(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *originalReader) next() error {
	if len(r.ids) == 0 {
		if hash := r.hasher.Sum128().Bytes(); string(hash[:]) != r.want {
			return damaged("the bytes of %s", r.path)
		}
		return io.EOF
	}
	length, err := r.load(r.ids[0])
	if err == ErrDamaged || err == sql.ErrNoRows || err == nil && length > int64(len(r.piece)) {
		return damaged("block %d of %s", r.ids[0], r.path)
	} else if err != nil {
		return err
	}
	if r.unread, r.ids = r.piece, r.ids[1:]; length >= 0 {
		r.unread = r.piece[:length]
	}
	_, err = r.hasher.Write(r.unread)
	return err
}

// load reads a piece, and returns how much of it is the file's, or -1 for all.
func (r *originalReader) load(id tree.BlockID) (length int64, err error) {
	if r.snapshot.store.lazy != nil {
		return r.loadShelved(id)
	}
	query := "SELECT data, source_length FROM fragments WHERE id = ?"
	if r.transformed {
		query = "SELECT data, -1 FROM originals WHERE id = ?"
	}
	var frame blob
	if err = r.snapshot.c.get(query, []any{int64(id)}, &frame, &length); err == nil {
		r.piece, err = decompress(r.piece[:0], frame)
	}
	return length, err
}

func (r *originalReader) loadShelved(id tree.BlockID) (length int64, err error) {
	shelf := &r.snapshot.store.lazy.shelf
	if r.piece, _, err = shelf.get(id, cachedText); err != nil || r.transformed {
		return -1, err
	}
	nodes, _, err := shelf.get(id, cachedBlock)
	return genealogy.SourceLen(nodes), err
}
