package main

import (
	"fmt"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"xmledge/indexers"
	"xmledge/internal/app/output"
)

func (c *cli) rebuildCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "rebuild",
		Short:   "Make every index again, from the documents in the store",
		Long:    "Make every index again, from the documents in the store. It reads no file, and keeps every label.",
		Example: "  xmledge rebuild",
		Args:    arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			e, err := c.open()
			if err != nil {
				return err
			}
			rebuilt := 0
			err = e.Upkeep.Rebuild(command.Context(), func(outcome indexers.Outcome) {
				if outcome.Failure == nil {
					rebuilt++
					return
				}
				c.partial = true
				c.warnf("%s: %s", output.Line(outcome.Path), outcome.Failure.Message)
			})
			if err == nil {
				_, err = fmt.Fprintln(c.stdout, "rebuilt the indexes of", english.Plural(rebuilt, "document", ""))
			}
			return err
		},
	}
}
