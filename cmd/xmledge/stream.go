package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/live/stream"
)

func (c *cli) streamCommand() *cobra.Command {
	var request engine.StreamRequest
	var given queryFlags
	var sources []string
	command := &cobra.Command{
		Use:   "stream [QUERY] --source NAME=PATH",
		Short: "Answer a query on XML as it arrives from a pipe, file or folder",
		Long: "Answer a query on XML as it arrives, without storing it. In the query, stream(\"NAME\")\n" +
			"is the documents of a source: one root that may never end, or a series of them.\n" +
			"Each result is written as soon as it is certain. Streams can be joined with each\n" +
			"other, and with the documents of the store or of --in.",
		Example: `  sensor | xmledge stream 'stream("s")//reading[celsius > 90]' --source s=-
  xmledge stream 'stream("log")//event[@level = "error"]' --source log=app.xml --follow
  xmledge stream -f join.xq --source orders=spool/ --source payments=bank.pipe --follow --window 10m`,
		Annotations:       map[string]string{takesDashes: "yes"},
		Args:              arguments(0, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) (err error) {
			if err := given.checkOne(args); err != nil {
				return usageError(command, err)
			}
			if request.Follow && request.Finite {
				return usageError(command, errors.New("a source that is followed has no end: give --follow or --finite, not both"))
			}
			if request.Text, request.Variables, err = given.parse(args); err != nil {
				return err
			}
			if request.Sources, err = parseSources(sources); err != nil {
				return err
			}
			return adviseOnStream(c.stream(command.Context(), request, given.file))
		},
	}
	flags := command.Flags()
	flags.StringArrayVar(&sources, "source", nil, "read stream(\"NAME\") from a file, pipe or folder, as `NAME=PATH`; - is standard input")
	flags.BoolVar(&request.Follow, "follow", false, "wait for files to grow or rotate, and for folders to fill")
	flags.Var(&request.Window, "window", "let each side of a join keep only its latest `N` windows, or those of a duration such as 5m")
	flags.BoolVar(&request.Finite, "finite", false, "the pipes will end, so the query may count, sort or group all that they give")
	given.addTo(command)
	return command
}

func parseSources(bindings []string) (map[string]string, error) {
	sources := map[string]string{}
	for _, binding := range bindings {
		name, path, _ := strings.Cut(binding, "=")
		if name == "" || path == "" {
			return nil, fmt.Errorf("--source: got %q, want NAME=PATH", binding)
		}
		if _, twice := sources[name]; twice {
			return nil, fmt.Errorf("--source: %s is given twice; to read several files as one stream, name their folder", name)
		}
		if sources[name] = path; path == stream.Stdin {
			continue
		}
		_, err := os.Stat(path)
		if err == nil {
			sources[name], err = filepath.Abs(path)
		}
		if err != nil {
			return nil, fmt.Errorf("--source %s: %w", name, err)
		}
	}
	return sources, nil
}

func (c *cli) stream(ctx context.Context, request engine.StreamRequest, file string) error {
	readsStdin := 0
	for _, reads := range []bool{file == "-", slices.Contains(c.flags.in, "-"), slices.Contains(slices.Collect(maps.Values(request.Sources)), stream.Stdin)} {
		if reads {
			readsStdin++
		}
	}
	if readsStdin > 1 {
		return errors.New("standard input can hold only one of the query (-f -), a document (--in -) and a stream (--source NAME=-)")
	}
	if !request.Follow {
		collectSeldom()
	}
	e, err := c.openToAsk(ctx, &request.Request, file)
	if err != nil {
		return err
	}
	request.Options.Limit, request.Options.Strict, request.Options.NoIndex = c.flags.limit.or(0), c.flags.strict, c.flags.noIndex
	request.Stdin, request.Stats = c.stdin, c.wantStats()
	request.Notice = func(text string) { c.warnf("%s", text) }
	request.Report = func(err error) {
		c.partial = true
		c.warnf("%v", err)
	}
	// The timeout in the settings is for queries that are meant to end.
	if timeout := c.flags.engine.Timeout; timeout != nil {
		request.Timeout = timeout.Duration
	}
	if !c.flags.explain {
		return e.Streams.Send(ctx, request, output.To(c.stdout, c.outputOptions()))
	}
	plan, err := e.Streams.Explain(request)
	if err == nil {
		_, err = fmt.Fprint(c.stdout, output.Lines(plan))
	}
	return err
}

func adviseOnStream(err error) error {
	if missing, ok := errors.AsType[*stream.NoSourceError](err); ok {
		return fmt.Errorf("%w; add --source %s=PATH", err, missing.Name)
	}
	if endless, ok := errors.AsType[*stream.EndlessError](err); ok && endless.Pipe {
		return fmt.Errorf("%w\nif the source does end, say so with --finite", err)
	}
	return err
}
