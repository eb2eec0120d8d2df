package store

import (
	"database/sql"
	"io"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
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
	r := &originalReader{snapshot: s, path: path, want: string(v.hash), hasher: xxh3.New()}
	r.query, r.ids = "SELECT data, source_length FROM fragments WHERE id = ?", v.blocks
	if len(v.originals) > 0 {
		r.query, r.ids = "SELECT data, -1 FROM originals WHERE id = ?", v.originals
	}
	return r, nil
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
	path, query   string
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
	var frame blob
	var length int64
	err := r.snapshot.c.get(r.query, []any{int64(r.ids[0])}, &frame, &length)
	if err == nil {
		r.piece, err = decompress(r.piece[:0], frame)
	}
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
