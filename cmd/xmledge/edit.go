package main

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/ingest/edit"
	"xmledge/langs"
)

// editFlags are the flags that give the fields of a request.
var editFlags = map[edit.Field]string{
	edit.NodeField: "node", edit.RevisionField: "revision",
	edit.SelectField: "select", edit.LanguageField: "lang", edit.VariablesField: "var", edit.ExpectField: "expect",
	edit.XMLField: "xml", edit.ValueField: "value", edit.ValueOfField: "value-of", edit.NameField: "name",
}

func (c *cli) editCommand() *cobra.Command {
	var request edit.Request
	var variables []string
	var dryRun bool
	command := &cobra.Command{
		Use:   "edit ACTION [PATH...]",
		Short: "Change the nodes that a query selects, or one node, or undo that",
		Long: "Change nodes, and no byte around them. All the files change, or none does.\nACTION is " + strings.Join(edit.Actions(), ", ") + ".\n\n" +
			"With --select, it acts on every node that a query gives, in all files or those at the PATHs.\n" +
			"With --node, it acts on one node of one file, and prints the new node's label. Labels and\n" +
			"revisions come from query --revision. undo takes back the last edit with --select, or a file's last edit.",
		Example: `  xmledge edit set --select '//dependency[artifactId = "junit"]/version' --value 4.13.2 --dry-run
  xmledge edit delete --select '//system-out' --in reports
  xmledge edit undo
  xmledge edit replace orders.xml --node 1.4.2 --revision 7 --xml '<status>paid</status>'
  xmledge edit append orders.xml --node 1 < new-order.xml
  xmledge edit undo orders.xml`,
		Args: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("select") {
				return arguments(1, max(len(args), 1))(command, args)
			}
			return arguments(1, 2)(command, args)
		},
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return edit.Actions(), cobra.ShellCompDirectiveNoFileComp
			}
			return nil, cobra.ShellCompDirectiveDefault
		},
		RunE: func(command *cobra.Command, args []string) (err error) {
			request.Action = edit.Action(args[0])
			for _, name := range args[1:] {
				if name == "" {
					return usageError(command, errors.New("a PATH is empty"))
				}
				request.Paths = append(request.Paths, givenFile(name))
			}
			if !command.Flags().Changed("select") && len(args) > 1 {
				request.File, request.Paths = request.Paths[0], nil
			}
			if err := c.checkEdit(command, request); err != nil {
				return usageError(command, err)
			}
			if request.Variables, err = parseVariables(variables); err != nil {
				return err
			}
			return c.edit(command.Context(), request, command.Flags().Changed("xml"), dryRun)
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&request.Select, "select", "", "act on every node that this `QUERY` gives")
	addLanguageFlag(command, &request.Language)
	flags.StringArrayVar(&variables, "var", nil, "bind the variable $NAME in --select and --value-of, as `NAME=VALUE`")
	flags.IntVar(&request.Expect, "expect", 0, "refuse unless exactly `N` nodes are selected")
	flags.StringVar(&request.Node, "node", "", "act on the node with this `LABEL`")
	flags.Int64Var(&request.Revision, "revision", 0, "refuse unless the file's revision is still `N`")
	flags.StringVar(&request.Value, "value", "", "for set: the new value as `TEXT`, which is escaped for you")
	flags.StringVar(&request.ValueOf, "value-of", "", "for set: the new value as a `QUERY`, in which . is the node")
	flags.StringVar(&request.Name, "name", "", "for rename: the new `NAME`, with any prefix")
	flags.StringVar(&request.XML, "xml", "", "the new XML as `TEXT` (default: standard input)")
	flags.BoolVar(&dryRun, "dry-run", false, "print the changes as a unified diff, and write nothing")
	return command
}

func (c *cli) checkEdit(command *cobra.Command, request edit.Request) error {
	given := request.Given()
	for field, name := range editFlags {
		flag := command.Flag(name)
		given[field] = flag.Changed
		isText := field == edit.ValueField || field == edit.XMLField
		if flag.Changed && !isText && flag.Value.String() == "" {
			return errors.New("--" + name + " is empty")
		}
	}
	given[edit.XMLField] = given[edit.XMLField] || request.Action.TakesXML() && !isTerminal(c.stdin)
	switch {
	case given[edit.ExpectField] && request.Expect < 1:
		return errors.New("--expect must be 1 or more, since selecting nothing is always refused")
	case given[edit.RevisionField] && request.Revision < 1:
		return errors.New("--revision must be 1 or more, as query --revision gives it")
	case given[edit.SelectField] && c.flags.limit.given:
		return errors.New("an edit acts on every selected node, and takes no --limit: select fewer, as in (//item)[1]")
	case len(c.flags.in) > 0 && request.Action == edit.Undo:
		return errors.New("an edit with --in keeps nothing in a store, so there is no undo")
	}
	return request.Action.CheckFields(given, func(field edit.Field) string {
		if field == edit.FileField {
			return "a FILE"
		}
		return "--" + editFlags[field]
	})
}

func (c *cli) edit(ctx context.Context, request edit.Request, hasXML, dryRun bool) error {
	open := c.open
	if request.Select != "" {
		open = func() (*engine.Engine, error) { return c.openToRead(ctx) }
	}
	collectSeldom()
	e, err := open()
	if err != nil {
		return err
	}
	// An unknown format must come to light before a file changes.
	if err := output.Write(ctx, e.Env(), io.Discard, c.outputOptions(), func(func(langs.Item) error) error { return nil }); err != nil {
		return err
	}
	if !hasXML && request.Action.TakesXML() {
		piped, err := io.ReadAll(asUTF8(c.input(ctx)))
		if err != nil {
			return err
		}
		// What editors and echo put around a text is not part of it.
		request.XML = strings.TrimSuffix(strings.TrimSuffix(string(piped), "\n"), "\r")
	}
	request.Options.Strict, request.Options.NoIndex = c.flags.strict, c.flags.noIndex
	request.Notice = func(text string) { c.warnf("%s", text) }
	if dryRun {
		return c.previewEdit(ctx, e, request)
	}
	c.mayHaveEdited.Store(true)
	result, err := e.Documents.Edit(ctx, request)
	if err != nil {
		c.mayHaveEdited.Store(false)
		return err
	}
	if result.Warning != nil {
		c.warnf("xmledge: warning: %v", result.Warning)
	}
	c.partial = c.partial || errors.Is(result.Warning, edit.ErrUnfinished)
	return c.printEdit(context.WithoutCancel(ctx), result)
}
