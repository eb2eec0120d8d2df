package main

import (
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/langs"
	"xmledge/plugins"
)

func (c *cli) pluginCommand() *cobra.Command {
	return commandGroup(&cobra.Command{
		Use:     "plugin",
		Short:   "List, make and check Lua plugins",
		Long:    "Each *.lua file in the plugins folder may register rankers, views, formats, functions and languages.",
		Example: "  xmledge plugin list\n  xmledge plugin new ranker mine",
	}, c.pluginListCommand(), c.pluginNewCommand(), c.pluginCheckCommand(), c.pluginShowCommand(), c.pluginTypesCommand())
}

func (c *cli) pluginListCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List what the plugins register, and the files that do not load",
		Example: "  xmledge plugin list",
		Args:    arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			e, err := c.open()
			if err != nil {
				return err
			}
			set := plugins.Load(command.Context(), e.Config.PluginOptions(), nil)
			offers := set.Offers
			for _, problem := range set.Problems {
				offers = append(offers, plugins.Offer{Kind: "error", File: problem.File, About: problem.Message})
			}
			return c.printOffers(command, offers)
		},
	}
}

func (c *cli) printOffers(command *cobra.Command, offers []plugins.Offer) error {
	names := []string{"kind", "name", "file", "line", "about"}
	return c.print(command.Context(), nil, names, func(emit func(langs.Item) error) error {
		for _, offer := range offers {
			cells := []langs.Item{langs.Untyped(offer.Kind), nil, langs.Untyped(offer.File), nil, langs.Untyped(offer.About)}
			if offer.Name != "" {
				cells[1], cells[3] = langs.Untyped(offer.Name), langs.Atom{Type: "xs:integer", Value: strconv.Itoa(offer.Line)}
			}
			if err := emit(langs.Row{Names: names, Items: cells}); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c *cli) pluginNewCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "new KIND NAME",
		Short:   "Write a working plugin to start from",
		Long:    "Write NAME.lua in the plugins folder, and print its path. KIND is ranker, view, format, func or language.",
		Example: "  xmledge plugin new ranker mine\n  $EDITOR \"$(xmledge plugin new format brief)\"",
		Args:    arguments(2, 2),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) (kinds []string, _ cobra.ShellCompDirective) {
			if len(args) == 0 {
				kinds = plugins.Kinds()
			}
			return kinds, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(_ *cobra.Command, args []string) error {
			e, err := c.open()
			if err != nil {
				return err
			}
			path, err := plugins.Create(e.Config.PluginOptions(), args[0], args[1])
			if err == nil {
				_, err = fmt.Fprintln(c.stdout, output.Line(path))
			}
			return err
		},
	}
}

func (c *cli) pluginCheckCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "check FILE...",
		Short:   "Load plugin files, and show what they register or why they fail",
		Long:    "Load each file within the limits, and list what it registers. The status is 1 if one has a fault.\nIt warns of globals that do not exist, and calls none of the registered functions.",
		Example: "  xmledge plugin check mine.lua",
		Args:    arguments(1, -1),
		RunE: func(command *cobra.Command, files []string) error {
			e, err := c.open()
			if err != nil {
				return err
			}
			var all []plugins.Offer
			for _, file := range files {
				offers, faults, warnings := plugins.Check(command.Context(), e.Config.PluginOptions(), file)
				for _, remark := range append(faults, warnings...) {
					c.warnf("%v", remark)
				}
				all, c.partial = append(all, offers...), c.partial || len(faults) > 0
			}
			return c.printOffers(command, all)
		},
	}
}

func (c *cli) pluginShowCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "show NAME",
		Short:             "Print the source of a plugin that ships in xmledge",
		Long:              "Print the source of a plugin that ships in xmledge. A copy in the plugins folder takes its place.",
		Example:           "  xmledge plugin show recency > ~/.config/xmledge/plugins/recency.lua",
		Args:              arguments(1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(_ *cobra.Command, args []string) error {
			source, err := plugins.Source(args[0])
			if err == nil {
				_, err = io.WriteString(c.stdout, source)
			}
			return err
		},
	}
}

func (c *cli) pluginTypesCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "types",
		Short:   "Print the API's type annotations, for the Lua language server",
		Example: "  xmledge plugin types > ~/.config/xmledge/plugins/types/xmledge.lua",
		Args:    arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			_, err := io.WriteString(c.stdout, plugins.Annotations())
			return err
		},
	}
}
