package main

import (
	"context"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/bmatcuk/doublestar/v4"

	"xmledge/internal/engine"
	"xmledge/internal/ingest/mirror"
)

// stdinName is the file name of a document from standard input.
const stdinName = "stdin"

// loadInputs indexes what --in names.
func (c *cli) loadInputs(ctx context.Context, e *engine.Engine) error {
	report := c.newIndexReport()
	defer report.clear()
	var paths []string
	for i, path := range c.flags.in {
		if slices.Contains(c.flags.in[:i], path) {
			continue
		} else if path != "-" && !isPipe(path) {
			paths = append(paths, expand(path)...)
		} else if err := c.loadStream(ctx, e, path, report.observer()); err != nil {
			return err
		}
	}
	if len(paths) == 0 {
		return nil
	}
	result, err := e.Documents.Index(ctx, paths, report.observer())
	if err == nil && result == (mirror.Result{}) {
		c.warnf("xmledge: warning: --in names no XML file: %s", whichFiles)
	}
	return err
}

func (c *cli) loadStream(ctx context.Context, e *engine.Engine, path string, observer mirror.Observer) error {
	var input io.Reader
	if path == "-" {
		path, input = stdinName, c.input(ctx)
	} else {
		pipe, err := os.Open(path)
		if err != nil {
			return err
		}
		defer pipe.Close()
		defer context.AfterFunc(ctx, func() { pipe.Close() })()
		input = pipe
	}
	_, err := e.Documents.IndexStream(ctx, path, input, observer)
	return err
}

// expand returns the files that a pattern matches, or else the path as it is.
// The shell's own expansion would put --in before the first file only.
func expand(path string) []string {
	if exists(path) {
		return []string{path}
	}
	matches, err := doublestar.FilepathGlob(path, doublestar.WithFilesOnly(), doublestar.WithNoFollow(), doublestar.WithNoHidden())
	if err != nil || len(matches) == 0 {
		return []string{path}
	}
	return matches
}

// isPipe reports whether path is a pipe, as a shell's <(command) is.
func isPipe(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0
}
