package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/ingest/mirror"
)

func (c *cli) indexCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "index [PATH...]",
		Short: "Bring files and folders up to date once",
		Long: "Index brings the store up to date with files and folders: it reads what is new or\n" +
			"has changed, and drops what is gone. With no path, it does so for every folder\n" +
			"that the store remembers or the settings name.",
		Example: "  xmledge index ~/exports\n  xmledge index --db orders.db 2024.xml 2025.xml.gz",
		Args:    pathArguments(0, -1),
		RunE: func(command *cobra.Command, paths []string) error {
			e, err := c.open()
			if err == nil && len(paths) == 0 {
				paths, err = knownFolders(e)
			}
			if err != nil {
				return err
			}
			if len(paths) == 0 {
				return usageError(command, errors.New("name a file or folder to index"))
			}
			return c.index(command.Context(), e, paths)
		},
	}
	c.flags.addHistoryFlag(command)
	return command
}

func knownFolders(e *engine.Engine) (paths []string, err error) {
	if _, err := e.Store(); err != nil && len(e.Settings().Folders) == 0 {
		if _, missing := errors.AsType[*engine.NoStoreError](err); missing {
			err = nil
		}
		return nil, err
	}
	m, err := e.Documents.Mirror()
	if err != nil {
		return nil, err
	}
	folders, err := m.Folders()
	for _, folder := range folders {
		paths = append(paths, folder.Path)
	}
	return paths, err
}

func (c *cli) index(ctx context.Context, e *engine.Engine, paths []string) error {
	collectSeldom()
	limitHeap(e.Budget().IndexingHeap)
	report := c.newIndexReport()
	result, err := e.Documents.Index(ctx, paths, report.observer())
	report.clear()
	if err != nil {
		return err
	}
	if err := c.advise(e, result); err != nil {
		return err
	}
	if c.wantsJSON() {
		return json.NewEncoder(c.stdout).Encode(result)
	}
	_, err = fmt.Fprintf(c.stdout, "%s in %s\n", result, time.Since(report.began).Round(time.Millisecond))
	return err
}

// advise explains the outcomes of indexing that are right but surprising.
func (c *cli) advise(e *engine.Engine, result mirror.Result) error {
	if result == (mirror.Result{}) {
		c.warnf("xmledge: warning: %s", whichFiles)
	}
	m, err := e.Documents.Mirror()
	if err != nil || result.Indexed == 0 {
		return err
	}
	twins, err := m.Twins()
	for _, warning := range twins {
		c.warnf("xmledge: warning: %s", output.Line(warning))
	}
	return err
}

const whichFiles = "a folder's files are chosen by an XML extension or declaration, and hidden files and links to folders are skipped; " +
	"name the files themselves, or set include in the settings"

// wantsJSON is for commands whose answer is one object.
func (c *cli) wantsJSON() bool { return c.flags.format == "json" || c.flags.format == "jsonl" }
