package tables

import (
	"slices"

	"xmledge/langs"
)

// A batch is handed over when it has this many cells, or bytes in them.
const batchCells, batchBytes = 2048, 256 << 10

// EachRowAhead is EachRow that reads on while emit is at work, on another core. Emit may therefore not use the snapshot.
func (s *Selection) EachRowAhead(emit func(langs.Item) error) error {
	r, emitCells := s.newRowReader(), s.asRows(emit)
	batches, stop, ended := make(chan []langs.Item, 2), make(chan struct{}), make(chan error, 1)
	go func() {
		defer close(batches)
		ended <- r.sendBatches(batches, stop)
	}()
	defer r.remark()
	defer func() {
		close(stop)
		for range batches { // The reader must have ended before its snapshot does.
		}
	}()
	for batch := range batches {
		for cells := range slices.Chunk(batch, r.shown) {
			if err := emitCells(cells); err != nil {
				return err
			}
		}
	}
	return <-ended
}

// sendBatches also sends the rows that came before an error.
func (r *rowReader) sendBatches(batches chan<- []langs.Item, stop <-chan struct{}) error {
	var batch []langs.Item
	bytes := 0
	send := func() error {
		select {
		case batches <- batch:
			batch, bytes = make([]langs.Item, 0, cap(batch)), 0
			return nil
		case <-stop:
			return errEnough
		}
	}
	defer send()
	return r.each(func(cells []langs.Item) error {
		for _, cell := range cells {
			if atom, isAtom := cell.(langs.Atom); isAtom {
				bytes += len(atom.Value)
			} else if cell != nil {
				bytes += len(valuesOf(cell)) * listItemBytes
			}
		}
		if batch = append(batch, cells...); len(batch) < batchCells && bytes < batchBytes {
			return nil
		}
		return send()
	})
}
