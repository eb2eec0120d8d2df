package main

import (
	"github.com/spf13/cobra"

	"xmledge/internal/engine/memory"
	"xmledge/internal/live/views"
)

func (c *cli) sqlCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "sql TEXT",
		Short: "Query the views' tables in SQL, read-only",
		Long:  "Run one SQLite statement that only reads. The view NAME is the table view_NAME.",
		Example: `  xmledge sql 'SELECT id, total FROM view_orders ORDER BY total DESC LIMIT 5'
  xmledge sql 'SELECT _file, count(*) FROM view_orders GROUP BY 1' --format csv`,
		Args:              arguments(1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			ctx := command.Context()
			memory.CountSQLite()
			e, err := c.openToRead(ctx)
			if err != nil {
				return err
			}
			return e.Views.SQL(ctx, args[0], func(rows views.Rows) error {
				defer c.logAll(rows.Warnings)
				return c.print(ctx, nil, rows.Names, rows.Each)
			})
		},
	}
}
