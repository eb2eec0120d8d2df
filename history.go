package xmledge

import (
	"context"
	"errors"
	"io"
	"iter"
	"time"

	"xmledge/conf"
	"xmledge/internal/engine"
	"xmledge/internal/ingest/history"
	"xmledge/internal/model/diff"
)

// ErrNotKept is wrapped by the error about a version, or a time, that the store's history does not have.
var ErrNotKept = history.ErrNotKept

// History keeps each version of the files that the DB indexes or watches, and the store remembers that.
// Bounds are as in the settings: "true" for none, "90d", "20", "90d, 2GB", or "false" to stop.
func History(bounds string) Option {
	return func(c *config) error {
		c.engine.Reading.History = &bounds
		return new(conf.Retention).UnmarshalText([]byte(bounds))
	}
}

// At has a query or search answer from the files as they stood at a time.
func At(t time.Time) QueryOption { return setting(func(q *question) { q.At = t }) }

// A Version is one kept state of a file.
type Version struct {
	Number  int       // from 1
	Time    time.Time // when the store took it in
	Bytes   int64
	Deleted bool // the file was gone
}

// Versions returns a file's kept versions, oldest first.
func (db *DB) Versions(ctx context.Context, file string) (versions []Version, err error) {
	err = db.call(ctx, func(context.Context) error {
		log, err := db.engine.History.Log(file)
		for _, v := range log {
			versions = append(versions, Version{v.Number, v.Time, v.File.Size, v.Deleted})
		}
		return err
	})
	return versions, err
}

// WriteVersion writes the bytes of a file's version, which counts from 1.
func (db *DB) WriteVersion(ctx context.Context, w io.Writer, file string, number int) error {
	return db.call(ctx, func(context.Context) error {
		v, err := db.engine.History.Version(file, number, time.Time{})
		if err != nil {
			return err
		}
		return db.engine.History.Write(w, v)
	})
}

// A Difference is one thing that was added, removed or changed between two versions.
type Difference struct {
	Change   string // "added", "removed" or "changed"
	Path     string // such as /project/dependencies/dependency[artifactId = "junit"]/version
	Old, New string
}

// Diff compares two versions of a file. A to of 0 is the newest, and a from of 0 the one before to.
// Keys, such as "item=@sku", pair records in place of those that it works out.
func (db *DB) Diff(ctx context.Context, file string, from, to int, keys ...string) iter.Seq2[Difference, error] {
	return loop(ctx, db, func(ctx context.Context, emit func(Difference) error) error {
		parsed, err := diff.ParseKeys(keys)
		if err != nil {
			return err
		}
		return db.engine.History.Diff(ctx, file, from, to, parsed, func(c diff.Change) error {
			return emit(Difference{string(c.Kind), c.Path, c.Old, c.New})
		})
	})
}

// presentQuestion is question for the calls that know only the present.
func (db *DB) presentQuestion(options []QueryOption) (question, error) {
	q, err := db.question(engine.Request{}, options)
	if err == nil && !q.At.IsZero() {
		err = errors.New("the option At is only for Query and Search")
	}
	return q, err
}
