package xmledge

import (
	"context"

	"xmledge/internal/ingest/mirror"
)

// Report counts the files that Index came across.
type Report struct {
	Indexed, Unchanged, Renamed, Removed int
	// Archived counts the documents that were kept when their files were found gone.
	Archived int
	// Failures are the files that cannot be read and the folders that cannot be reached.
	// Such a file's last good version goes on answering.
	Failures []Problem
	// Warnings are about files that were read, such as those that needed a repair.
	Warnings []Problem
}

// Problem is something wrong with a file. Line and Column count from 1, and are 0 if it has no place.
type Problem struct {
	File         string
	Line, Column int
	Message      string
}

// Index brings the store up to date with files and folders: it reads what is new or has changed,
// and drops what is gone. A file that cannot be read is no error, but one of the Report's Failures.
func (db *DB) Index(ctx context.Context, paths ...string) (report Report, err error) {
	observer := mirror.Observer{Remark: func(r mirror.Remark) {
		if problem := (Problem{r.Path, r.Line, r.Column, r.Message}); r.Kind == mirror.Warning {
			report.Warnings = append(report.Warnings, problem)
		} else {
			report.Failures = append(report.Failures, problem)
		}
	}}
	err = db.call(ctx, func(ctx context.Context) error {
		counts, err := db.engine.Documents.Index(ctx, paths, observer)
		report.Indexed, report.Unchanged, report.Renamed = counts.Indexed, counts.Unchanged, counts.Renamed
		report.Removed, report.Archived = counts.Removed, counts.Archived
		return err
	})
	return report, err
}

// Forget drops the documents and the remembered folders at or under a path. It leaves the files alone.
func (db *DB) Forget(ctx context.Context, path string) error {
	return db.call(ctx, func(ctx context.Context) error {
		_, err := db.engine.Documents.Forget(ctx, path)
		return err
	})
}
