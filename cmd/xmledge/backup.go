package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
)

func (c *cli) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the store to a new file, even while the daemon writes",
		Long:  "Write a consistent copy of the store to a new file, even while the daemon writes.\nThe copy is itself a store: name it with --db, or put it in the original's place.",
		Example: `  xmledge backup /mnt/usb/monday.db
  xmledge check --db /mnt/usb/monday.db`,
		Args: pathArguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			e, err := c.open()
			if err != nil {
				return err
			}
			if err = e.Upkeep.Backup(command.Context(), args[0]); err == nil {
				_, err = fmt.Fprintln(c.stdout, "copied the store to", output.Line(args[0]))
			}
			return err
		},
	}
}
