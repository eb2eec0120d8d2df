package main

import (
	"strings"

	"github.com/spf13/cobra"

	"xmledge/internal/engine"
	"xmledge/langs"
)

func (c *cli) pathsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "paths [TEXT]",
		Short: "Show the structure of the data: paths, counts and sample values",
		Long:  "Show each path of elements and attributes in the data, how often it occurs, and some of its values.\nWith TEXT, show only the paths that contain it.",
		Example: `  xmledge paths
  xmledge paths price --format csv
  xmledge paths --in unknown.xml`,
		Args:              arguments(0, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			ctx := command.Context()
			return c.read(ctx, func(env *langs.Env) error {
				return c.print(ctx, env, engine.PathColumns(), func(emit func(langs.Item) error) error {
					return engine.ListPaths(ctx, env.Snapshot, strings.Join(args, ""), emit)
				})
			})
		},
	}
}
