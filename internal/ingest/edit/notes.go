package edit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"sync"

	"github.com/klauspost/compress/gzip"

	"xmledge/store"
)

var packers = sync.Pool{New: func() any {
	packer, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // The level is valid.
	return packer
}}

// encodeNote returns a value as gzipped JSON.
func encodeNote(value any) []byte {
	var out bytes.Buffer
	packer := packers.Get().(*gzip.Writer)
	defer packers.Put(packer)
	packer.Reset(&out)
	_ = json.NewEncoder(packer).Encode(value) // Neither the values nor a Buffer can fail.
	packer.Close()
	return out.Bytes()
}

func decodeNote[T any](data []byte) (value T, ok bool) {
	unpacked, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		err = json.NewDecoder(unpacked).Decode(&value)
	}
	return value, err == nil
}

func numberedKey(prefix string, number int) string { return fmt.Sprintf("%s%012d", prefix, number) }

// lastNumber returns the number in the last of the notes' keys, or 0.
func lastNumber(prefix string, notes []store.Note) (number int) {
	if len(notes) > 0 {
		number, _ = strconv.Atoi(notes[len(notes)-1].Key[len(prefix):])
	}
	return number
}

func readNotes(snapshot *store.Snapshot, prefix string) (notes []store.Note, err error) {
	for note, err := range snapshot.Notes(prefix) {
		if err != nil {
			return nil, err
		}
		notes = append(notes, note)
	}
	return notes, nil
}

// writeNotes deletes the notes that have no value, and puts the others.
func writeNotes(w *store.Writer, notes []store.Note) (err error) {
	for i := 0; err == nil && i < len(notes); i++ {
		if note := notes[i]; note.Value == nil {
			err = w.DeleteNote(note.Key)
		} else {
			err = w.PutNote(note.Key, note.Value)
		}
	}
	return err
}

// deferredKey is that of the note in which a job's deferred notes wait, from before its first
// file is renamed until the store has followed. Whoever finishes the edit writes them.
const deferredKey = "edit/deferred"

func writeDeferred(w *store.Writer, notes []store.Note) error {
	return writeNotes(w, append(notes, store.Note{Key: deferredKey}))
}
