package main

import (
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
)

func (c *cli) compactCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "compact",
		Short:   "Drop dead blocks now, and give the space back",
		Long:    "Drop dead blocks, merge the segments, and give the space back.\nWhile it works it needs twice the store's size free on the store's disk.",
		Example: "  xmledge compact",
		Args:    arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			e, opened, err := c.openStore()
			if err != nil {
				return err
			}
			before := opened.Bytes()
			if err = e.Upkeep.Compact(command.Context()); err == nil {
				_, err = fmt.Fprintf(c.stdout, "compacted the store from %s to %s\n", humanize.IBytes(uint64(before)), humanize.IBytes(uint64(opened.Bytes())))
			}
			return err
		},
	}
}
