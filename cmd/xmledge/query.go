package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"xmledge/conf"
	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/live/tables"
	"xmledge/langs"
)

func (c *cli) queryCommand() *cobra.Command {
	var request engine.Request
	var given queryFlags
	command := &cobra.Command{
		Use:   "query [TEXT]",
		Short: "Answer a query in XPath, XQuery or another language",
		Long:  "Answer a query in XPath, XQuery or another language.\nA path that begins with / or // starts from every document in the store.",
		Example: `  xmledge query '//order[total > 100]/@id'
  xmledge query --var who=Kim '//book[author = $who]/title' --format csv
  xmledge query --in report.xml -f summary.xq
  xmledge query --lang regpath 'q(n) :- x (_*.city.name) n'`,
		Annotations:       map[string]string{takesDashes: "yes"},
		Args:              arguments(0, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) (err error) {
			if err := given.checkOne(args); err != nil {
				return usageError(command, err)
			}
			if request.Text, request.Variables, err = given.parse(args); err != nil {
				return err
			}
			c.warnOfFileNames(args)
			request.Options.Limit = c.flags.limit.or(0)
			return c.query(command.Context(), request, given.file)
		},
	}
	given.addTo(command)
	c.flags.addRevisionFlag(command)
	command.Flags().StringArrayVar(&request.Columns, "column", nil, "make a table of the results, with the column `NAME=EXPR`; repeat it for more")
	addLanguageFlag(command, &request.Language)
	addSearchFlags(command, &request.Options)
	return command
}

// queryFlags are how a command is given a query and its variables.
type queryFlags struct {
	file      string
	variables []string
}

func (f *queryFlags) addTo(command *cobra.Command) {
	command.Flags().StringVarP(&f.file, "file", "f", "", "read the query from `FILE`; - is standard input")
	command.Flags().StringArrayVar(&f.variables, "var", nil, "bind the variable $NAME, as `NAME=VALUE`; repeat a name for a sequence")
}

func (f *queryFlags) checkOne(args []string) error {
	if (f.file == "") == (len(args) == 0) {
		return errors.New("give one query: as an argument, or with -f FILE")
	}
	return nil
}

// parse returns the query's text, which is empty if it is in a file, and its variables.
func (f *queryFlags) parse(args []string) (string, map[string][]langs.Item, error) {
	variables, err := parseVariables(f.variables)
	return unshield(strings.Join(args, "")), variables, err
}

func addLanguageFlag(command *cobra.Command, language *string) {
	command.Flags().StringVar(language, "lang", engine.DefaultLanguage, "the query's `LANGUAGE`: xquery, keyword, regpath or a plugin's")
	completeWith(command, "lang", "xquery", "keyword", "regpath")
}

func parseVariables(bindings []string) (map[string][]langs.Item, error) {
	variables := map[string][]langs.Item{}
	for _, binding := range bindings {
		name, value, err := engine.ParseBinding(binding)
		if err != nil {
			return nil, fmt.Errorf("--var: %w", err)
		}
		variables[name] = append(variables[name], value)
	}
	return variables, nil
}

// query answers a request, whose text is in a file if one is named.
func (c *cli) query(ctx context.Context, request engine.Request, file string) error {
	if file == "-" && slices.Contains(c.flags.in, "-") {
		return errors.New("standard input cannot hold both the query (-f -) and the document (--in -)")
	}
	collectSeldom()
	e, err := c.openToAsk(ctx, &request, file)
	if err != nil {
		return err
	}
	if file != "-" && len(c.flags.in) == 0 && c.isPiped() && e.Queries.StartsFromDocuments(request) {
		return c.answerPiped(ctx, e, request)
	}
	return c.answer(ctx, e, request)
}

// openToAsk is openToRead that also takes the request's text from a file, if one is named.
func (c *cli) openToAsk(ctx context.Context, request *engine.Request, file string) (*engine.Engine, error) {
	e, err := c.openToRead(ctx)
	if err == nil && file != "" {
		request.Text, err = c.readQuery(ctx, file, e.Settings().Limits.Query)
	}
	return e, err
}

// readQuery reads only a little more than the limit, which the engine enforces.
func (c *cli) readQuery(ctx context.Context, file string, limit conf.Size) (string, error) {
	var source io.Reader
	if file == "-" {
		source = c.input(ctx)
	} else {
		opened, err := os.Open(file)
		if err != nil {
			return "", fmt.Errorf("read the query: %w", err)
		}
		defer opened.Close()
		source = opened
	}
	text, err := io.ReadAll(io.LimitReader(asUTF8(source), int64(limit)+1))
	if err != nil {
		return "", fmt.Errorf("read the query: %w", err)
	}
	return string(text), nil
}

// asUTF8 drops a byte order mark, and decodes the UTF-16 that Windows saves if the mark says so.
func asUTF8(text io.Reader) io.Reader {
	return transform.NewReader(text, unicode.BOMOverride(transform.Nop))
}

// answer prints a request's results or its plan, as the global flags say.
func (c *cli) answer(ctx context.Context, e *engine.Engine, request engine.Request) error {
	request.Options.Strict, request.Options.NoIndex = c.flags.strict, c.flags.noIndex
	request.Notice = func(text string) { c.warnf("%s", text) }
	request.Stats = c.wantStats()
	if !c.flags.explain {
		options := c.outputOptions()
		options.Columns = tables.ColumnNames(request.Columns)
		return e.Queries.Send(ctx, request, output.To(c.stdout, options))
	}
	plan, err := e.Queries.Explain(ctx, request)
	if err == nil {
		_, err = fmt.Fprintln(c.stdout, output.Lines(strings.TrimRight(plan, "\n")))
	}
	return err
}
