package store

import (
	"bytes"
	"database/sql"

	"xmledge/internal/xml/label"
)

// The labels that a document is about to take wait in a note of its own:
//
//	labels = hash:16 map

func expectedLabelsKey(document int64) string { return DocumentNotes(document) + "labels" }

// ExpectLabels gives a document new labels with its next version, if the file then has
// that hash. Committed before the file is changed, they reach whoever indexes it next.
func (w *Writer) ExpectLabels(document int64, hash [16]byte, labels label.Map) error {
	return w.PutNote(expectedLabelsKey(document), append(hash[:], labels.Encode()...))
}

// takeLabels returns the encoded labels of the draft, whose file has a hash.
func (d *Draft) takeLabels(c *connection, hash [16]byte) ([]byte, error) {
	if d.before.revision == 0 || d.w.rebuilding {
		return d.before.labels, nil
	}
	var note blob
	key := expectedLabelsKey(d.document)
	if err := c.get(noteQuery, []any{key}, &note); err == sql.ErrNoRows {
		return d.before.labels, nil
	} else if err != nil {
		return nil, err
	}
	labels, expected := bytes.CutPrefix(note, hash[:])
	if !expected {
		labels = d.before.labels
	}
	return labels, c.exec(deleteNote, key)
}
