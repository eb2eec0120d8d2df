package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"xmledge/internal/engine"
	"xmledge/internal/model/fragments"
	"xmledge/langs"
)

func (c *cli) pathsCommand() *cobra.Command {
	var suggest bool
	command := &cobra.Command{
		Use:   "paths [TEXT]",
		Short: "Show the structure of the data: paths, counts and sample values",
		Long:  "Show each path of elements and attributes in the data, how often it occurs, and some of its values.\nWith TEXT, show only the paths that contain it.",
		Example: `  xmledge paths
  xmledge paths price --format csv
  xmledge paths --in unknown.xml
  xmledge paths --suggest >> settings.toml`,
		Args:              arguments(0, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			ctx := command.Context()
			c.warnOfFileNames(args)
			return c.read(ctx, func(env *langs.Env) error {
				if suggest {
					return c.suggestRules(env, strings.Join(args, ""))
				}
				return c.print(ctx, env, engine.PathColumns(), func(emit func(langs.Item) error) error {
					return engine.ListPaths(ctx, env.Snapshot, strings.Join(args, ""), emit)
				})
			})
		},
	}
	command.Flags().BoolVar(&suggest, "suggest", false, "print fragment rules to start from, as settings")
	return command
}

// suggestedRules is how many rules are printed without --limit.
const suggestedRules = 20

func (c *cli) suggestRules(env *langs.Env, filter string) error {
	summary, err := env.Snapshot.Summary()
	if err != nil {
		return err
	}
	rules := fragments.Suggest(summary, filter, c.flags.limit.or(suggestedRules))
	if rules == "" {
		c.warnf("no rule to suggest: no element with parts of its own repeats there")
	}
	_, err = io.WriteString(c.stdout, rules)
	return err
}
