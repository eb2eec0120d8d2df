package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"xmledge/internal/app/export"
	"xmledge/internal/app/output"
	"xmledge/internal/live/tables"
	"xmledge/langs"
)

func (c *cli) exportCommand() *cobra.Command {
	var given tableFlags
	var to string
	var force bool
	command := &cobra.Command{
		Use:   "export [TABLE...]",
		Short: "Write tables as CSV, JSON, a spreadsheet, Parquet or SQLite",
		Long: "Write a table's rows. TABLE is one that `xmledge tables` lists, or any element's name or path.\n" +
			"With --to and no TABLE, write them all, with the keys that join them.",
		Example: `  xmledge export InvoiceLine --wide --in invoices --to lines.xlsx
  xmledge export testcase --columns name,time --where 'time > 1' --format csv
  xmledge export --to everything.sqlite`,
		ValidArgsFunction: c.completeTable,
		RunE: func(command *cobra.Command, names []string) error {
			switch {
			case to == "" && len(names) != 1:
				return usageError(command, errors.New("name one table, or give --to FILE for several or all; `xmledge tables` lists them"))
			case len(names) != 1 && (len(given.Columns) > 0 || given.Where != ""):
				return usageError(command, errors.New("--columns and --where are for one table: name it"))
			case to == "" && force:
				return usageError(command, errors.New("--force goes with --to FILE"))
			case to == "":
				return c.printTable(command.Context(), names, given)
			}
			return c.export(command.Context(), names, given, to, force)
		},
	}
	flags := command.Flags()
	flags.StringVar(&to, "to", "", "write to `FILE`, by its extension: .csv, .jsonl, .xlsx, .parquet, .sqlite; or to a folder")
	flags.BoolVar(&force, "force", false, "replace the file if it is there")
	flags.StringVar(&given.Where, "where", "", "give only the rows for which `EXPR` holds, as in 'price > 100'")
	given.addTo(command, true)
	return command
}

func (c *cli) printTable(ctx context.Context, names []string, given tableFlags) error {
	return c.selectTables(ctx, names, given, func(ctx context.Context, env *langs.Env, selections []*tables.Selection) error {
		// Remarks follow the rows, which the output may hold back until its end.
		var remarks []string
		env.Notice = func(text string) { remarks = append(remarks, text) }
		defer func() { c.logAll(remarks) }()
		return c.print(ctx, env, selections[0].Names(), output.RowsOf(selections[0], c.flags.format))
	})
}

func (c *cli) export(ctx context.Context, names []string, given tableFlags, to string, force bool) error {
	// With a file, --format is that of the report.
	folderFormat := c.flags.format
	if folderFormat == "text" {
		folderFormat = ""
	}
	target, err := export.ParseTarget(to, folderFormat)
	if err != nil {
		return err
	}
	given.Keys = target.NeedsKeys(len(names))
	return c.selectTables(ctx, names, given, func(ctx context.Context, env *langs.Env, selections []*tables.Selection) error {
		if err := c.engine.Load().Tables.CheckTarget(to); err != nil {
			return err
		}
		bar, total := c.newBar(), int64(0)
		for _, s := range selections {
			total += s.Table.Rows
		}
		env.Notice = func(text string) {
			bar.clear()
			c.log(text)
		}
		options := export.Options{Force: force, CSV: c.outputOptions(), Limit: c.flags.limit.or(0), Progress: func(rows int64) { bar.show(rows, total, false, "rows") }}
		rows, err := export.To(ctx, env, target, selections, options)
		if bar.clear(); err != nil {
			return err
		}
		if c.wantsJSON() {
			return json.NewEncoder(c.stdout).Encode(map[string]any{"to": to, "tables": len(selections), "rows": rows})
		}
		_, err = fmt.Fprintf(c.stdout, "wrote %s %s of %s to %s\n", humanize.Comma(rows), english.PluralWord(int(rows), "row", ""), describeTables(selections), output.Line(to))
		return err
	})
}

func describeTables(selections []*tables.Selection) string {
	if len(selections) == 1 {
		return output.Line(selections[0].Table.Name)
	}
	return english.Plural(len(selections), "table", "")
}
