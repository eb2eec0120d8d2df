package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"xmledge/internal/disk"
	"xmledge/store/internal/run"
	"xmledge/store/internal/wire"
)

// An overflow holds the sorted runs that a batch has had no memory for, until they are merged
// into its segment. So a small budget makes no more segments than a large one, and a block
// may have any number of keys. Its file has no name, and lies beside the store:
//
//	file = (length:4 lastKeyLen lastKey row)*
type overflow struct {
	file *os.File
	size int64
	runs [len(indexes)][]fileRange
	row  []byte
}

type fileRange struct{ from, to int64 }

func newOverflow(store string) (*overflow, error) {
	file, err := disk.ScratchIn(filepath.Dir(store))
	return &overflow{file: file}, explainOverflow(err)
}

func explainOverflow(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the store's disk failed or is full; what was saved before is safe (%w)", err)
}

// add empties a buffer into a run of its own.
func (o *overflow) add(index int, buffer *run.Buffer, work *run.Workspace) error {
	from := o.size
	err := buffer.WritePart(&run.Writer{Emit: func(lastKey, row []byte) error {
		o.row = append(wire.Bytes(append(emptied(o.row), 0, 0, 0, 0), lastKey), row...)
		binary.LittleEndian.PutUint32(o.row, uint32(len(o.row)-4))
		n, err := o.file.Write(o.row)
		o.size += int64(n)
		return explainOverflow(err)
	}}, work)
	o.runs[index] = append(o.runs[index], fileRange{from, o.size})
	return err
}

// merge writes an index's runs as one.
func (o *overflow) merge(index int, rows *run.Writer) error {
	var inputs []*run.Input
	for _, r := range o.runs[index] {
		inputs = append(inputs, &run.Input{Cursor: o.cursor(r)})
	}
	return run.Merge(rows, indexes[index].form, inputs)
}

// cursor gives one row after another, which is all that a merge asks for. A merge
// is done with a row before it asks for the second after it, so two buffers take turns.
func (o *overflow) cursor(r fileRange) run.Cursor {
	rest := io.NewSectionReader(o.file, r.from, r.to-r.from)
	var buffers [2][]byte
	return run.Cursor{Fetch: func([]byte) (lastKey, row []byte, err error) {
		var length [4]byte
		if _, err = io.ReadFull(rest, length[:]); errors.Is(err, io.EOF) {
			return nil, nil, nil
		} else if err == nil {
			size := int(binary.LittleEndian.Uint32(length[:]))
			row = slices.Grow(emptied(buffers[0]), size)[:size]
			buffers = [2][]byte{buffers[1], row}
			_, err = io.ReadFull(rest, row)
		}
		entry := wire.NewReader(row)
		lastKey = entry.Bytes()
		return lastKey, entry.Rest(), explainOverflow(err)
	}}
}
