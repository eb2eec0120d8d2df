// Package export writes tables to files that other programs open.
//
// Selections of tables come in, and a spreadsheet, a database, or files of rows go out, whole or
// not at all. Rows are streamed. Start with To; each format is a writer, in a file of its own.
package export

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/internal/app/output"
	"xmledge/internal/live/tables"
	"xmledge/langs"
)

// A writer writes one file.
type writer interface {
	// table writes the rows that each emits. It is called once, unless the format holds several tables.
	table(s *tables.Selection, each func(emit func([]langs.Item) error) error) error
	// close must be called. If complete, it finishes the file.
	close(complete bool) error
}

// A format is a kind of file.
type format struct {
	holdsSeveral bool
	create       func(j *job, path string) (writer, error)
}

var formats = map[string]format{
	"csv":     {false, createLines("csv", 0)},
	"tsv":     {false, createLines("csv", '\t')},
	"json":    {false, createLines("json", 0)},
	"jsonl":   {false, createLines("jsonl", 0)},
	"parquet": {false, createParquet},
	"xlsx":    {true, createWorkbook},
	"sqlite":  {true, createDatabase},
}

// Options say how to export. Each may be left zero.
type Options struct {
	// Format is that of the files in a folder; csv if empty. A file's extension decides its own.
	Format string
	// Force replaces what is there.
	Force bool
	// CSV has the options of that format.
	CSV output.Options
	// Limit is the most rows of each table, 0 for all.
	Limit int
	// Progress is told now and then how many rows have been written.
	Progress func(rows int64)
}

type job struct {
	Options
	ctx  context.Context
	env  *langs.Env
	all  []*tables.Selection
	rows int64
}

// Target is where tables go: a file, or a folder that gets a file for each.
type Target struct {
	Path     string
	isFolder bool
	format   string
}

// ParseTarget tells a file's format by its extension. A name with none, or of a folder, is a folder.
func ParseTarget(path, folderFormat string) (Target, error) {
	t := Target{Path: filepath.Clean(path), format: strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))}
	if t.isFolder = t.format == "" || isFolder(path); t.isFolder {
		t.format = cmp.Or(folderFormat, "csv")
	}
	if t.format = cmp.Or(map[string]string{"db": "sqlite", "sqlite3": "sqlite", "ndjson": "jsonl"}[t.format], t.format); formats[t.format].create == nil {
		return t, fmt.Errorf("cannot export to %s as %s: choose from %s, or name a folder", path, t.format, strings.Join(slices.Sorted(maps.Keys(formats)), ", "))
	}
	return t, nil
}

// NeedsKeys reports whether the tables are written with their keys, as several tables and a database are.
func (t Target) NeedsKeys(tables int) bool { return tables != 1 || t.format == "sqlite" }

// To writes tables, and returns how many rows they had. The Env takes notices.
func To(ctx context.Context, env *langs.Env, target Target, selections []*tables.Selection, options Options) (rows int64, err error) {
	j, kind := &job{Options: options, ctx: ctx, env: env, all: selections}, formats[target.format]
	if !target.isFolder && len(selections) > 1 && !kind.holdsSeveral {
		return 0, fmt.Errorf("a .%s file holds one table, and there are %d: name one, or export to a folder, .xlsx or .sqlite", target.format, len(selections))
	}
	groups, names := [][]*tables.Selection{selections}, []string{filepath.Base(target.Path)}
	if target.isFolder {
		groups, names = slices.Collect(slices.Chunk(selections, 1)), nil
		for _, s := range selections {
			names = append(names, s.Table.Name+"."+target.format)
		}
	}
	stage, err := newStage(target, names, options.Force)
	if err != nil {
		return 0, err
	}
	defer stage.remove()
	for i, group := range groups {
		if err := j.write(kind, stage.path(names[i]), group); err != nil {
			return 0, fmt.Errorf("export to %s: %w", target.Path, err)
		}
	}
	return j.rows, stage.publish()
}

func (j *job) write(kind format, path string, selections []*tables.Selection) error {
	w, err := kind.create(j, path)
	if err != nil {
		return err
	}
	for i := 0; i < len(selections) && err == nil; i++ {
		err = w.table(selections[i], func(emit func([]langs.Item) error) error { return j.each(selections[i], emit) })
	}
	return cmp.Or(err, w.close(err == nil))
}

func (j *job) each(s *tables.Selection, emit func([]langs.Item) error) error {
	const rowsPerReport = 1024
	return output.Limited(j.Limit, s.EachRowAhead)(func(row langs.Item) error {
		if j.rows++; j.rows%rowsPerReport == 0 && j.Progress != nil {
			j.Progress(j.rows)
		}
		return emit(row.(langs.Row).Items)
	})
}
