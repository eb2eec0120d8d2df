// Package standing runs the standing queries of the settings, and keeps their
// results: in the store, and in a file of JSON lines.
//
// A query's rows are written in one transaction with the record of how far it
// has come, so after a crash it neither loses nor repeats one.
//
// Documents (Arrivals) or streams (Streams) come in, and rows go out. Start with arrivals.go.
package standing

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"xmledge/conf"
	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// A ledger is where one query's results and failures go.
type ledger struct {
	conf.Standing
	record store.Standing
	log    func(line string)
	now    func() time.Time

	line    bytes.Buffer
	out     *bufio.Writer // on line
	encoder result.Encoder

	// Of the failures since a time: a feed whose every record is at fault must not flood the log.
	since    time.Time
	failures int
}

func definitionOf(q conf.Standing) store.Standing {
	definition := store.Standing{Name: q.Name, Language: q.Lang, Text: q.Query}
	if len(q.Sources) > 0 {
		sources, _ := json.Marshal(q.Sources) // Texts cannot fail to encode.
		definition.Sources = string(sources)
	}
	return definition
}

func openLedger(w *store.Writer, q conf.Standing, log func(line string), now func() time.Time) (l *ledger, err error) {
	l = &ledger{Standing: q, log: log, now: now}
	l.out = bufio.NewWriter(&l.line)
	l.encoder = result.NewJSON(l.out, false)
	l.record, err = w.DefineStanding(definitionOf(q))
	return l, err
}

// maxValue bounds a row's value column. Its JSON has all of it.
const maxValue = 64 << 10

// rowOf returns a result as a row without an ID.
func (l *ledger) rowOf(item langs.Item, file string) (_ store.StandingRow, err error) {
	defer tree.Recover(&err)
	l.line.Reset()
	l.out.Reset(&l.line)
	err = cmp.Or(l.encoder.Encode(item), l.out.Flush())
	value := []byte(item.String())
	if len(value) > maxValue {
		value = bytes.ToValidUTF8(value[:maxValue], nil)
	}
	return store.StandingRow{Time: l.now(), File: file, Value: string(value), JSON: string(bytes.TrimSpace(l.line.Bytes()))}, err
}

func (l *ledger) notice(text string) { l.log(fmt.Sprintf("standing query %s: %s", l.Name, text)) }

// skip counts and reports a record or a document that gave an error in place of a result.
func (l *ledger) skip(err error) {
	l.record.Skipped++
	l.report(err)
}

// report logs a failure, and makes it the record's latest.
func (l *ledger) report(err error) {
	const perMinute = 10
	if strings.HasSuffix(l.record.Error, "Z "+err.Error()) {
		return // It has been tried again, and fails as before.
	}
	now := l.now()
	l.record.Error = now.UTC().Format(time.RFC3339) + " " + err.Error()
	if now.Sub(l.since) > time.Minute {
		if l.failures > perMinute {
			l.log(fmt.Sprintf("standing query %s: %d further failures were not logged", l.Name, l.failures-perMinute))
		}
		l.since, l.failures = now, 0
	}
	if l.failures++; l.failures <= perMinute {
		l.log(fmt.Sprintf("standing query %s: %v", l.Name, err))
	}
}

// settle commits the ledgers' records with whatever has been written for them.
// Rows are exported once they are safe, and dropped only after that.
func settle(w *store.Writer, ledgers ...*ledger) error {
	for _, l := range ledgers {
		if err := w.SaveStanding(&l.record); err != nil {
			return err
		}
	}
	for _, l := range ledgers {
		if l.Output == "" {
			l.record.ExportedRow = l.record.LastRow
		} else if l.record.ExportedRow < l.record.LastRow {
			if err := w.Commit(); err != nil {
				return err
			}
			if err := l.export(w.Store()); err != nil {
				l.report(fmt.Errorf("its output file lacks the rows after %d: %w", l.record.ExportedRow, err))
			}
		}
		if err := w.SaveStanding(&l.record); err != nil {
			return err
		}
		if err := trim(w, l.Standing, &l.record, l.now()); err != nil {
			return err
		}
	}
	return w.Commit()
}

// expiry returns the time before which a query's rows are too old, or the zero time.
func expiry(q conf.Standing, now time.Time) time.Time {
	if q.KeepFor.Duration == 0 {
		return time.Time{}
	}
	return now.Add(-q.KeepFor.Duration)
}

func trim(w *store.Writer, q conf.Standing, record *store.Standing, now time.Time) error {
	return w.TrimStandingRows(record, q.Keep, expiry(q, now))
}

// Expire drops the rows that are past their queries' limits, even while no new ones come. It writes only if there are any.
func Expire(ctx context.Context, st *store.Store, queries []conf.Standing, now time.Time) error {
	snapshot, err := st.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	records, err := snapshot.Standings()
	if err != nil {
		return err
	}
	for _, q := range queries {
		record := recordOf(records, q.Name)
		if record == nil {
			continue
		}
		oldest, err := snapshot.StandingRows(q.Name, 0, 1)
		if err == nil && len(oldest) > 0 && (oldest[0].Time.Before(expiry(q, now)) || record.LastRow-oldest[0].ID >= int64(q.Keep)) {
			err = write(ctx, st, func(w *store.Writer) error { return trim(w, q, record, now) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func recordOf(records []store.Standing, name string) *store.Standing {
	for i := range records {
		if records[i].Name == name {
			return &records[i]
		}
	}
	return nil
}

func write(ctx context.Context, st *store.Store, change func(*store.Writer) error) error {
	w, err := st.Write(ctx)
	if err != nil {
		return err
	}
	defer w.Abort()
	if err := change(w); err != nil {
		return err
	}
	return w.Close()
}
