package main

import "github.com/spf13/cobra"

func (c *cli) addCommands(root *cobra.Command) {
	addGroup(root, "Add files:",
		c.watchCommand(),
		c.indexCommand(),
		c.statusCommand(),
		c.forgetCommand(),
	)
	addGroup(root, "Ask:",
		c.queryCommand(),
		c.searchCommand(),
		c.pathsCommand(),
		c.getCommand(),
	)
	addGroup(root, "Shape and change:")
	addGroup(root, "Look after the store:",
		c.checkCommand(),
		c.rebuildCommand(),
		c.compactCommand(),
		c.backupCommand(),
	)
	root.AddCommand(c.versionCommand())
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, command := range commands {
		command.GroupID = title
		root.AddCommand(command)
	}
}
