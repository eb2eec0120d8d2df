package keyword

import (
	"context"
	"math"
	"reflect"
	"strings"
	"testing"

	"xmledge/langs"
)

func TestOrder(t *testing.T) {
	records := langs.Options{Any: true, Unit: "p"}
	for _, c := range []struct {
		why, xml, text, settings string
		options                  langs.Options
	}{
		{why: "shorter", xml: `<p>sea x x x</p><p>sea x</p>`, text: "sea"},
		{why: "more often", xml: `<p>sea x x</p><p>sea x sea</p>`, text: "sea"},
		{why: "nearer", xml: `<p>sea x x salt</p><p>x x sea salt</p>`, text: "sea salt"},
		{why: "in order", xml: `<p>salt sea</p><p>sea salt</p>`, text: "sea salt"},
		{why: "rarer", xml: `<p>sea</p><p>salt</p><p>sea</p>`, text: "sea | salt"},
		{why: "more terms", xml: `<p>sea sea</p><p>sea salt</p><p>salt</p>`, text: "sea salt", options: records},
		{why: "in fewer units", xml: `<p>sea</p><p>salt</p><p>sea</p><q><p>salt` + strings.Repeat(" x", 99) + ` salt salt</p><p>sea</p></q>`, text: "sea salt", options: records},
		{why: "no function word", xml: `<p>what</p><p>sea</p><p>sea</p>`, text: "what sea", options: langs.Options{Any: true, Stem: "en"}},
		{why: "weightier", xml: `<p><b>sea</b></p><p><h>sea</h></p>`, text: "sea", options: records, settings: "search.weights.h = 2"},
		{why: "in its title", xml: `<p><b>sea</b></p><p><Title><b>sea</b></Title></p>`, text: "sea", options: records},
		{why: "deeper", xml: `<p>sea</p><p><b>sea x x</b></p>`, text: "sea", options: langs.Options{Rank: "depth"}},
	} {
		env := storeOf(t, 0, "<r>"+c.xml+"</r>")
		env.Rules = rulesOf(t, c.settings)
		if got := paths(find(t, env, c.text, c.options)); !strings.HasPrefix(got, "r/p[2]") {
			t.Errorf("the second is %s, but got %s", c.why, got)
		}
	}
}

type testRanker struct {
	best  int
	score langs.Scorer
	ended int
}

func (r *testRanker) Best() int { return r.best }

func (r *testRanker) Begin(context.Context, *langs.Env) (langs.Scorer, func(), error) {
	return r.score, func() { r.ended++ }, nil
}

func withRanker(env *langs.Env, ranker langs.Ranker) *langs.Env {
	env.Registry = langs.NewRegistry()
	env.Registry.Rankers["own"] = ranker
	return env
}

func TestARankerOrdersAllHitsOrTheBest(t *testing.T) {
	ranker := &testRanker{score: func(c *langs.Candidate) (float64, error) { return -c.Score, nil }}
	env := withRanker(storeOf(t, 16, `<r><p>a</p><p>a x</p><p>a x x</p><p>a x x x</p><p>a x x x x</p></r>`), ranker)
	for i, c := range []struct {
		best, limit int
		want        string
	}{
		{0, 0, "r/p[5] r/p[4] r/p[3] r/p[2] r/p"},
		{0, 1, "r/p[5]"},
		{2, 3, "r/p[2] r/p r/p[3]"},
		{3, 1, "r/p[3]"},
	} {
		ranker.best = c.best
		if got := paths(find(t, env, "a", langs.Options{Rank: "own", Limit: c.limit})); got != c.want || ranker.ended != i+1 {
			t.Errorf("%+v: got %s, and %d ends", c, got, ranker.ended)
		}
	}
	env.Memory = 600
	if _, err := try(t, env, "a", langs.Options{Rank: "own"}); err == nil || !strings.Contains(err.Error(), "memory limit") {
		t.Errorf("in little memory: got %v", err)
	}
	ranker.score = func(*langs.Candidate) (float64, error) { return math.NaN(), nil }
	if _, err := try(t, env, "a", langs.Options{Rank: "own"}); err == nil || !strings.Contains(err.Error(), "NaN") {
		t.Errorf("with no number: got %v", err)
	}
}

func TestARankerSeesTheTerms(t *testing.T) {
	want := []langs.TermStats{
		{Term: "sea", Frequency: 2, DocumentFrequency: 2, Positions: []int{2, 6}},
		{Term: `"salt marsh"`, Frequency: 1, DocumentFrequency: 1, Positions: []int{3}},
	}
	for _, blockBytes := range []int{0, 8} {
		var got []langs.TermStats
		ranker := &testRanker{score: func(c *langs.Candidate) (float64, error) { got = c.Terms(); return 0, nil }}
		env := storeOf(t, blockBytes, `<r><p>x x</p><s><p>the sea</p><p>salt marsh</p><p>by sea</p></s></r>`, `<r>sea</r>`)
		if find(t, withRanker(env, ranker), `sea "salt marsh" -fog`, langs.Options{Rank: "own"}); !reflect.DeepEqual(got, want) {
			t.Errorf("in blocks of %d: got %+v", blockBytes, got)
		}
	}
}
