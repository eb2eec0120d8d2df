package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/model/result"
	"xmledge/langs"
)

func (c *cli) getCommand() *cobra.Command {
	var flags nodeFlags
	var version int
	command := &cobra.Command{
		Use:   "get FILE",
		Short: "Print a file's original bytes, or one node's source, from the store",
		Example: `  xmledge get exports/orders.xml > restored.xml
  xmledge get exports/orders.xml --node 1.4
  xmledge get exports/orders.xml --node 1.4 --go next --format jsonl`,
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			if numbered := command.Flag("version").Changed; numbered && (version < 1 || c.flags.at != nil || c.flags.revisions) {
				return usageError(command, errors.New("--version counts from 1, and goes with neither --at nor --revision"))
			} else if numbered || c.flags.at != nil {
				return c.getVersion(command.Context(), givenFile(args[0]), version, flags)
			}
			return c.read(command.Context(), func(env *langs.Env) error {
				return c.getFile(command.Context(), env, givenFile(args[0]), flags)
			})
		},
	}
	flags.addTo(command)
	command.Flags().IntVar(&version, "version", 0, "print the kept version `N`, as log lists them")
	c.flags.addRevisionFlag(command)
	return command
}

// givenFile also takes a name as results spell it, unless a file is really called so.
func givenFile(name string) string {
	if exists(name) {
		return name
	}
	return result.ParseFileName(name)
}

func (c *cli) getFile(ctx context.Context, env *langs.Env, name string, flags nodeFlags) error {
	file, err := engine.FindFile(env.Snapshot, name)
	if err != nil {
		return err
	}
	if file.Failure != nil {
		c.warnf("%s: this is its last good version; the file has changed since, and could not be read", output.Line(file.Path))
	}
	// A terminal is shown the text, since the bytes may be packed or in another encoding.
	if flags != (nodeFlags{}) || c.flags.revisions || isTerminal(c.stdout) && c.flags.format == "text" {
		return c.getNode(ctx, env, file.Path, flags)
	}
	return c.writeSource(ctx, func(w io.Writer) error { return env.Snapshot.WriteOriginal(w, file.Path) })
}

// writeSource sends bytes to standard output as they are, unless that is a terminal.
func (c *cli) writeSource(ctx context.Context, write func(io.Writer) error) error {
	out := output.Interruptible(ctx, c.stdout)
	if !isTerminal(c.stdout) {
		return write(out)
	}
	guarded := output.Guard(out)
	return errors.Join(write(guarded), guarded.Close())
}
