package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestEveryCommandHasAnExample(t *testing.T) {
	for pending := []*cobra.Command{new(cli).rootCommand()}; len(pending) > 0; pending = pending[1:] {
		command := pending[0]
		pending = append(pending, command.Commands()...)
		if command.Short == "" || !strings.Contains(command.Example, command.CommandPath()) {
			t.Errorf("%s needs a summary, and an example that uses it", command.CommandPath())
		}
	}
}

func TestDashesAreShieldedOnlyInWords(t *testing.T) {
	for line, want := range map[string]string{
		"search tide -moon -h":           "search tide !-moon -h",
		"--strict search -a --unit -b -": "--strict search !-a --unit -b -",
		"query -f - --var -x":            "query -f - --var -x",
		"query -f=q --raw -1 -- -2":      "query -f=q --raw !-1 -- -2",
		"get -x":                         "get -x",
	} {
		got := shieldDashes(new(cli).rootCommand(), strings.Fields(line))
		if !slices.Equal(got, strings.Fields(strings.ReplaceAll(want, "!", shield))) {
			t.Errorf("%s: got %q", line, got)
		}
	}
}
