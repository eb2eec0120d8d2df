package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
)

func (c *cli) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "check",
		Short:   "Read the whole store and report any damage",
		Long:    "Read the whole store, verify each checksum and index, and print a line for each problem.\nThe exit status is 1 if there is damage. It changes nothing, and can run beside the daemon.",
		Example: "  xmledge check || xmledge rebuild",
		Args:    arguments(0, 0),
		RunE:    func(command *cobra.Command, _ []string) error { return c.check(command.Context()) },
	}
}

func (c *cli) check(ctx context.Context) error {
	e, err := c.open()
	if err != nil {
		return err
	}
	err = e.Upkeep.Check(ctx, func(problem string) {
		c.partial = true
		fmt.Fprintln(c.stdout, output.Line(problem))
	})
	switch {
	case err != nil:
		return err
	case c.partial:
		c.warnf("The store is damaged. `xmledge rebuild` mends all that can be made again. If more is damaged,\n`xmledge salvage NEW.db` saves the rest to a new store, and lists what is lost.")
	default:
		_, err = fmt.Fprintln(c.stdout, "ok: no damage found")
	}
	return err
}
