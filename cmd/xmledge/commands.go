package main

import "github.com/spf13/cobra"

func (c *cli) addCommands(root *cobra.Command) {
	addGroup(root, "Add files:")
	addGroup(root, "Ask:",
		c.queryCommand(),
		c.searchCommand(),
	)
	addGroup(root, "Shape and change:")
	addGroup(root, "Look after the store:")
	root.AddCommand(c.versionCommand())
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, command := range commands {
		command.GroupID = title
		root.AddCommand(command)
	}
}
