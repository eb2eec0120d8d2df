package shell

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"xmledge/internal/engine"
	"xmledge/internal/model/result"
	"xmledge/langs"
)

// command is an entry that begins with a colon.
type command struct {
	name, argument, help string
	run                  func(ctx context.Context, argument string) error
	choices              []string // if not nil, the argument must be one of them
}

func (s *Shell) commands() []command {
	setup := s.Engine.Setup()
	return []command{
		{"search", "WORDS", "search for words; ?WORDS is short for it", s.search, nil},
		{"paths", "[TEXT]", "show the paths in the data", s.paths, nil},
		{"explain", "QUERY", "show a query's plan", s.explain, nil},
		{"lang", "NAME", "choose the language of queries", setter(&s.Request.Language), slices.Sorted(maps.Keys(setup.Registry.All().Languages))},
		{"format", "NAME", "choose the output format", setter(&s.Output.Format), result.FormatNames(setup.Formats())},
		{"limit", "N", "show at most N results; 0 is all", s.setLimit, nil},
		{"var", "NAME=VALUE", "bind the variable $NAME", s.setVariable, nil},
		{"stats", "on|off", "show what each query cost", s.setStats, []string{"on", "off"}},
		{"help", "", "show this list", s.help, nil},
		{"quit", "", "leave; so does Ctrl-D", func(context.Context, string) error { return errQuit }, nil},
	}
}

// command runs the command that a name is, or is the unambiguous start of.
func (s *Shell) command(ctx context.Context, entry string) error {
	name, argument, _ := strings.Cut(entry, " ")
	matches := slices.DeleteFunc(s.commands(), func(c command) bool { return !strings.HasPrefix(c.name, name) })
	if len(matches) != 1 {
		return fmt.Errorf(":%s is not a command, nor the start of just one; :help lists them", name)
	}
	c, argument := matches[0], strings.TrimSpace(argument)
	if c.choices != nil && !slices.Contains(c.choices, argument) {
		return fmt.Errorf(":%s: got %q, want one of %s", c.name, argument, strings.Join(c.choices, ", "))
	}
	return c.run(ctx, argument)
}

func setter(field *string) func(context.Context, string) error {
	return func(_ context.Context, value string) error {
		*field = value
		return nil
	}
}

func (s *Shell) setLimit(_ context.Context, text string) error {
	limit, err := strconv.Atoi(text)
	if err != nil || limit < 0 {
		return fmt.Errorf(":limit: got %q, want 0 or a larger whole number", text)
	}
	s.Request.Options.Limit = limit
	return nil
}

func (s *Shell) setVariable(_ context.Context, binding string) error {
	name, value, err := engine.ParseBinding(binding)
	if err != nil {
		return fmt.Errorf(":var: %w", err)
	}
	if s.Request.Variables == nil {
		s.Request.Variables = map[string][]langs.Item{}
	}
	s.Request.Variables[name] = []langs.Item{value}
	return nil
}

func (s *Shell) setStats(_ context.Context, state string) error {
	s.Stats = state == "on"
	return nil
}

func (s *Shell) help(context.Context, string) error {
	table := tabwriter.NewWriter(s.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Type a query, such as count(//*). An unfinished one goes on in the next line, as does one that ends with \\.")
	fmt.Fprintln(table, "Tab completes names from the data, Ctrl-R searches the history, Ctrl-C stops a query.")
	for _, c := range s.commands() {
		fmt.Fprintf(table, "  :%s %s\t%s\n", c.name, c.argument, c.help)
	}
	return table.Flush()
}
