package keyword

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"xmledge/langs"
	"xmledge/langs/keyword/internal/search"
)

// The built-in orders.
const (
	byRelevance = "relevance"
	byDepth     = "depth"
)

// findRanker returns nil for a built-in order.
func findRanker(name string, registry *langs.Registry) (langs.Ranker, error) {
	if name == "" || name == byRelevance || name == byDepth {
		return nil, nil
	}
	rankers := registry.All().Rankers
	if ranker := rankers[name]; ranker != nil {
		return ranker, nil
	}
	known := append([]string{byRelevance, byDepth}, slices.Sorted(maps.Keys(rankers))...)
	return nil, fmt.Errorf("unknown ranker %q: choose from %s", name, strings.Join(known, ", "))
}

// rankAgain gives the hits that the ranker asks for, in its order.
func (r *run) rankAgain(emit func(langs.Item) error) error {
	hits, err := r.scoreAgain()
	for i := 0; i < len(hits) && err == nil; i++ {
		err = r.give(hits[i], emit)
	}
	return err
}

func (r *run) scoreAgain() ([]*search.Hit, error) {
	score, end, err := r.ranker.Begin(r.ctx, r.env)
	if err != nil {
		return nil, err
	}
	defer end()
	var hits []*search.Hit
	var hit *search.Hit
	candidate := langs.Candidate{Terms: func() []langs.TermStats { return r.termStats(hit) }}
	for left := cmp.Or(r.ranker.Best(), math.MaxInt); left > 0; left-- {
		if hit = r.search.Next(); hit == nil {
			break
		}
		candidate.Node, candidate.Score = hit.Node, hit.Score
		if hit.Score, err = score(&candidate); err != nil {
			return nil, err
		}
		if math.IsNaN(hit.Score) || math.IsInf(hit.Score, 0) {
			return nil, fmt.Errorf("the ranker %q gave the score %v: want a finite number", r.Rank, hit.Score)
		}
		if hits = append(hits, hit); r.Limit > 0 && len(hits)/2 > r.Limit {
			hits = r.best(hits)
		}
		if int64(len(hits))*search.HitBytes > r.env.Budget() {
			return nil, fmt.Errorf("ranking more than %d hits with %q is past the memory limit: give a --limit, or %w", len(hits)-1, r.Rank, langs.ErrMemory)
		}
	}
	return r.best(hits), nil
}

// best sorts hits by score and drops those past the limit. Equals stay in order of relevance.
func (r *run) best(hits []*search.Hit) []*search.Hit {
	slices.SortStableFunc(hits, func(a, b *search.Hit) int { return cmp.Compare(b.Score, a.Score) })
	if r.Limit > 0 {
		return hits[:min(len(hits), r.Limit)]
	}
	return hits
}

func (r *run) termStats(hit *search.Hit) []langs.TermStats {
	var stats []langs.TermStats
	for i, positions := range r.search.Positions(hit) {
		if term := r.terms.Terms[i]; term.Wanted {
			stats = append(stats, langs.TermStats{
				Term: norm.NFC.String(term.Source.String()), Frequency: len(positions),
				DocumentFrequency: int(r.search.Total(i).Documents), Positions: positions,
			})
		}
	}
	return stats
}
