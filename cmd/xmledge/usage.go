package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"xmledge/internal/xml/xmlfiles"
)

func usageError(command *cobra.Command, err error) error {
	return fmt.Errorf("%w\nUsage: %s\nSee '%s --help'", err, command.UseLine(), command.CommandPath())
}

// arguments accepts from least to most arguments, where most is negative for any number.
func arguments(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least {
			return usageError(command, errors.New("an argument is missing"))
		}
		if most < 0 || len(args) <= most {
			return nil
		}
		err := fmt.Errorf("unexpected argument %q", unshield(args[most]))
		if slices.ContainsFunc(args, exists) && slices.Contains([]string{"query", "paths", "shell"}, command.Name()) {
			err = fmt.Errorf("%w; %s", err, inAdvice)
		}
		return usageError(command, err)
	}
}

const inAdvice = "to ask files, put --in before each, or quote a pattern: --in '*.xml'"

// pathArguments is arguments for paths. An unset variable in a script must not
// mean the working folder, nor - a file of that name.
func pathArguments(least, most int) cobra.PositionalArgs {
	return cobra.MatchAll(arguments(least, most), func(command *cobra.Command, paths []string) error {
		switch {
		case slices.Contains(paths, ""):
			return usageError(command, errors.New("a path is empty"))
		case slices.Contains(paths, "-"):
			return usageError(command, fmt.Errorf("%s takes a path, and cannot use standard input or output", command.Name()))
		}
		return nil
	})
}

// checkFlags refuses the global flags that would otherwise do harm by being ignored.
func (c *cli) checkFlags(command *cobra.Command, _ []string) error {
	if err := cmp.Or(c.checkReadingFlags(command), c.checkAt(command)); err != nil {
		return err
	}
	for _, name := range []string{"db", "config", "plugins"} {
		if flag := command.Flag(name); flag.Changed && flag.Value.String() == "" {
			return usageError(command, fmt.Errorf("--%s is empty", name))
		}
	}
	if err := c.flags.chooseFormat(command.Flag("format").Changed); err != nil {
		return usageError(command, err)
	}
	if stores := c.flags.stores; len(slices.Compact(slices.Clone(stores))) > 1 {
		c.warnf("xmledge: warning: --db is given %d times, and a command uses one store: only %s is used", len(stores), stores.String())
	}
	if slices.Contains(c.flags.in, "") {
		return usageError(command, errors.New("--in is empty"))
	}
	if c.flags.explain && !slices.Contains([]string{"query", "search", "stream"}, command.Name()) {
		return usageError(command, errors.New("--explain is only for query, search and stream; nothing has been done"))
	}
	return nil
}

// warnOfFileNames is for arguments that are words, where other tools take files.
func (c *cli) warnOfFileNames(words []string) {
	for _, word := range words {
		if (xmlfiles.Rules{}).Judge(word) == xmlfiles.Take && exists(word) {
			c.warnf("xmledge: warning: %q is taken as text, not as a file; %s", word, inAdvice)
			return
		}
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
