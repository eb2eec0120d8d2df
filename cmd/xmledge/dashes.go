package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// shield marks an argument as no flag. A real argument cannot hold it.
const shield = "\x00"

// takesDashes annotates a command whose arguments may begin with one dash, as
// in "search tide -moon". The command must unshield them.
const takesDashes = "takes dashes"

// shieldDashes hides such arguments from the flag parser.
func shieldDashes(root *cobra.Command, arguments []string) []string {
	arguments = append([]string{}, arguments...) // Given nil, cobra would read the process's own.
	command, _, err := root.Find(arguments)
	if err != nil || command.Annotations[takesDashes] == "" {
		return arguments
	}
	command.InitDefaultHelpFlag()
	for i := 0; i < len(arguments) && arguments[i] != "--"; i++ {
		argument := arguments[i]
		if flag := flagNamedBy(command.Flags(), argument); flag != nil {
			if flag.NoOptDefVal == "" {
				i++
			}
		} else if len(argument) > 1 && argument[0] == '-' && argument[1] != '-' && !strings.HasPrefix(argument, "-f=") {
			arguments[i] = shield + argument
		}
	}
	return arguments
}

func flagNamedBy(flags *pflag.FlagSet, argument string) *pflag.Flag {
	if name, long := strings.CutPrefix(argument, "--"); long {
		return flags.Lookup(name)
	}
	if len(argument) == 2 && argument[0] == '-' {
		return flags.ShorthandLookup(argument[1:])
	}
	return nil
}

func unshield(text string) string { return strings.ReplaceAll(text, shield, "") }
