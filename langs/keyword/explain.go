package keyword

import (
	"context"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// Explain implements langs.Query. It reads the terms' directories, but looks into no partition.
func (q *query) Explain(ctx context.Context, env *langs.Env) (plan string, err error) {
	defer tree.Recover(&err)
	r, err := q.begin(ctx, env)
	if err != nil {
		return "", err
	}
	if r.terms == nil {
		return "search for nothing: the text has no word\n", nil
	}
	r.search.Survey()
	lines := []string{"search for " + r.parsed.String()}
	for i := range r.terms.Terms {
		lines = append(lines, "  "+r.describeTerm(i))
	}
	lines = append(lines, r.describeAccess(), r.describeHits(), r.describeOrder())
	return norm.NFC.String(strings.Join(lines, "\n") + "\n"), nil
}

func (r *run) describeTerm(number int) string {
	term, total := r.terms.Terms[number], r.search.Total(number)
	bound := ""
	if term.Proposed || len(term.Patterns()) > 1 {
		bound = "at most "
	}
	text := fmt.Sprintf("%s: %s%d occurrences in %d documents", term.Source, bound, total.Occurrences, total.Documents)
	if r.stemmer != nil {
		text += ", with its " + r.stemmer.Name + " forms"
	}
	if !term.Wanted {
		text += ", excluded"
	}
	return text
}

func (r *run) describeAccess() string {
	p := r.search.Progress
	if r.NoIndex || r.loose != nil {
		return fmt.Sprintf("walk every block, without the index: %d of them hold a term", p.Partitions)
	}
	return fmt.Sprintf("intersect the keyword index's directories: in %d documents, %d partitions hold a term and %d hold enough for a hit\n"+
		"merge partitions upward for the hits that span several", p.Documents, p.Partitions, p.Common)
}

func (r *run) describeHits() string {
	unit := "fragment"
	if r.Unit != "" {
		unit = r.Unit
	}
	switch {
	case r.Any:
		return "return each " + unit + " that holds any term"
	case r.Unit != "":
		return "return the " + unit + " around each smallest element that holds the terms"
	}
	return "return the smallest elements that hold the terms"
}

func (r *run) describeOrder() string {
	text := "rank by relevance (BM25, nearness and length)"
	switch {
	case r.Rank == byDepth:
		text = "rank by depth"
	case r.ranker != nil && r.ranker.Best() > 0:
		return fmt.Sprintf("%s, then the best %d by %s", text, r.ranker.Best(), r.Rank)
	case r.ranker != nil:
		return "rank all hits by " + r.Rank
	}
	if r.Limit > 0 && !r.NoIndex {
		text += fmt.Sprintf(", and stop when no unread partition can enter the best %d", r.Limit)
	}
	return text
}
