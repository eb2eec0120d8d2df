package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// manCommand writes the manual page from the help texts, so that the two cannot differ.
func (c *cli) manCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "man",
		Short:   "Print the manual page",
		Example: "  xmledge man | man -l -",
		Hidden:  true,
		Args:    arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := io.WriteString(c.stdout, manual(command.Root()))
			return err
		},
	}
}

func manual(root *cobra.Command) string {
	var page roff
	fmt.Fprintf(&page, ".TH XMLEDGE 1 \"\" \"xmledge %s\"\n.SH NAME\nxmledge \\- %s\n", strings.Fields(root.Version)[0], root.Short)
	page.WriteString(".SH SYNOPSIS\n.B xmledge\n.I COMMAND\n.RI [ ARGUMENTS ]\n.RI [ FLAGS ]\n.SH DESCRIPTION\n")
	page.describe(root)
	page.WriteString(".SH FLAGS\n")
	page.flags(root.PersistentFlags())
	page.WriteString(".SH COMMANDS\n")
	page.commands(root)
	page.WriteString(manualEnd)
	return page.String()
}

const manualEnd = `.SH EXIT STATUS
.TP
.B 0
Done, also with no results.
.TP
.B 1
Done, but a file could not be read, or check found damage.
.TP
.B 2
Not done: an error in the usage, the query or the store.
.SH ENVIRONMENT
.TP
.B XMLEDGE_DB
The store, unless \-\-db names one.
.TP
.B XMLEDGE_CONFIG
The settings file, unless \-\-config names one.
.TP
.B XMLEDGE_TOKEN
The token of the page and the HTTP API.
.TP
.B NO_COLOR
If not empty, turns colour off.
.SH FILES
.TP
.I ~/.local/share/xmledge/xmledge.db
The default store.
.TP
.I ~/.config/xmledge/xmledge.toml
The default settings file.
.TP
.I /etc/xmledge/xmledge.toml
The settings of the system service.
.TP
.I /usr/share/doc/xmledge/
The full manual.
`

type roff struct{ strings.Builder }

func (r *roff) commands(parent *cobra.Command) {
	for _, command := range parent.Commands() {
		if !command.IsAvailableCommand() {
			continue
		}
		fmt.Fprintf(r, ".SS %s\n", escapeRoff(parent.CommandPath()+" "+command.Use))
		r.describe(command)
		r.flags(command.LocalFlags())
		if command.Name() != "completion" {
			r.commands(command)
		}
	}
}

// describe fills prose, and keeps indented lines as they are.
func (r *roff) describe(command *cobra.Command) {
	text := cmp.Or(command.Long, command.Short+".")
	for paragraph := range strings.SplitSeq(strings.TrimRight(text+"\n\n"+command.Example, "\n"), "\n\n") {
		if paragraph = strings.Trim(paragraph, "\n"); strings.Contains("\n"+paragraph, "\n ") {
			fmt.Fprintf(r, ".PP\n.EX\n%s\n.EE\n", escapeRoff(paragraph))
		} else {
			fmt.Fprintf(r, ".PP\n%s\n", escapeRoff(paragraph))
		}
	}
}

func (r *roff) flags(flags *pflag.FlagSet) {
	flags.VisitAll(func(flag *pflag.Flag) {
		value, usage := pflag.UnquoteUsage(flag)
		name := "--" + flag.Name
		if flag.Shorthand != "" {
			name = "-" + flag.Shorthand + ", " + name
		}
		fmt.Fprintf(r, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", escapeRoff(name), escapeRoff(value), escapeRoff(usage))
	})
}

func escapeRoff(text string) string {
	return strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, `"`, `\(dq`, "~", `\(ti`, "\n.", "\n\\&.").Replace("\n" + text)[1:]
}
