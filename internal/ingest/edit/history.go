package edit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/klauspost/compress/gzip"

	"xmledge/store"
)

// step undoes one edit. The store keeps it as gzipped JSON, in a note of the
// document whose key ends in "undo/" and a number of twelve digits.
type step struct {
	Before, After [16]byte // the file's hashes around the edit
	Splice        splice
	Labels        []byte // the document's before the edit, encoded
	Node          string // the label that the edit named
}

// The last minSteps edits of a file can always be undone, and up to maxSteps while they are small.
const (
	minSteps     = 10
	maxSteps     = 100
	historyBytes = 32 << 10
)

// history is a document's steps, oldest first.
type history struct {
	file   store.File
	prefix string
	notes  []store.Note
	usable int // how many of the notes lead to the file as it is
	top    step
}

func readHistory(snapshot *store.Snapshot, file store.File) (*history, error) {
	h := &history{file: file, prefix: store.DocumentNotes(file.ID) + "undo/"}
	for note, err := range snapshot.Notes(h.prefix) {
		if err != nil {
			return nil, err
		}
		h.notes = append(h.notes, note)
	}
	for h.usable = len(h.notes); h.usable > 0; h.usable-- {
		var ok bool
		if h.top, ok = decodeStep(h.notes[h.usable-1].Value); ok && h.top.After == file.Hash {
			break
		}
		// A step that starts from this file belongs to an edit or undo that was
		// killed halfway. Any other means that another program has written since.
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

func (h *history) push(w *store.Writer, s step) error {
	number := 0
	if h.usable > 0 {
		number, _ = strconv.Atoi(h.notes[h.usable-1].Key[len(h.prefix):])
	}
	value := s.encode()
	first, size := h.usable, len(value)
	for ; first > 0; first-- {
		count := h.usable - first + 1
		if size += len(h.notes[first-1].Value); count >= maxSteps || count >= minSteps && size > historyBytes {
			break
		}
	}
	if err := h.keepOnly(w, first, h.usable); err != nil {
		return err
	}
	return w.PutNote(fmt.Sprintf("%s%012d", h.prefix, number+1), value)
}

// pop drops the last step, which has led to a file with the hash restored.
func (h *history) pop(w *store.Writer, restored [16]byte) error {
	if err := h.keepOnly(w, 0, h.usable-1); err != nil || h.usable < 2 || restored == h.top.Before {
		return err
	}
	// A .gz file has the same content again, but may be packed differently.
	note := h.notes[h.usable-2]
	previous, ok := decodeStep(note.Value)
	if !ok {
		return nil
	}
	previous.After = restored
	return w.PutNote(note.Key, previous.encode())
}

func (h *history) keepOnly(w *store.Writer, from, to int) error {
	for i, note := range h.notes {
		if i < from || i >= to {
			if err := w.DeleteNote(note.Key); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s step) encode() []byte {
	var out bytes.Buffer
	packed := gzip.NewWriter(&out)
	_ = json.NewEncoder(packed).Encode(s) // Neither the fields nor a Buffer can fail.
	packed.Close()
	return out.Bytes()
}

func decodeStep(data []byte) (step, bool) {
	var s step
	unpacked, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		err = json.NewDecoder(unpacked).Decode(&s)
	}
	return s, err == nil
}
