package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
)

func (c *cli) forgetCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "forget PATH...",
		Short: "Drop files or folders from the store",
		Long: "Forget drops the documents at or under each path, archived ones and kept versions too,\n" +
			"and stops watching the folders there. It touches no file.",
		Example: "  xmledge forget ~/exports/2019",
		Args:    pathArguments(1, -1),
		RunE: func(command *cobra.Command, paths []string) error {
			e, err := c.open()
			for _, path := range paths {
				if err == nil {
					err = c.forget(command.Context(), e, path)
				}
			}
			return err
		},
	}
}

func (c *cli) forget(ctx context.Context, e *engine.Engine, path string) error {
	done, err := e.Documents.Forget(ctx, path)
	if err != nil {
		return err
	}
	if done.Files+done.Folders == 0 {
		return fmt.Errorf("the store has nothing at or under %s", output.Line(path))
	}
	if done.StillWatched != "" {
		c.warnf("xmledge: warning: %s is still watched, so its files will come back; change that, or exclude them, in the settings", output.Line(done.StillWatched))
	}
	_, err = fmt.Fprintf(c.stdout, "forgot %s at %s\n", counted(done.Files, "file"), output.Line(path))
	return err
}

// counted returns a number and a noun that takes an s.
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
