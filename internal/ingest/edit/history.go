package edit

import (
	"fmt"
	"iter"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// step undoes one edit of one file. The store keeps it as gzipped JSON, in a note of the
// document whose key ends in "undo/" and a number of twelve digits.
type step struct {
	Before, After [16]byte // the file's hashes around the edit
	// Splices are encoded. If they are many, the rest are in Parts further notes.
	Splices []byte `json:",omitempty"`
	Parts   int    `json:",omitempty"`
	// Splice is what the first release wrote in their place.
	Splice  *splice `json:",omitempty"`
	Labels  []byte  // the document's before the edit, encoded
	Node    string  // the label that the edit named
	Command int     `json:",omitempty"` // see job
}

// The last minSteps edits of a file can always be undone, and up to maxSteps while they are small.
const (
	minSteps     = 10
	maxSteps     = 100
	historyBytes = 32 << 10
	partBytes    = 256 << 10
)

// history is a document's steps, oldest first.
type history struct {
	snapshot *store.Snapshot
	file     store.File
	prefix   string
	notes    []store.Note
	usable   int // how many of the notes lead to the file as it is
	top      step
}

func readHistory(snapshot *store.Snapshot, file store.File) (*history, error) {
	h := &history{snapshot: snapshot, file: file, prefix: store.DocumentNotes(file.ID) + "undo/"}
	var err error
	if h.notes, err = readNotes(snapshot, h.prefix); err != nil {
		return nil, err
	}
	for h.usable = len(h.notes); h.usable > 0; h.usable-- {
		var ok bool
		if h.top, ok = decodeNote[step](h.notes[h.usable-1].Value); ok && h.top.After == file.Hash {
			break
		}
		// A step that starts from this file belongs to an edit that was refused or
		// taken back. Any other means that another program has written since.
		if !ok || h.top.Before != file.Hash {
			h.usable = 0
			break
		}
	}
	return h, nil
}

func (h *history) last() (step, error) {
	switch {
	case h.usable > 0:
		return h.top, nil
	case len(h.notes) > 0 && h.top.Before != h.file.Hash:
		return step{}, fmt.Errorf("another program has changed %s since its last edit, which can no longer be undone, so %w", h.file.Path, ErrChanged)
	}
	return step{}, refusef("%s has no edit to undo", h.file.Path)
}

// partKey returns the key of a part, from 1, of the step that has a key.
func (h *history) partKey(stepKey string, part int) string {
	return fmt.Sprintf("%sundo-parts/%s/%d", store.DocumentNotes(h.file.ID), stepKey[len(h.prefix):], part)
}

// lastSplices yields those of the last step. It may panic with a tree.Fault.
func (h *history) lastSplices() iter.Seq[splice] {
	return func(yield func(splice) bool) {
		more := (h.top.Splice == nil || yield(*h.top.Splice)) && yieldEncoded(h.top.Splices, yield)
		for part := 1; more && part <= h.top.Parts; part++ {
			value, _, err := h.snapshot.Note(h.partKey(h.notes[h.usable-1].Key, part))
			tree.Check(err)
			encoded, ok := decodeNote[[]byte](value)
			if !ok {
				tree.Check(fmt.Errorf("%w: the undo step of %s", store.ErrDamaged, h.file.Path))
			}
			more = yieldEncoded(encoded, yield)
		}
	}
}

// deletions returns what deletes some steps, with their parts.
func (h *history) deletions(steps []store.Note) (notes []store.Note) {
	for _, note := range steps {
		notes = append(notes, store.Note{Key: note.Key})
		s, _ := decodeNote[step](note.Value)
		for part := 1; part <= s.Parts; part++ {
			notes = append(notes, store.Note{Key: h.partKey(note.Key, part)})
		}
	}
	return notes
}

// pop returns the notes that drop the last step, which has led to a file with the hash restored.
func (h *history) pop(restored [16]byte) []store.Note {
	notes := h.deletions(h.notes[h.usable-1:])
	if h.usable < 2 || restored == h.top.Before {
		return notes
	}
	// A .gz file has the same content again, but may be packed differently.
	note := h.notes[h.usable-2]
	if previous, ok := decodeNote[step](note.Value); ok {
		previous.After = restored
		notes = append(notes, store.Note{Key: note.Key, Value: encodeNote(previous)})
	}
	return notes
}

// A stepWriter writes a new step while its file is copied.
type stepWriter struct {
	*history
	writer *store.Writer
	key    string
	step   step
	part   []byte
}

// begin drops the steps that can no longer be undone, and starts the next.
func (h *history) begin(w *store.Writer, s step) (*stepWriter, error) {
	key := numberedKey(h.prefix, lastNumber(h.prefix, h.notes[:h.usable])+1)
	return &stepWriter{history: h, writer: w, key: key, step: s}, writeNotes(w, h.deletions(h.notes[h.usable:]))
}

func (w *stepWriter) add(s splice) error {
	if len(w.step.Splices) < partBytes {
		w.step.Splices = s.appendTo(w.step.Splices)
	} else if w.part = s.appendTo(w.part); len(w.part) >= partBytes {
		return w.flush()
	}
	return nil
}

func (w *stepWriter) flush() error {
	if len(w.part) == 0 {
		return nil
	}
	w.step.Parts++
	value := encodeNote(w.part)
	w.part = w.part[:0]
	return w.writer.PutNote(w.partKey(w.key, w.step.Parts), value)
}

// finish writes the step, and returns what deletes the oldest ones, to make room for it.
func (w *stepWriter) finish(after [16]byte) ([]store.Note, error) {
	if err := w.flush(); err != nil {
		return nil, err
	}
	w.step.After = after
	value := encodeNote(w.step)
	first, size := w.usable, len(value)
	for ; first > 0; first-- {
		count := w.usable - first + 1
		if size += len(w.notes[first-1].Value); count >= maxSteps || count >= minSteps && size > historyBytes {
			break
		}
	}
	return w.deletions(w.notes[:first]), w.writer.PutNote(w.key, value)
}
