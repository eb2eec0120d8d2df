package main

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"xmledge/conf"
	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/ingest/history"
	"xmledge/langs"
)

func (c *cli) logCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "log FILE",
		Short:   "List a file's kept versions, oldest first",
		Long:    "Log lists the versions that the store has kept since `index --history` or `watch --history`.\nA version's time is when the store took it in.",
		Example: "  xmledge log reports/junit.xml\n  xmledge log reports/junit.xml --format csv",
		Args:    pathArguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			e, err := c.open()
			if err != nil {
				return err
			}
			log, err := e.History.Log(givenFile(args[0]))
			if err != nil {
				return err
			}
			return c.print(command.Context(), nil, engine.LogColumns(), func(emit func(langs.Item) error) (err error) {
				for i := 0; i < len(log) && err == nil; i++ {
					err = emit(engine.LogRow(log[i]))
				}
				return err
			})
		},
	}
}

// addRetentionFlag adds a flag that takes the text of a conf.Retention.
func addRetentionFlag(command *cobra.Command, name, usage string, into **string) {
	command.Flags().Func(name, usage, func(text string) error {
		*into = &text
		return new(conf.Retention).UnmarshalText([]byte(text))
	})
}

func (g *globalFlags) addHistoryFlag(command *cobra.Command) {
	addRetentionFlag(command, "history", "``keep each version of the files; --history=90d, =20 or =2GB bounds them, and =false stops it", &g.engine.Reading.History)
	command.Flag("history").NoOptDefVal = "true"
}

func (g *globalFlags) setAt(text string) error {
	at, err := history.ParseTime(text, time.Now())
	g.at = &at
	return err
}

// checkAt refuses --at where the answer would be from the present all the same.
func (c *cli) checkAt(command *cobra.Command) error {
	readsDocuments := []string{"query", "search", "sql", "export", "get", "tables", "paths", "documents", "shell"}
	switch {
	case c.flags.at == nil:
	case !slices.Contains(readsDocuments, command.Name()) || command.Parent() != command.Root():
		return usageError(command, errors.New("--at is only for commands that read documents, such as query, search, sql, export and get; nothing has been done"))
	case c.flags.revisions:
		return usageError(command, errors.New("--revision is for editing the present, and does not go with --at"))
	case len(c.flags.in) > 0:
		return usageError(command, errors.New("--at asks the store's history, and files given with --in have none"))
	}
	return nil
}

// openPast returns an engine on the files as they stood at --at. It is closed with the user's own.
func (c *cli) openPast(ctx context.Context) (*engine.Engine, error) {
	c.endOnHangUp()
	e, err := c.openEngine()
	if err != nil {
		return nil, err
	}
	return e.History.At(ctx, *c.flags.at, func(warning string) { c.warnf("xmledge: warning: %s", output.Line(warning)) })
}

// getVersion is get for the version of a number, or with 0 for that of --at.
func (c *cli) getVersion(ctx context.Context, name string, number int, flags nodeFlags) error {
	e, err := c.open()
	if err != nil {
		return err
	}
	var at time.Time
	if c.flags.at != nil {
		at = *c.flags.at
	}
	v, err := e.History.Version(name, number, at)
	if err != nil {
		return err
	}
	if flags == (nodeFlags{}) && !isTerminal(c.stdout) {
		return c.writeSource(ctx, func(w io.Writer) error { return e.History.Write(w, v) })
	}
	c.endOnHangUp()
	var past *engine.Engine
	if flags.link != "" { // A link may lead to any file.
		past, err = e.History.At(ctx, v.Time, c.log)
	} else {
		past, err = e.History.Only(ctx, v)
	}
	if err != nil {
		return err
	}
	return past.Read(func(env *langs.Env) error { return c.getFile(ctx, env, v.File.Path, flags) })
}
