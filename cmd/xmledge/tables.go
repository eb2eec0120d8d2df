package main

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/live/tables"
	"xmledge/internal/model/result"
	"xmledge/langs"
)

// shownTables is how many tables people are shown the values of, without --limit.
const shownTables = 4

func (c *cli) tablesCommand() *cobra.Command {
	var given tableFlags
	command := &cobra.Command{
		Use:   "tables [TABLE...]",
		Short: "Show the data as tables, with no set-up",
		Long:  "Show the tables that the documents' records make, most useful first.\nWith TABLE, show all its columns and their types.",
		Example: `  xmledge tables --in invoices
  xmledge tables InvoiceLine --wide
  xmledge tables --format jsonl`,
		ValidArgsFunction: c.completeTable,
		RunE: func(command *cobra.Command, names []string) error {
			return c.selectTables(command.Context(), names, given, func(ctx context.Context, env *langs.Env, selections []*tables.Selection) error {
				if c.flags.format == "text" {
					return c.showTables(selections, len(names) > 0)
				}
				return c.print(ctx, env, tableColumns, func(emit func(langs.Item) error) (err error) {
					for i := 0; i < len(selections) && err == nil; i++ {
						err = emit(tableRow(selections[i].Info(), c.wantsJSON() || c.flags.format == "data"))
					}
					return err
				})
			})
		},
	}
	given.addTo(command, false)
	return command
}

// tableFlags choose among a table's columns and rows.
type tableFlags struct {
	tables.Options
	types []string
}

func (f *tableFlags) addTo(command *cobra.Command, chooses bool) {
	flags := command.Flags()
	flags.SortFlags = false
	flags.BoolVar(&f.Wide, "wide", false, "add the columns of the enclosing records")
	if chooses {
		flags.StringSliceVar(&f.Columns, "columns", nil, "give only these `NAMES`, in this order, with commas between")
	}
	addTypeFlag(command, &f.types)
}

func addTypeFlag(command *cobra.Command, types *[]string) {
	command.Flags().StringArrayVar(types, "type", nil, "decide a column's type, as `COLUMN=TYPE`: text, integer, decimal, decimal-comma, boolean, date-dmy...")
}

func (f tableFlags) options() (_ tables.Options, err error) {
	f.Types, err = tables.ParseTypes(f.types)
	return f.Options, err
}

func (c *cli) tableRequest() engine.TableRequest {
	return engine.TableRequest{NoIndex: c.flags.noIndex, Notice: c.log, Stats: c.wantStats()}
}

// selectTables calls use with the named tables, or with all.
func (c *cli) selectTables(ctx context.Context, names []string, given tableFlags, use func(context.Context, *langs.Env, []*tables.Selection) error) error {
	options, err := given.options()
	if err != nil {
		return err
	}
	collectSeldom()
	c.warnOfFileNames(names)
	e, err := c.openToRead(ctx)
	if err != nil {
		return err
	}
	return e.Tables.Select(ctx, c.tableRequest(), names, options, use)
}

func (c *cli) showTables(selections []*tables.Selection, named bool) (err error) {
	if len(selections) == 0 {
		c.warnf("there are no documents, and so no tables")
		return nil
	}
	for i := 0; named && i < len(selections) && err == nil; i++ {
		fmt.Fprint(c.stdout, strings.Repeat("\n", min(i, 1)))
		err = output.Columns(c.stdout, c.outputOptions(), selections[i])
	}
	if !named {
		shown := c.flags.limit.or(shownTables)
		if shown == 0 || shown > len(selections) {
			shown = len(selections)
		}
		err = output.Overview(c.stdout, c.outputOptions(), selections, shown)
	}
	if err != nil {
		return err
	}
	return c.suggestNext(selections[0].Table, named)
}

func (c *cli) suggestNext(table *tables.Table, named bool) error {
	words := []string{shellWord(table.Name)}
	for _, path := range c.flags.in {
		words = append(words, "--in", shellWord(path))
	}
	if store := c.flags.stores.String(); store != "" {
		words = append(words, "--db", shellWord(store))
	}
	source := output.Line(strings.Join(words, " "))
	next := fmt.Sprintf("\nNext: xmledge export %s --to %s\n", source, output.Line(shellWord(table.Name+".xlsx")))
	if !named {
		next += fmt.Sprintf("Or see all its columns: xmledge tables %s\n", source)
	}
	_, err := fmt.Fprint(c.stdout, next)
	return err
}

// shellWord quotes what a shell would take apart.
func shellWord(text string) string {
	if regexp.MustCompile(`^[\pL\pN_./:,=@+\\-]+$`).MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

var tableColumns = []string{"name", "path", "parent", "rows", "columns"}

// tableRow gives each column as an object, or where the format has none, as NAME:TYPE.
func tableRow(info tables.Info, nested bool) langs.Row {
	text := func(value string) langs.Item { return langs.Atom{Type: "xs:string", Value: value} }
	row := langs.Row{Names: tableColumns, Items: []langs.Item{text(info.Name), text(info.Path), nil, langs.Atom{Type: "xs:integer", Value: strconv.FormatInt(info.Rows, 10)}, nil}}
	if info.Parent != nil {
		row.Items[2] = text(*info.Parent)
	}
	columns := result.Sequence{}
	for _, c := range info.Columns {
		column := text(c.Name + ":" + string(c.Type))
		if nested {
			list := langs.Atom{Type: "xs:boolean", Value: strconv.FormatBool(c.List)}
			column = langs.Row{Names: []string{"name", "path", "type", "list"}, Items: []langs.Item{text(c.Name), text(c.Path), text(string(c.Type)), list}}
		}
		columns = append(columns, column)
	}
	row.Items[4] = columns
	return row
}

func (c *cli) completeTable(command *cobra.Command, _ []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	if e, err := c.open(); err == nil {
		// Without a store there is nothing to offer.
		_ = e.Tables.Select(command.Context(), engine.TableRequest{}, nil, tables.Options{}, func(_ context.Context, _ *langs.Env, all []*tables.Selection) error {
			for _, s := range all {
				names = append(names, s.Table.Name)
			}
			return nil
		})
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
