package standing

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/zeebo/xxh3"

	"xmledge/conf"
	"xmledge/internal/live/stream"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// Arrivals runs the queries that have no sources, on each document that comes or changes.
type Arrivals struct {
	Queries []conf.Standing
	Compile func(conf.Standing) (langs.Query, error)
	// InShare makes a query run in a share of the process's memory.
	InShare func(langs.Query) langs.Query
	// Env returns a new Env without a snapshot.
	Env func() *langs.Env
	// Timeout bounds one query on one document.
	Timeout time.Duration
	Log     func(line string)
}

type alert struct {
	*ledger
	query langs.Query
}

// Behind reports whether Update has any document to look at.
func (a Arrivals) Behind(snapshot *store.Snapshot) (bool, error) {
	records, err := snapshot.Standings()
	return slices.ContainsFunc(a.Queries, func(q conf.Standing) bool {
		record := recordOf(records, q.Name)
		return record == nil || record.Revision < snapshot.Revision() || record.Text != q.Query || record.Language != q.Lang || record.Sources != "" ||
			record.ExportedRow < record.LastRow
	}), err
}

// Update gives each query the documents that it has not seen. All that w has changed must be committed.
func (a Arrivals) Update(ctx context.Context, w *store.Writer) error {
	snapshot, err := w.Store().Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	if behind, err := a.Behind(snapshot); !behind || err != nil {
		return err
	}
	var alerts []alert
	var ledgers []*ledger
	from := snapshot.Revision()
	for _, q := range a.Queries {
		l, err := openLedger(w, q, a.Log, time.Now)
		if err != nil {
			return err
		}
		ledgers = append(ledgers, l)
		if query, err := a.Compile(q); err != nil {
			l.report(err)
		} else {
			alerts, from = append(alerts, alert{l, query}), min(from, l.record.Revision)
		}
	}
	for more := true; more; {
		files, err := snapshot.FilesChangedAfter(from)
		for i := 0; i < len(files) && err == nil; i++ {
			err = a.answer(ctx, w, snapshot, alerts, files[i])
		}
		if err != nil {
			return err
		}
		if more, from = len(files) > 0, snapshot.Revision(); more {
			from = files[len(files)-1].Revision
		}
		for _, q := range alerts {
			q.record.Revision = max(q.record.Revision, from)
		}
		if err := settle(w, ledgers...); err != nil {
			return err
		}
	}
	return nil
}

// answer runs the queries on one document, if they have not come past it.
func (a Arrivals) answer(ctx context.Context, w *store.Writer, snapshot *store.Snapshot, alerts []alert, file store.File) error {
	document, err := snapshot.DocumentByID(file.ID)
	if errors.Is(err, store.ErrNoDocument) {
		return nil
	}
	for _, q := range alerts {
		if file.Revision <= q.record.Revision {
			continue
		}
		if err != nil {
			q.skip(fmt.Errorf("%s: %w", file.Path, err))
		} else if err := a.answerOnce(ctx, w, snapshot, q, file, document); err != nil {
			return err
		}
	}
	return nil
}

// answerOnce runs a query on a document, unless it has seen these very bytes under another name or revision.
func (a Arrivals) answerOnce(ctx context.Context, w *store.Writer, snapshot *store.Snapshot, q alert, file store.File, document *tree.Document) error {
	key := store.DocumentNotes(file.ID) + "standing/" + q.Name
	note, _, err := snapshot.Note(key)
	last := decodeSighting(note, len(file.Hash))
	now := sighting{file: file.Hash[:], query: binary.BigEndian.AppendUint64(nil, xxh3.HashString(q.Lang+"\x00"+q.Query))}
	if !bytes.Equal(last.query, now.query) {
		last = sighting{}
	}
	if err != nil || bytes.Equal(last.file, now.file) {
		return err
	}
	repeats := stream.Repeats{Earlier: last.results}
	var unwritten error
	failure := a.run(ctx, snapshot, q, document, func(item langs.Item) error {
		if q.OnlyNew && !repeats.IsNew(hashOf(item), maxRemembered) {
			return nil
		}
		row, err := q.rowOf(item, document.File)
		if err == nil {
			unwritten = w.AddStandingRow(&q.record, row)
		}
		return errors.Join(err, unwritten)
	})
	if unwritten != nil || ctx.Err() != nil {
		return errors.Join(unwritten, ctx.Err())
	}
	if failure != nil {
		q.skip(fmt.Errorf("%s: %w", document.File, failure))
	}
	if q.OnlyNew {
		now.results = repeats.Next(failure == nil).Earlier
	}
	return w.PutNote(key, now.encode())
}

// maxRemembered bounds the results of one document that are told from its next version's.
const maxRemembered = 250_000

// A skipper is a query that can pass over the records that give it an error.
type skipper interface {
	Skipping(skipped func(error)) langs.Query
}

func (a Arrivals) run(ctx context.Context, snapshot *store.Snapshot, q alert, document *tree.Document, emit func(langs.Item) error) error {
	ctx, cancel := context.WithTimeoutCause(ctx, a.Timeout, fmt.Errorf("the query was stopped at its timeout of %s", a.Timeout))
	defer cancel()
	env, query := a.Env(), q.query
	env.Snapshot, env.Context, env.Within = snapshot, document.Root(), []tree.Node{document.Root()}
	if s, ok := query.(skipper); ok {
		query = s.Skipping(func(err error) { q.skip(fmt.Errorf("%s: %w", document.File, err)) })
	}
	return langs.Run(ctx, a.InShare(query), env, 0, emit)
}
