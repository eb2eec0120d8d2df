package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"xmledge/indexers"
	"xmledge/internal/app/output"
	"xmledge/store"
)

func (c *cli) rebuildCommand() *cobra.Command {
	var trust bool
	command := &cobra.Command{
		Use:   "rebuild",
		Short: "Mend the store, and make every index again from its documents",
		Long: `Mend the store's file, and make every index and view again from the documents in it.
It reads no file, keeps every label, and can run beside the daemon. If damage has reached
what cannot be made again, it says what, and changes nothing: salvage then saves the rest.`,
		Example: "  xmledge rebuild",
		Args:    arguments(0, 0),
		RunE:    func(command *cobra.Command, _ []string) error { return c.rebuild(command.Context(), trust) },
	}
	command.Flags().BoolVar(&trust, "trust", false, "keep rows that fail their checksum, if you changed them with another SQLite client")
	return command
}

func (c *cli) rebuild(ctx context.Context, trust bool) error {
	e, err := c.open()
	if err != nil {
		return err
	}
	rebuild, rebuilt := e.Upkeep.Rebuild, 0
	if trust {
		rebuild = e.Upkeep.RebuildTrusting
	}
	err = rebuild(ctx, func(outcome indexers.Outcome) {
		if outcome.Failure == nil {
			rebuilt++
			return
		}
		c.partial = true
		c.warnf("%s: its stored copy cannot be read, so index it again: %s", output.Line(outcome.Path), outcome.Failure.Message)
	})
	if errors.Is(err, store.ErrTruthDamaged) {
		return fmt.Errorf("%w\n`xmledge salvage NEW.db` saves the rest to a new store. If you changed those rows yourself, add --trust", err)
	} else if err != nil {
		return err
	}
	_, err = fmt.Fprintln(c.stdout, "rebuilt the indexes of", english.Plural(rebuilt, "document", ""))
	return err
}
