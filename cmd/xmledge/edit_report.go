package main

import (
	"context"
	"fmt"
	"io"
	"strconv"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/ingest/edit"
	"xmledge/langs"
)

// previewEdit prints the diff alone on standard output, so that it can be piped to patch.
func (c *cli) previewEdit(ctx context.Context, e *engine.Engine, request edit.Request) error {
	var result edit.Result
	err := c.writeSource(ctx, func(w io.Writer) (err error) {
		request.Preview = &edit.Preview{Diff: w, Folder: workingFolder(), Text: isTerminal(c.stdout)}
		result, err = e.Documents.Edit(ctx, request)
		return err
	})
	if err != nil {
		return err
	}
	if result.Folder != request.Preview.Folder {
		c.warnf("the names in the diff start at %s", result.Folder)
	}
	if request.Action == edit.Undo && request.File != "" {
		c.warnf("would undo the last edit of %s; nothing was written", result.File)
	} else if request.Action == edit.Undo {
		c.warnf("would restore %s; nothing was written", result.Counts())
	} else {
		c.warnf("would edit %s; nothing was written", result.Counts())
	}
	return nil
}

func (c *cli) printEdit(ctx context.Context, result edit.Result) error {
	text := func(value string) langs.Item { return langs.Atom{Type: "xs:string", Value: value} }
	number := func(n int) langs.Item { return langs.Atom{Type: "xs:integer", Value: strconv.Itoa(n)} }
	line := "edited " + result.Counts()
	row := langs.Row{Names: []string{"nodes", "files", "unchanged"}, Items: []langs.Item{number(result.Nodes), number(result.Files), number(result.Unchanged)}}
	switch {
	case result.File != "":
		line, row = result.Label, langs.Row{Names: []string{"file", "label"}, Items: []langs.Item{text(result.File), text(result.Label)}}
	case result.Undone != "":
		line = "restored " + result.Counts() + ", undoing: " + output.Line(result.Undone)
	case len(c.flags.in) > 0:
		c.warnf("there is no undo for an edit with --in")
	}
	if c.flags.format == "text" {
		_, err := fmt.Fprintln(c.stdout, line)
		return err
	}
	return c.print(ctx, nil, row.Names, func(emit func(langs.Item) error) error { return emit(row) })
}
