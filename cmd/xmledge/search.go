package main

import (
	"strings"

	"github.com/spf13/cobra"

	"xmledge/internal/engine"
	"xmledge/langs"
	"xmledge/langs/keyword"
)

const defaultHits = 10

func (c *cli) searchCommand() *cobra.Command {
	request := engine.Request{Language: "keyword"}
	command := &cobra.Command{
		Use:   "search WORDS...",
		Short: "Find the smallest elements that hold all the words, best first",
		Long: `Find the smallest elements that hold all the words, and show the best ten.

  a b        both               a OR b     either
  -a         without a          "a b"      a phrase
  pre*       a prefix           "a b"~5    within five words
  word~      one typo           title:a    inside an element, @attribute or alias`,
		Example: `  xmledge search overheated pump
  xmledge search '"salt marsh"' -tide --limit 50
  xmledge search --any --unit article --stem english wing flutter`,
		Annotations:       map[string]string{takesDashes: "yes"},
		Args:              arguments(1, -1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, words []string) error {
			c.warnOfFileNames(words)
			request.Text = unshield(strings.Join(words, " "))
			request.Options.Limit = c.flags.limit.or(defaultHits)
			return c.query(command.Context(), request, "")
		},
	}
	addSearchFlags(command, &request.Options)
	return command
}

func addSearchFlags(command *cobra.Command, options *langs.Options) {
	flags := command.Flags()
	flags.StringVar(&options.Rank, "rank", "", "order hits by the ranker `NAME`: relevance (the default), depth or a plugin's")
	flags.BoolVar(&options.Any, "any", false, "rank what holds any of the words")
	flags.StringVar(&options.Unit, "unit", "", "return each hit's enclosing element or fragment of this `NAME`")
	flags.StringVar(&options.Stem, "stem", "", "also match each word's other forms in this `LANGUAGE`, such as english")
	completeWith(command, "rank", "relevance", "depth")
	completeWith(command, "stem", keyword.Stemmers()...)
}
