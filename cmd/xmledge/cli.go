package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
)

// cli is one run of the program.
type cli struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	flags          globalFlags
	hideToken      bool           // watch --hide-token
	signals        chan os.Signal // those that end the command

	engine atomic.Pointer[engine.Engine] // once opened; run closes it
	// partial makes the exit status 1: done, but a file could not be read or damage was found.
	partial bool
	// mayHaveEdited rules out the status exitNotDone, on which a script would make the edit again.
	mayHaveEdited atomic.Bool
	// stats end standard error, after any error.
	stats *engine.Stats
	// warned has the engine's warnings that have been shown.
	warned sync.Map
}

const (
	exitDone = iota
	exitPartial
	exitNotDone
	exitKilled = 130 // as the shell reports a program that Ctrl-C has killed
)

// run runs a command line and returns its exit status.
func (c *cli) run(ctx context.Context, arguments []string) int {
	defer c.discard() // A panic leaves no throw-away store either.
	c.flags.engine.Context, c.flags.engine.Serial = ctx, true
	root := c.rootCommand()
	root.SetArgs(shieldDashes(root, arguments))
	err := root.ExecuteContext(ctx)
	if errors.Is(err, context.Canceled) && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	if isBrokenPipe(err) {
		err = nil // The reader has all that it wants.
	}
	if e := c.engine.Load(); e != nil {
		err = errors.Join(err, e.Close())
	}
	defer c.printStats()
	if err != nil && c.mayHaveEdited.Load() {
		c.warnf("xmledge: warning: the edit has been made, but then: %v", err)
	} else if err != nil {
		c.warnf("xmledge: %v", err)
		return exitNotDone
	}
	if c.partial {
		return exitPartial
	}
	return exitDone
}

func (c *cli) discard() {
	if e := c.engine.Load(); e != nil {
		_ = e.Discard() // The process is ending, and can do no more.
	}
}

func (c *cli) rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "xmledge",
		Short: "Index folders of XML, then query and search them",
		Long:  "xmledge indexes the XML in your folders, keeps up as the files change,\nand answers path queries and keyword searches, element by element.",
		Example: `  xmledge watch ~/exports                  index a folder, follow it, serve the page
  xmledge search overheated pump           find the elements that hold these words
  xmledge query '//order[total > 100]'     ask in XPath or XQuery
  xmledge query --in a.xml 'count(//*)'    ask a file, with no store`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,

		PersistentPreRunE: c.checkFlags,
	}
	root.SetIn(c.stdin)
	root.SetOut(c.stdout)
	root.SetErr(c.stderr)
	root.SetFlagErrorFunc(usageError)
	root.SetVersionTemplate("xmledge {{.Version}}\n")
	c.flags.addTo(root)
	c.addCommands(root)
	return root
}

// warnf writes a line to standard error, with control characters made visible.
func (c *cli) warnf(format string, args ...any) {
	fmt.Fprintln(c.stderr, output.Lines(fmt.Sprintf(format, args...)))
}

// log shows a line of the engine's. A warning may come both when a view is filled and when it is read, and is shown once.
func (c *cli) log(line string) {
	if !strings.HasPrefix(line, "warning: ") {
		c.warnf("%s", line)
	} else if _, shown := c.warned.LoadOrStore(line, true); !shown {
		c.warnf("xmledge: %s", line)
	}
}

func (c *cli) logAll(lines []string) {
	for _, line := range lines {
		c.log(line)
	}
}
