package edit

import (
	"bufio"
	"encoding/binary"
	"iter"

	"github.com/klauspost/compress/gzip"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

// splice replaces a stretch of a document's text, or of a file's bytes; of a .gz file, its unpacked bytes.
// A series of them is in order, and all its offsets are those before the first. Each is encoded as
//
//	start:uvarint removed:uvarint size:uvarint bytes
type splice struct {
	Start, End int64
	Bytes      []byte
}

func (s splice) appendTo(out []byte) []byte {
	for _, n := range []int64{s.Start, s.End - s.Start, int64(len(s.Bytes))} {
		out = binary.AppendUvarint(out, uint64(n))
	}
	return append(out, s.Bytes...)
}

// yieldEncoded reports whether yield took all the splices.
func yieldEncoded(encoded []byte, yield func(splice) bool) bool {
	for len(encoded) > 0 {
		var numbers [3]int64
		for i := range numbers {
			n, size := binary.Uvarint(encoded)
			numbers[i], encoded = int64(n), encoded[size:]
		}
		start, removed, size := numbers[0], numbers[1], numbers[2]
		if !yield(splice{start, start + removed, encoded[:size]}) {
			return false
		}
		encoded = encoded[size:]
	}
	return true
}

// planned yields a change's splices of the text. Each is valid until the next.
func (j *job) planned(c *change) iter.Seq[splice] {
	return func(yield func(splice) bool) {
		for row := c.first; row < c.last && yieldEncoded(j.rows.At(row), yield); row++ {
		}
	}
}

// inBytes returns a change's splices of the file's bytes. Reading them may panic with a tree.Fault.
func (j *job) inBytes(c *change, file store.File) (iter.Seq[splice], error) {
	if file.Encoding == "UTF-8" || j.request.Action == Undo {
		return j.planned(c), nil
	}
	var offsets []int64
	for s := range j.planned(c) {
		offsets = append(offsets, s.Start, s.End)
	}
	content, _, err := j.storedContent(file.Path)
	if err != nil {
		return nil, err
	}
	if offsets, err = xmlscan.SourceOffsets(content, file.Encoding, offsets...); err != nil {
		return nil, refusef("%s cannot be edited: %v", file.Path, err)
	}
	return func(yield func(splice) bool) {
		rest := offsets
		for s := range j.planned(c) {
			if !yield(splice{rest[0], rest[1], tree.Must(xmlscan.Encode(s.Bytes, file.Encoding))}) {
				return
			}
			rest = rest[2:]
		}
	}, nil
}

// storedContent is copier.unpack for the store's copy of a file.
func (j *job) storedContent(path string) (*bufio.Reader, *gzip.Header, error) {
	original, err := j.Snapshot.Original(path)
	if err != nil {
		return nil, nil, err
	}
	return j.copier.unpack(path, original)
}
