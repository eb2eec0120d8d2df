package main

import (
	"errors"

	"github.com/spf13/cobra"
)

func (c *cli) addCommands(root *cobra.Command) {
	addGroup(root, "Add files:",
		c.watchCommand(),
		c.indexCommand(),
		c.statusCommand(),
		c.documentsCommand(),
		c.forgetCommand(),
	)
	addGroup(root, "Ask:",
		c.queryCommand(),
		c.searchCommand(),
		c.pathsCommand(),
		c.getCommand(),
		c.shellCommand(),
	)
	addGroup(root, "See what changed:",
		c.logCommand(),
		c.diffCommand(),
	)
	addGroup(root, "As tables:",
		c.tablesCommand(),
		c.exportCommand(),
		c.sqlCommand(),
	)
	addGroup(root, "Ask as data arrives:",
		c.streamCommand(),
		c.tailCommand(),
	)
	addGroup(root, "Shape and change:",
		c.viewCommand(),
		c.editCommand(),
		c.pluginCommand(),
	)
	addGroup(root, "Look after the store:",
		c.checkCommand(),
		c.rebuildCommand(),
		c.salvageCommand(),
		c.compactCommand(),
		c.backupCommand(),
	)
	root.AddCommand(c.versionCommand(), c.manCommand())
	addBuiltInCommands(root)
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, command := range commands {
		command.GroupID = title
		root.AddCommand(command)
	}
}

// addBuiltInCommands adds cobra's own commands, with examples like the others'.
func addBuiltInCommands(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			command.Example = "  xmledge help query"
			command.Args = knownCommand
		case "completion":
			command.Example = "  source <(xmledge completion bash)\n  xmledge completion fish > ~/.config/fish/completions/xmledge.fish"
			command.Args = cobra.ArbitraryArgs
			command.RunE = func(command *cobra.Command, _ []string) error {
				return usageError(command, errors.New("name a shell: bash, zsh, fish or powershell"))
			}
			for _, shell := range command.Commands() {
				shell.Example = "  xmledge completion " + shell.Name()
			}
		}
	}
}

func knownCommand(help *cobra.Command, words []string) error {
	_, _, err := help.Root().Find(words)
	return err
}
