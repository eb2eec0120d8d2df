package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"xmledge/internal/engine"
	"xmledge/store"
)

// viewFlags are the four ways to define a view.
type viewFlags struct {
	language, rows, plugin, table string
	tableFlags
	columns []string
}

func (c *cli) viewAddCommand() *cobra.Command {
	var given viewFlags
	var replace bool
	command := &cobra.Command{
		Use:   "add NAME [QUERY]",
		Short: "Add a view and fill it",
		Long: "Add a view, in one of four ways: a table that `xmledge tables` lists, rows and columns in XQuery,\na regular path query, or a plugin's view.\n" +
			"A column takes the type of its values, unless its name ends in one such as :text, :integer, :decimal or :date.",
		Example: `  xmledge view add lines --table line --wide
  xmledge view add orders --rows '//order' --column id=@id --column 'total=sum(line/price)'
  xmledge view add cities --lang regpath 'v(c, n) :- x (country) c, c (_*.city.name) n'
  xmledge view add failures --plugin junit-failures`,
		Args:              arguments(1, 2),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			definition, err := given.definition(args[0], args[1:])
			if err != nil {
				return usageError(command, err)
			}
			ctx := command.Context()
			return c.fillView(ctx, args[0], func(e *engine.Engine) (err error) {
				if given.table != "" {
					definition, err = c.tableDefinition(ctx, e, args[0], given)
				}
				if err != nil {
					return err
				}
				return e.Views.Add(ctx, definition, replace)
			})
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&given.table, "table", "", "take the rows and columns that `TABLE` has now")
	given.addTo(command, true)
	flags.StringVar(&given.rows, "rows", "", "make a row of each item that `EXPR` finds in a document")
	flags.StringArrayVar(&given.columns, "column", nil, "add a column, as `NAME=EXPR`, with the row's item as the context")
	flags.StringVar(&given.language, "lang", "", "the `LANGUAGE` of QUERY: regpath")
	flags.StringVar(&given.plugin, "plugin", "", "take the rows from the view that a plugin registers as `NAME`")
	flags.BoolVar(&replace, "replace", false, "replace a view of this name, if there is one")
	completeWith(command, "lang", "regpath")
	return command
}

func (f viewFlags) definition(name string, query []string) (store.ViewDefinition, error) {
	var ways []store.ViewDefinition
	if f.rows != "" {
		ways = append(ways, store.ViewDefinition{Name: name, Kind: store.TableView, Text: f.rows, Expressions: f.columns})
	}
	if f.table != "" {
		ways = append(ways, store.ViewDefinition{}) // It needs the store.
	}
	if f.plugin != "" {
		ways = append(ways, store.ViewDefinition{Name: name, Kind: store.PluginView, Text: f.plugin})
	}
	if len(query) > 0 {
		ways = append(ways, store.ViewDefinition{Name: name, Kind: store.RegpathView, Text: query[0]})
	}
	var err error
	switch {
	case len(ways) != 1:
		err = errors.New("give one of: --rows EXPR with --column NAME=EXPR, --lang regpath QUERY, --plugin NAME, --table TABLE")
	case f.table == "" && (f.Wide || len(f.Columns)+len(f.types) > 0):
		err = errors.New("--wide, --columns and --type go with --table")
	case (f.rows == "") != (len(f.columns) == 0):
		err = errors.New("--rows and --column go together")
	case len(query) > 0 && f.language != "" && f.language != "regpath":
		err = fmt.Errorf("a view's QUERY cannot be in %s: use --lang regpath, or --rows and --column for XQuery", f.language)
	default:
		return ways[0], nil
	}
	return store.ViewDefinition{}, err
}

func (c *cli) tableDefinition(ctx context.Context, e *engine.Engine, view string, given viewFlags) (store.ViewDefinition, error) {
	options, err := given.options()
	if err != nil {
		return store.ViewDefinition{}, err
	}
	return e.Tables.Definition(ctx, c.tableRequest(), view, given.table, options)
}
