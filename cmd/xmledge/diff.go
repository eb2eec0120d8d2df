package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"xmledge/conf"
	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/model/diff"
	"xmledge/internal/xml/container"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/langs"
)

type diffFlags struct {
	from, to int
	keys     []string
	exitCode bool
}

func (c *cli) diffCommand() *cobra.Command {
	var given diffFlags
	command := &cobra.Command{
		Use:   "diff FILE | diff OLD NEW",
		Short: "Show what changed between two versions, files or folders",
		Long: "Diff compares two kept versions of a file, by default its last two. Given two files,\n" +
			"folders or containers, it needs no store. Records are paired by their ID or by a key.\n" +
			"Layout, attribute order, prefixes and the order of keyed records are no change.",
		Example: `  xmledge diff pom.xml
  xmledge diff pom.xml --from 1 --to 4
  xmledge diff old.xml new.xml --key item=@sku
  xmledge diff release-1 release-2 --exit-code`,
		Args: pathArguments(1, 2),
		RunE: func(command *cobra.Command, args []string) error {
			for name, number := range map[string]int{"from": given.from, "to": given.to} {
				if command.Flag(name).Changed && (number < 1 || len(args) == 2) {
					return usageError(command, errors.New("--from and --to take the versions of one file, which count from 1"))
				}
			}
			return c.diff(command.Context(), args, given)
		},
	}
	flags := command.Flags()
	flags.IntVar(&given.from, "from", 0, "compare from version `N` (default the one before --to)")
	flags.IntVar(&given.to, "to", 0, "compare to version `N` (default the newest)")
	flags.StringArrayVar(&given.keys, "key", nil, "pair records by `KEY`: a child or @attribute, as in sku or testcase=@classname,@name")
	flags.BoolVar(&given.exitCode, "exit-code", false, "end with status 1 if there is a change")
	return command
}

var errEnoughChanges = errors.New("enough changes")

func (c *cli) diff(ctx context.Context, args []string, given diffFlags) error {
	keys, err := diff.ParseKeys(given.keys)
	if err != nil {
		return err
	}
	collectSeldom()
	c.endOnHangUp()
	e, err := c.open()
	if err != nil {
		return err
	}
	changes := func(emit func(diff.Change) error) error {
		count := 0
		err := c.compare(ctx, e, args, given, keys, func(change diff.Change) error {
			c.partial = c.partial || given.exitCode
			err := emit(change)
			if count++; err == nil && count == c.flags.limit.or(0) {
				return errEnoughChanges
			}
			return err
		})
		if errors.Is(err, errEnoughChanges) {
			return nil
		}
		return err
	}
	if c.flags.format == "text" {
		return output.Changes(output.Interruptible(ctx, c.stdout), c.outputOptions(), changes)
	}
	options := c.outputOptions()
	options.Columns = engine.ChangeColumns(len(args) == 2 && holdsFiles(args[0]))
	return output.Write(ctx, e.Env(), c.stdout, options, func(emit func(langs.Item) error) error {
		return changes(func(change diff.Change) error { return emit(engine.ChangeRow(change)) })
	})
}

func (c *cli) compare(ctx context.Context, e *engine.Engine, args []string, given diffFlags, keys []diff.Key, emit func(diff.Change) error) error {
	if len(args) == 1 {
		if log, err := e.History.Log(givenFile(args[0])); err == nil && log[len(log)-1].Number == 1 {
			c.warnf("%s has only one version so far", output.Line(args[0]))
		}
		return e.History.Diff(ctx, givenFile(args[0]), given.from, given.to, keys, emit)
	}
	report := c.newIndexReport()
	defer report.clear()
	return e.History.DiffPaths(ctx, args[0], args[1], keys, report.observer(), func(change diff.Change) error {
		report.clear()
		return emit(change)
	})
}

// holdsFiles reports whether a path is a folder or a container.
func holdsFiles(path string) bool {
	file, err := xmlfiles.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return true
	}
	head, _, err := xmlfiles.PeekHead(file, int64(conf.Default().Limits.Dictionary))
	return err == nil && container.KindOf(path, head) != 0
}
