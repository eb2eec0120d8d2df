package main

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"xmledge/conf"
	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/model/result"
)

// globalFlags may stand anywhere on any command line.
type globalFlags struct {
	engine engine.Options
	stores storeFlag
	in     []string
	at     *time.Time

	format      string
	limit       limitFlag
	raw, indent bool
	revisions   bool // the flag of query and get
	delimiter   output.Delimiter
	bom         bool

	strict, noIndex, explain, stats bool
}

func (g *globalFlags) addTo(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.SortFlags = false
	flags.Var(&g.stores, "db", "the store's `FILE` (default $XMLEDGE_DB, the db setting, or your data folder)")
	flags.StringArrayVar(&g.in, "in", nil, "answer from the file, folder or pattern `PATH`, not the store; - is standard input")
	flags.Func("at", "answer as the store stood at `TIME`, such as 2025-03-01T14:30, or 2h for that long ago", g.setAt)
	flags.StringVar(&g.engine.Config, "config", "", "read the settings from this TOML `FILE`")
	flags.StringVar(&g.engine.Plugins, "plugins", "", "load Lua plugins from `DIR`")
	flags.StringVar(&g.format, "format", "text", "write in the format `NAME`: text, xml, json, jsonl, csv, data or a plugin's")
	flags.Var(&g.limit, "limit", "give at most `N` results; 0 is all")
	flags.BoolVar(&g.raw, "raw", false, "do not guard CSV against formulas, nor piped text against control characters")
	flags.BoolVar(&g.indent, "indent", false, "lay out XML, json and data on lines, for reading")
	flags.Func("delimiter", "write CSV with the character `CHAR` between cells, such as ; or tab", func(text string) (err error) {
		g.delimiter, err = output.ParseDelimiter(text)
		return err
	})
	flags.BoolVar(&g.bom, "bom", false, "write CSV with a byte order mark, by which Excel knows UTF-8")
	flags.BoolVar(&g.strict, "strict", false, "the standards to the letter: no repairs to files, no additions to XQuery")
	addReadingFlags(flags, &g.engine.Reading)
	flags.BoolVar(&g.explain, "explain", false, "print the plan in place of the results")
	flags.BoolVar(&g.noIndex, "no-index", false, "answer by a plain walk, without indexes, partitions or views")
	flags.BoolVar(&g.stats, "stats", false, "end standard error with a JSON line of what the query cost")
	flags.Func("timeout", "stop a query after this `DURATION`, such as 30s; 0 is never", g.setTimeout)
	flags.Func("memory", "the `SIZE` that indexing and queries aim to stay within (default 192MB)", g.setMemory)
	completeWith(root, "format", result.FormatNames(nil)...)
}

func (g *globalFlags) addRevisionFlag(command *cobra.Command) {
	command.Flags().BoolVar(&g.revisions, "revision", false, "give each node's revision too, for edit --revision; implies --format jsonl")
}

// chooseFormat lets the flags of CSV and of JSON imply their format.
func (g *globalFlags) chooseFormat(given bool) error {
	if g.revisions && !given {
		g.format, given = "jsonl", true
	}
	switch {
	case g.revisions && g.format != "json" && g.format != "jsonl":
		return fmt.Errorf("--revision is only for --format json or jsonl, not %s", g.format)
	case g.revisions && len(g.in) > 0:
		return errors.New("--revision is not for --in, since only a store keeps revisions")
	case g.delimiter == 0 && !g.bom:
	case !given:
		g.format = "csv"
	case g.format != "csv":
		return fmt.Errorf("--delimiter and --bom are only for --format csv, not %s", g.format)
	}
	return nil
}

func (g *globalFlags) setTimeout(text string) error {
	g.engine.Timeout = new(conf.Duration)
	return g.engine.Timeout.UnmarshalText([]byte(text))
}

func (g *globalFlags) setMemory(text string) error {
	if err := g.engine.Memory.Set(text); err != nil {
		return err
	}
	if g.engine.Memory < conf.MinMemory {
		return fmt.Errorf("must be at least %s", conf.MinMemory)
	}
	return nil
}

// storeFlag is each --db that was given. The last one counts.
type storeFlag []string

func (s *storeFlag) Set(path string) error {
	*s = append(*s, path)
	return nil
}

func (s *storeFlag) String() string {
	if len(*s) == 0 {
		return ""
	}
	return (*s)[len(*s)-1]
}

func (*storeFlag) Type() string { return "string" }

// limitFlag is a count whose default depends on the command.
type limitFlag struct {
	count int
	given bool
}

// or returns the limit, or the default if none was given.
func (l *limitFlag) or(otherwise int) int {
	if l.given {
		return l.count
	}
	return otherwise
}

func (l *limitFlag) Set(text string) (err error) {
	if l.count, err = strconv.Atoi(text); err != nil || l.count < 0 {
		return fmt.Errorf("got %q, want 0 or a larger whole number", text)
	}
	l.given = true
	return nil
}

func (l *limitFlag) String() string { return strconv.Itoa(l.count) }
func (l *limitFlag) Type() string   { return "int" }

// completeWith offers words to the shell as a flag's values.
func completeWith(command *cobra.Command, flag string, words ...string) {
	if err := command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)); err != nil {
		panic(err)
	}
}
