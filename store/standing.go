package store

import (
	"database/sql"
	"errors"
	"time"
)

// The tables of standing queries are made with the first of them.
//
//	standing_queries   a query, and how far it has come
//	standing_results   its rows, for any SQLite client to read
//	standing_marks     how far it has read each file of its sources
//	standing_windows   what its join is keeping
const standingSchema = `
CREATE TABLE IF NOT EXISTS standing_queries (
	name TEXT PRIMARY KEY,
	language TEXT NOT NULL,
	text TEXT NOT NULL,
	sources TEXT NOT NULL,
	revision INTEGER NOT NULL,
	counters BLOB,
	last_row INTEGER NOT NULL,
	exported_row INTEGER NOT NULL,
	error TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS standing_results (
	name TEXT NOT NULL,
	id INTEGER NOT NULL,
	time TEXT NOT NULL,
	file TEXT NOT NULL,
	value TEXT NOT NULL,
	json TEXT NOT NULL,
	PRIMARY KEY (name, id)
);
CREATE TABLE IF NOT EXISTS standing_marks (name TEXT, source TEXT, file TEXT, mark BLOB NOT NULL, PRIMARY KEY (name, source, file)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS standing_windows (name TEXT, side INTEGER, number INTEGER, data BLOB NOT NULL, PRIMARY KEY (name, side, number));
CREATE INDEX IF NOT EXISTS documents_revisions ON documents (revision);
`

// Standing is the store's record of a standing query.
type Standing struct {
	Name, Language, Text string
	// Sources is a JSON object from stream names to paths. It is empty for a query on arriving documents.
	Sources string
	// Revision is that of the last document that it has seen.
	Revision int64
	// Counters are the numbers that a query on streams carries from one window to the next.
	Counters []byte
	// LastRow is the ID of its latest result, and ExportedRow that of the latest in its output file.
	LastRow, ExportedRow int64
	// Skipped counts the records and documents that gave it an error in place of a result.
	Skipped int64
	// Error is its latest failure, if any.
	Error string
}

// StandingRow is one result of a standing query.
type StandingRow struct {
	ID    int64 // counts from 1, and is never given again
	Time  time.Time
	File  string // whose arrival gave the result
	Value string // the string value
	JSON  string // the object that --format jsonl writes
}

// rowTime sorts as text, and suits SQLite's date functions.
const rowTime = "2006-01-02T15:04:05.000Z"

// A query's Skipped is kept in a note, so that the table is as every release has made it.
const (
	skippedNote   = "'standing/skipped/' || "
	standingQuery = `SELECT name, language, text, sources, revision, counters, last_row, exported_row, error,
		ifnull((SELECT CAST(value AS INTEGER) FROM notes WHERE key = ` + skippedNote + `name), 0) FROM standing_queries `
)

func (q *Standing) columns() []any {
	return []any{&q.Name, &q.Language, &q.Text, &q.Sources, &q.Revision, (*blob)(&q.Counters), &q.LastRow, &q.ExportedRow, &q.Error, &q.Skipped}
}

// Standings returns the standing queries that have ever run on the store, by name.
func (s *Snapshot) Standings() (all []Standing, err error) {
	if has, err := hasTable(s.c, "standing_queries"); !has {
		return nil, err
	}
	var q Standing
	err = s.c.each(standingQuery+"ORDER BY name", nil, q.columns(), func() error {
		all = append(all, q)
		return nil
	})
	return all, err
}

// FirstStandingRow returns the ID of the oldest row that a recorded query still has, or 0.
func (s *Snapshot) FirstStandingRow(name string) (id int64, err error) {
	err = s.c.get("SELECT ifnull(min(id), 0) FROM standing_results WHERE name = ?", []any{name}, &id)
	return id, err
}

// StandingRows returns a recorded query's next rows after an ID: at most
// limit, and fewer if they are large. It returns none only if there are none.
func (s *Snapshot) StandingRows(name string, after int64, limit int) (rows []StandingRow, err error) {
	var row StandingRow
	var written string
	size := 0
	err = s.c.each("SELECT id, time, file, value, json FROM standing_results WHERE name = ? AND id > ? ORDER BY id", []any{name, after},
		[]any{&row.ID, &written, &row.File, &row.Value, &row.JSON}, func() (err error) {
			if row.Time, err = time.Parse(rowTime, written); err != nil {
				return damaged("row %d of the standing query %s", row.ID, name)
			}
			if rows, size = append(rows, row), size+len(row.JSON); len(rows) >= limit || size > pageBytes {
				return errEnough
			}
			return nil
		})
	return rows, err
}

// FilesChangedAfter returns the next few documents whose revision is above one, in order of revision.
func (s *Snapshot) FilesChangedAfter(revision int64) (files []File, err error) {
	var row fileRow
	err = s.c.each(fileQuery+"revision > ? ORDER BY revision LIMIT ?", []any{revision, pageRows}, row.columns(), func() error {
		file, err := row.decode()
		files = append(files, file)
		return err
	})
	return files, err
}

// DefineStanding returns the record of a query with the Name, Language, Text and
// Sources of want. If any of those is new, the query starts from the beginning; its rows stay.
func (w *Writer) DefineStanding(want Standing) (q Standing, err error) {
	err = w.do(func(c *connection) error {
		has, err := hasTable(c, "standing_queries")
		if err == nil && !has {
			err = c.script(standingSchema)
		}
		if err == nil {
			err = c.get(standingQuery+"WHERE name = ?", []any{want.Name}, q.columns()...)
		}
		if err != nil && !errors.Is(err, sql.ErrNoRows) || err == nil && q.Language == want.Language && q.Text == want.Text && q.Sources == want.Sources {
			return err
		}
		q = Standing{Name: want.Name, Language: want.Language, Text: want.Text, Sources: want.Sources, LastRow: q.LastRow, ExportedRow: q.ExportedRow}
		return errors.Join(q.write(c),
			c.exec("DELETE FROM standing_marks WHERE name = ?", q.Name),
			c.exec("DELETE FROM standing_windows WHERE name = ?", q.Name))
	})
	return q, err
}

func (q *Standing) write(c *connection) error {
	if err := c.exec("INSERT OR REPLACE INTO notes VALUES ("+skippedNote+"?, CAST(? AS BLOB))", q.Name, q.Skipped); err != nil {
		return err
	}
	return c.exec("INSERT OR REPLACE INTO standing_queries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
		q.Name, q.Language, q.Text, q.Sources, q.Revision, orNull(q.Counters), q.LastRow, q.ExportedRow, q.Error)
}

// SaveStanding records a query as DefineStanding returned it and its caller has changed it.
func (w *Writer) SaveStanding(q *Standing) error { return w.do(q.write) }

// AddStandingRow gives a row the next ID, and adds it. SaveStanding must follow before a commit.
func (w *Writer) AddStandingRow(q *Standing, row StandingRow) error {
	q.LastRow++
	return w.do(func(c *connection) error {
		return c.exec("INSERT INTO standing_results VALUES (?, ?, ?, ?, ?, ?)",
			q.Name, q.LastRow, row.Time.UTC().Format(rowTime), row.File, row.Value, row.JSON)
	})
}

// TrimStandingRows drops all but a query's latest keep rows, and then the
// oldest for as long as they are from before a time, which may be zero.
func (w *Writer) TrimStandingRows(q *Standing, keep int, before time.Time) error {
	return w.do(func(c *connection) error {
		return c.exec(`DELETE FROM standing_results WHERE name = ?1 AND id < ifnull(
			(SELECT id FROM standing_results WHERE name = ?1 AND id > ?2 AND time >= ?3 ORDER BY id LIMIT 1), ?4)`,
			q.Name, q.LastRow-int64(keep), before.UTC().Format(rowTime), q.LastRow+1)
	})
}
