package main

import (
	"bufio"
	"context"
	"fmt"
	"path/filepath"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"xmledge/conf"
	"xmledge/internal/app/shell"
	"xmledge/internal/engine"
)

// promptLimit is how many results a query at the prompt shows, unless told otherwise.
const promptLimit = 20

func (c *cli) shellCommand() *cobra.Command {
	var request engine.Request
	command := &cobra.Command{
		Use:   "shell",
		Short: "Type queries at a prompt, with history and completion",
		Long: `Type one query after another. Tab completes element and attribute names from the data.
A line that begins with ? is a keyword search, and :help lists the shell's own commands.
If standard input is not a terminal, it answers a query from each line.`,
		Example: "  xmledge shell\n  xmledge shell --in unknown.xml\n  xmledge shell --format jsonl < queries.txt",
		Args:    arguments(0, 0),
		RunE:    func(command *cobra.Command, _ []string) error { return c.shell(command.Context(), request) },
	}
	addLanguageFlag(command, &request.Language)
	addSearchFlags(command, &request.Options)
	return command
}

func (c *cli) shell(ctx context.Context, request engine.Request) error {
	e, err := c.openToRead(ctx)
	if err != nil {
		return err
	}
	request.Options.Strict, request.Options.NoIndex, request.Options.Limit = c.flags.strict, c.flags.noIndex, c.flags.limit.or(0)
	session := &shell.Shell{Engine: e, Request: request, Output: c.outputOptions(), Stats: c.flags.stats, Stdout: c.stdout, Stderr: c.stderr}
	if isTerminal(c.stdin) && isTerminal(c.stdout) {
		return c.converse(ctx, session)
	}
	failures, err := session.Run(ctx, shell.Script{Reader: bufio.NewReader(c.input(ctx))})
	if err == nil && failures > 0 {
		err = fmt.Errorf("%s failed", english.Plural(failures, "entry", "entries"))
	}
	return err
}

func (c *cli) converse(ctx context.Context, session *shell.Shell) error {
	session.Interrupts, session.Request.Options.Limit = c.takeInterrupts(), c.flags.limit.or(promptLimit)
	c.warnf("Type a query, or ?words to search. Tab completes names, :help says more, Ctrl-D leaves.")
	if _, err := session.Engine.Store(); err != nil {
		c.warnf("%v", err)
	}
	prompt := shell.NewPrompt(session, historyFile())
	_, err := session.Run(ctx, prompt)
	if err := prompt.Close(); err != nil {
		c.warnf("xmledge: warning: %v", err)
	}
	return err
}

func historyFile() string {
	if settings := conf.DefaultFile(); settings != "" {
		return filepath.Join(filepath.Dir(settings), "history")
	}
	return ""
}
