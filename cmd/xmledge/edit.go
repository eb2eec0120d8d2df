package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/ingest/edit"
	"xmledge/langs"
)

func (c *cli) editCommand() *cobra.Command {
	var request edit.Request
	command := &cobra.Command{
		Use:   "edit ACTION FILE",
		Short: "Change one node of a file, or undo that",
		Long: "Change one node of a file, and no byte around it. ACTION is " + strings.Join(edit.Actions(), ", ") + ".\n" +
			"Labels come from --format jsonl, or from label() in a query. It prints the new node's label.",
		Example: `  xmledge edit replace orders.xml --node 1.4.2 --xml '<status>paid</status>'
  xmledge edit append orders.xml --node 1 < new-order.xml
  xmledge edit delete orders.xml --node 1.6
  xmledge edit undo orders.xml`,
		Args: arguments(2, 2),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return edit.Actions(), cobra.ShellCompDirectiveNoFileComp
			}
			return nil, cobra.ShellCompDirectiveDefault
		},
		RunE: func(command *cobra.Command, args []string) error {
			request.Action, request.File = edit.Action(args[0]), givenFile(args[1])
			hasXML := command.Flags().Changed("xml")
			if err := c.checkEdit(request, hasXML); err != nil {
				return usageError(command, err)
			}
			return c.edit(command.Context(), request, hasXML)
		},
	}
	command.Flags().StringVar(&request.Node, "node", "", "the `LABEL` of the node")
	command.Flags().StringVar(&request.XML, "xml", "", "the new XML as `TEXT` (default: standard input)")
	return command
}

func (c *cli) checkEdit(request edit.Request, hasXML bool) error {
	switch action := request.Action; {
	case action.Check() != nil:
		return action.Check()
	case action == edit.Undo && request.Node != "":
		return errors.New("undo takes no --node: it undoes the file's last edit")
	case action != edit.Undo && request.Node == "":
		return fmt.Errorf("%s needs --node LABEL", action)
	case hasXML && !action.TakesXML():
		return fmt.Errorf("%s takes no --xml", action)
	case !hasXML && action.TakesXML() && isTerminal(c.stdin):
		return fmt.Errorf("%s needs new XML, from --xml TEXT or standard input", action)
	}
	return nil
}

func (c *cli) edit(ctx context.Context, request edit.Request, hasXML bool) error {
	e, err := c.open()
	if err != nil {
		return err
	}
	// An unknown format must come to light before the file changes.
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
	c.mayHaveEdited.Store(true)
	result, err := e.Documents.Edit(ctx, request)
	if err != nil {
		c.mayHaveEdited.Store(false)
		return err
	}
	if result.Warning != nil {
		c.warnf("xmledge: warning: %v", result.Warning)
	}
	c.partial = errors.Is(result.Warning, edit.ErrStoreBehind)
	return c.printEdit(context.WithoutCancel(ctx), result)
}

func (c *cli) printEdit(ctx context.Context, result edit.Result) error {
	if c.flags.format == "text" {
		_, err := fmt.Fprintln(c.stdout, result.Label)
		return err
	}
	row := langs.Row{Names: []string{"file", "label"}, Items: []langs.Item{
		langs.Atom{Type: "xs:string", Value: result.File}, langs.Atom{Type: "xs:string", Value: result.Label},
	}}
	return c.print(ctx, nil, row.Names, func(emit func(langs.Item) error) error { return emit(row) })
}
