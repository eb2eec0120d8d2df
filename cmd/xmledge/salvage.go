package main

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
)

func (c *cli) salvageCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "salvage FILE",
		Short: "Save all that is sound in a damaged store to a new one",
		Long: `Save every sound document to a new store, with its labels and undo steps, and the sound folders,
views and standing results. Print a line for each thing that is lost; the exit status is then 1.
The damaged store is only read. Name the new one with --db, or put it in the old one's place.`,
		Example: `  xmledge salvage saved.db
  xmledge check --db saved.db`,
		Args: pathArguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error { return c.salvage(command.Context(), args[0]) },
	}
}

func (c *cli) salvage(ctx context.Context, file string) error {
	e, err := c.open()
	if err != nil {
		return err
	}
	saved, err := e.Upkeep.Salvage(ctx, file, func(what string) {
		c.partial = true
		fmt.Fprintln(c.stdout, "lost:", output.Line(what))
	})
	if err == nil {
		_, err = fmt.Fprintln(c.stdout, "saved", english.Plural(saved, "document", ""), "to", output.Line(file))
	}
	return err
}
