package store

import (
	"database/sql"
	"iter"
	"strconv"
)

// Note is a small value that the store keeps for its user, such as a remembered
// folder. Notes are part of the truth: no rebuild touches them.
type Note struct {
	Key   string
	Value []byte
}

const (
	noteQuery  = "SELECT value FROM notes WHERE key = ?"
	deleteNote = "DELETE FROM notes WHERE key = ?"
)

// DocumentNotes returns the prefix of the keys whose notes go when a document does.
func DocumentNotes(id int64) string { return "document/" + strconv.FormatInt(id, 10) + "/" }

// Note returns the value of a key, and whether there is one.
func (s *Snapshot) Note(key string) (value []byte, found bool, err error) {
	err = s.c.get(noteQuery, []any{key}, (*blob)(&value))
	if err == sql.ErrNoRows {
		return nil, false, nil
	}
	return value, err == nil, err
}

// Notes yields the notes whose keys begin with prefix, in order.
func (s *Snapshot) Notes(prefix string) iter.Seq2[Note, error] {
	return paged(prefix, prefix, func(n Note) string { return n.Key }, func(from string, add func(Note) error) error {
		var note Note
		columns := []any{&note.Key, (*blob)(&note.Value)}
		return s.c.each("SELECT key, value FROM notes WHERE key >= ? ORDER BY key", []any{from}, columns, func() error { return add(note) })
	})
}

// PutNote sets the value of a key.
func (w *Writer) PutNote(key string, value []byte) error {
	return w.do(func(c *connection) error {
		return c.exec("INSERT OR REPLACE INTO notes VALUES (?, ifnull(?, x''))", key, orNull(value))
	})
}

// DeleteNote removes a key, if it is there.
func (w *Writer) DeleteNote(key string) error {
	return w.do(func(c *connection) error { return c.exec(deleteNote, key) })
}
