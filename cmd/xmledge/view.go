package main

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"xmledge/internal/engine"
	"xmledge/internal/live/views"
	"xmledge/internal/model/result"
	"xmledge/langs"
)

func (c *cli) viewCommand() *cobra.Command {
	return commandGroup(&cobra.Command{
		Use:   "view",
		Short: "Make tables from the documents, kept current as files change",
		Long: "A view is a table in the store, view_NAME, that is kept current as files come, change and go.\n" +
			"Any SQLite client can read it, and queries use a regular path view by themselves.",
		Example: "  xmledge view add orders --rows '//order' --column id=@id --column 'total=sum(line/price)'\n  xmledge view show orders --format csv",
	}, c.viewAddCommand(), c.viewListCommand(), c.viewShowCommand(), c.viewRefreshCommand(), c.viewDropCommand())
}

// commandGroup gives a command its actions, and makes a missing or unknown one a usage error.
func commandGroup(group *cobra.Command, actions ...*cobra.Command) *cobra.Command {
	var names []string
	for _, action := range actions {
		names = append(names, action.Name())
	}
	group.Use += " ACTION"
	group.RunE = func(command *cobra.Command, args []string) error {
		got := "no action"
		if len(args) > 0 {
			got = strconv.Quote(args[0])
		}
		return usageError(command, fmt.Errorf("got %s, want one of %s", got, strings.Join(names, ", ")))
	}
	group.AddCommand(actions...)
	return group
}

func (c *cli) viewListCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the views, with their rows, columns and state",
		Example: "  xmledge view list\n  xmledge view list --format json",
		Args:    arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			e, err := c.open()
			if err != nil {
				return err
			}
			infos, err := e.Views.List(0)
			if err != nil {
				return err
			}
			names := []string{"name", "kind", "rows", "state", "columns", "definition"}
			return c.print(command.Context(), nil, names, func(emit func(langs.Item) error) (err error) {
				for i := 0; i < len(infos) && err == nil; i++ {
					err = emit(langs.Row{Names: names, Items: viewCells(infos[i])})
				}
				return err
			})
		},
	}
}

func viewCells(view views.Info) []langs.Item {
	var columns result.List
	for _, column := range view.Columns {
		columns = append(columns, column.Name+":"+string(column.Type))
	}
	return []langs.Item{
		langs.Untyped(view.Name), langs.Untyped(string(view.Kind)), langs.Atom{Type: "xs:integer", Value: strconv.FormatInt(*view.Rows, 10)},
		langs.Untyped(describeView(view)), columns, append(result.List{view.Text}, view.Expressions...),
	}
}

func describeView(view views.Info) string {
	text := "out of date"
	if view.Current {
		text = "current"
	}
	if view.FailedTotal > 0 {
		text += ", failed on " + counted(int(view.FailedTotal), "document")
	}
	if len(view.Warnings) > 0 {
		text += ", with " + counted(len(view.Warnings), "warning")
	}
	if view.Problem != "" {
		text += "; " + view.Problem
	}
	return text
}

func (c *cli) viewShowCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "show NAME",
		Short:             "Print a view's rows",
		Example:           "  xmledge view show orders --limit 10\n  xmledge view show orders --format csv > orders.csv",
		Args:              arguments(1, 1),
		ValidArgsFunction: c.completeView,
		RunE: func(command *cobra.Command, args []string) error {
			ctx := command.Context()
			e, err := c.openToRead(ctx)
			if err != nil {
				return err
			}
			return e.Views.Read(ctx, args[0], func(table *views.Table, env *langs.Env) error {
				if table.FailedTotal > 0 || table.Problem != "" {
					defer c.warnf("xmledge: warning: the view %s is %s; see `xmledge status`", table.Name, describeView(table.Info))
				}
				defer c.logAll(table.Warnings)
				return c.print(ctx, env, table.Names(), func(emit func(langs.Item) error) error { return table.Each(ctx, 0, emit) })
			})
		},
	}
}

func (c *cli) viewRefreshCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "refresh NAME",
		Short:             "Make all of a view's rows again",
		Long:              "Make all of a view's rows again: try the documents that failed, and infer the columns' types afresh.\nA view follows the documents without this.",
		Example:           "  xmledge view refresh orders",
		Args:              arguments(1, 1),
		ValidArgsFunction: c.completeView,
		RunE: func(command *cobra.Command, args []string) error {
			return c.fillView(command.Context(), args[0], func(e *engine.Engine) error { return e.Views.Refresh(command.Context(), args[0]) })
		},
	}
}

// fillView runs fill, and then says how large the view is.
func (c *cli) fillView(ctx context.Context, name string, fill func(*engine.Engine) error) error {
	collectSeldom()
	e, err := c.open()
	if err == nil {
		err = fill(e)
	}
	if err != nil {
		return err
	}
	return e.Views.Read(ctx, name, func(table *views.Table, _ *langs.Env) error {
		rows, err := table.Count()
		if err != nil {
			return err
		}
		if table.Rows = &rows; c.wantsJSON() {
			return json.NewEncoder(c.stdout).Encode(table.Info)
		}
		_, err = fmt.Fprintf(c.stdout, "view_%s has %s\n", table.Name, counted(int(rows), "row"))
		return err
	})
}

func (c *cli) viewDropCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "drop NAME",
		Short:             "Remove a view and its table",
		Example:           "  xmledge view drop orders",
		Args:              arguments(1, 1),
		ValidArgsFunction: c.completeView,
		RunE: func(command *cobra.Command, args []string) error {
			e, err := c.open()
			if err != nil {
				return err
			}
			return e.Views.Drop(command.Context(), args[0])
		},
	}
}

func (c *cli) completeView(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	if e, err := c.open(); err == nil && len(args) == 0 {
		_ = e.Read(func(env *langs.Env) error { // Without a store there is nothing to offer.
			stored, err := env.Snapshot.Views()
			for _, view := range stored {
				names = append(names, view.Name)
			}
			return err
		})
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
