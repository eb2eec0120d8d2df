package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"xmledge/internal/engine"
	"xmledge/internal/engine/memory"
	"xmledge/internal/live/tables"
	"xmledge/internal/live/views"
)

func (c *cli) sqlCommand() *cobra.Command {
	var given queryFlags
	var lists, types []string
	command := &cobra.Command{
		Use:   "sql [TEXT]",
		Short: "Query the tables and the views in SQL, read-only",
		Long: "Run one SQLite statement that only reads. It sees what `xmledge tables` lists, joined by _id and\n" +
			"_parent, and each view NAME as the table view_NAME.",
		Example: `  xmledge sql 'SELECT Item_Name, sum(LineExtensionAmount) FROM InvoiceLine GROUP BY 1' --in invoices
  xmledge sql 'SELECT * FROM line JOIN wanted USING (part)' --csv wanted=parts.csv
  xmledge sql 'SELECT id FROM view_orders WHERE total > :least' --var least=100 --format csv`,
		Args:              arguments(0, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) (err error) {
			if err := given.checkOne(args); err != nil {
				return usageError(command, err)
			}
			var request engine.Request
			if request.Text, request.Variables, err = given.parse(args); err != nil {
				return err
			}
			statement := engine.SQLRequest{TableRequest: engine.TableRequest{NoIndex: c.flags.noIndex}, Variables: request.Variables}
			if statement.CSV, err = parseLists(lists); err != nil {
				return err
			}
			if statement.Types, err = tables.ParseTypes(types); err != nil {
				return err
			}
			ctx := command.Context()
			memory.CountSQLite()
			collectSeldom()
			e, err := c.openToAsk(ctx, &request, given.file)
			if statement.Text = request.Text; err != nil {
				return err
			}
			return e.Tables.SQL(ctx, statement, func(rows views.Rows) error {
				defer c.logAll(rows.Warnings)
				return c.print(ctx, nil, rows.Names, rows.Each)
			})
		},
	}
	given.addTo(command)
	command.Flags().StringArrayVar(&lists, "csv", nil, "add a CSV file as a table, as `NAME=FILE`")
	addTypeFlag(command, &types)
	return command
}

func parseLists(bindings []string) (map[string]string, error) {
	files := map[string]string{}
	for _, binding := range bindings {
		name, file, _ := strings.Cut(binding, "=")
		if _, twice := files[name]; name == "" || file == "" || twice {
			return nil, fmt.Errorf("--csv: got %q, want NAME=FILE, and each name once", binding)
		}
		if _, err := os.Stat(file); err != nil {
			return nil, fmt.Errorf("--csv %s: %w", name, err)
		}
		files[name] = file
	}
	return files, nil
}
