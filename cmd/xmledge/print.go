package main

import (
	"context"
	"encoding/json"
	"os"

	"golang.org/x/term"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/model/result"
	"xmledge/langs"
)

// outputOptions returns how the flags and the environment want standard output written.
func (c *cli) outputOptions() output.Options {
	terminal := isTerminal(c.stdout)
	return output.Options{
		Format:    c.flags.format,
		Terminal:  terminal,
		Colour:    terminal && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && enableColour(c.stdout),
		Raw:       c.flags.raw,
		Indent:    c.flags.indent,
		Revisions: c.flags.revisions,
		Delimiter: c.flags.delimiter,
		BOM:       c.flags.bom,
		Folder:    workingFolder(),
		Plugins:   func() map[string]result.Format { return c.engine.Load().Setup().Formats() },
	}
}

// print writes what produce emits to standard output, obeying --format and
// --limit. Columns name the rows' items, and env is their source; both may be nil.
func (c *cli) print(ctx context.Context, env *langs.Env, columns []string, produce func(emit func(langs.Item) error) error) error {
	options := c.outputOptions()
	options.Columns = columns
	if env == nil {
		env = c.engine.Load().Env()
	}
	return output.Write(ctx, env, c.stdout, options, output.Limited(c.flags.limit.or(0), produce))
}

// wantStats returns where to put the stats, or nil without --stats.
func (c *cli) wantStats() *engine.Stats {
	if c.flags.stats {
		c.stats = new(engine.Stats)
	}
	return c.stats
}

func (c *cli) printStats() {
	if c.stats != nil {
		_ = json.NewEncoder(c.stderr).Encode(c.stats) // There is nowhere else to report to.
		c.stats = nil
	}
}

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func workingFolder() string {
	folder, _ := os.Getwd() // Without one, paths are shown in full.
	return folder
}
