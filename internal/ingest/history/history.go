// Package history chooses among the versions that a store has kept.
//
// A snapshot and a file, number or time come in, and versions go out, or an error that says what is
// kept instead. The store records versions, and mirror bounds them. Start with Log and At.
package history

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"xmledge/conf"
	"xmledge/store"
)

// ErrNotKept is wrapped by the error about a version or a time that the store does not have.
var ErrNotKept = errors.New("not in the store's history")

const turnOn = "`xmledge index --history` or `xmledge watch --history` keeps versions from then on"

// Log returns the kept versions of the file at an absolute path, oldest first. There is at least one.
func Log(snapshot *store.Snapshot, path string) (versions []store.FileVersion, err error) {
	for v, err := range snapshot.Versions(path) {
		if err != nil {
			return nil, err
		}
		if v.File.Path != path {
			break
		}
		versions = append(versions, v)
	}
	if len(versions) == 0 {
		return nil, fmt.Errorf("%s is %w; %s", path, ErrNotKept, turnOn)
	}
	return versions, nil
}

// Numbered returns one version of a Log.
func Numbered(log []store.FileVersion, number int) (store.FileVersion, error) {
	i := slices.IndexFunc(log, func(v store.FileVersion) bool { return v.Number == number })
	if i < 0 {
		return store.FileVersion{}, fmt.Errorf("version %d of %s is %w: the oldest kept version is %d, and the newest is %d",
			number, log[0].File.Path, ErrNotKept, log[0].Number, log[len(log)-1].Number)
	}
	return log[i], nil
}

// Covering returns the version of a Log that was the present at a time.
func Covering(log []store.FileVersion, t time.Time) (store.FileVersion, error) {
	i := slices.IndexFunc(log, func(v store.FileVersion) bool { return v.Covers(t) })
	switch {
	case i >= 0:
		return log[i], nil
	case t.Before(log[0].Time):
		return store.FileVersion{}, tooEarly(t, log[0])
	}
	return store.FileVersion{}, fmt.Errorf("%s is %w: the versions of %s were not being kept then", FormatTime(t), ErrNotKept, log[0].File.Path)
}

func tooEarly(t time.Time, oldest store.FileVersion) error {
	return fmt.Errorf("%s is %w: it is before the oldest kept version of %s, which is from %s", FormatTime(t), ErrNotKept, oldest.File.Path, FormatTime(oldest.Time))
}

// At yields the version of each file that was the present at a time, without deletions. It fails
// if nothing that old is kept, or if a file's version of that time has been dropped.
func At(snapshot *store.Snapshot, t time.Time) iter.Seq2[store.FileVersion, error] {
	return func(yield func(store.FileVersion, error) bool) {
		if err := checkKept(snapshot, t); err != nil {
			yield(store.FileVersion{}, err)
			return
		}
		for v, err := range snapshot.Versions("") {
			if (err != nil || v.Covers(t) && !v.Deleted) && !yield(v, err) {
				return
			}
		}
	}
}

func checkKept(snapshot *store.Snapshot, t time.Time) error {
	var oldest, cut store.FileVersion // of all, and of the file whose past is cut shortest
	path := ""
	for v, err := range snapshot.Versions("") {
		if err != nil {
			return err
		}
		if oldest.Number == 0 || v.Time.Before(oldest.Time) {
			oldest = v
		}
		if v.File.Path != path && v.Number > 1 && !t.Before(v.Since) && t.Before(v.Time) && v.Time.After(cut.Time) {
			cut = v
		}
		path = v.File.Path
	}
	switch {
	case oldest.Number == 0:
		return fmt.Errorf("%s is %w, which is empty; %s", FormatTime(t), ErrNotKept, turnOn)
	case cut.Number != 0:
		return tooEarly(t, cut)
	case t.Before(oldest.Time):
		return tooEarly(t, oldest)
	}
	return nil
}

// Omissions says which files At may be leaving out, though the store had them at that time.
func Omissions(snapshot *store.Snapshot, t time.Time) (warnings []string, err error) {
	count, example := 0, ""
	for file, err := range snapshot.Files("") {
		if err != nil {
			return nil, err
		}
		if file.Revision == 0 {
			continue
		}
		if known, err := isKnownAt(snapshot, file, t); err != nil {
			return nil, err
		} else if !known {
			count, example = count+1, file.Path
		}
	}
	if count > 0 {
		warnings = append(warnings, fmt.Sprintf("files whose versions were not kept at that time are left out: %d, such as %s", count, example))
	}
	horizon, err := snapshot.HistoryHorizon()
	if t.Before(horizon) {
		warnings = append(warnings, fmt.Sprintf("files that were deleted by %s have expired, and may be missing", FormatTime(horizon)))
	}
	return warnings, err
}

// isKnownAt reports whether the history says what a file was at a time, or that it had yet to come.
func isKnownAt(snapshot *store.Snapshot, file store.File, t time.Time) (bool, error) {
	log, err := Log(snapshot, file.Path)
	if errors.Is(err, ErrNotKept) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	return t.Before(log[0].Since) || slices.ContainsFunc(log, func(v store.FileVersion) bool { return v.Covers(t) }), nil
}

// FormatTime writes a version's time exactly, as ParseTime reads it.
func FormatTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

// ParseTime reads a date, a date and a time, or how long before now. Without an offset, a time is in now's zone.
func ParseTime(text string, now time.Time) (time.Time, error) {
	var ago conf.Duration
	if ago.UnmarshalText([]byte(strings.TrimSpace(strings.TrimSuffix(text, "ago")))) == nil {
		return now.Add(-ago.Duration), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(layout, strings.Replace(text, " ", "T", 1), now.Location()); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("got %q, want a time such as 2025-03-01, 2025-03-01T14:30 or 2025-03-01T14:30:00Z, or how long ago, such as 2h or 7d", text)
}
