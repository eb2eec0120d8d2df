package keyword

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

var seeds = flag.Int("seeds", 30, "how many random collections each property is tried on")

const queriesPerSeed = 25

type randomCase struct {
	*rand.Rand
	documents []string
	env       *langs.Env
}

func eachCase(t *testing.T, test func(*testing.T, randomCase)) {
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			c := randomCase{Rand: rand.New(rand.NewPCG(uint64(seed), 4))}
			for range 1 + c.IntN(3) {
				c.documents = append(c.documents, storetest.RandomDocument(c.Rand))
			}
			c.env = storeOf(t, pick(c, 16, 40, 100, 400, 0), c.documents...)
			test(t, c)
		})
	}
}

func pick[T any](c randomCase, choices ...T) T { return choices[c.IntN(len(choices))] }

func (c randomCase) term() bruteTerm {
	word := func() string {
		return pick(c, "red", "green", "blue", "sea", "light", "house", "cafe", "1", "2", "10", "e1", "harbour",
			"등대", "대", "를등", "등대를", "lighthouse", "redsea", "l*", "re*", "1*", "e*", "huose~", "bed~", "nowhere")
	}
	term := bruteTerm{words: []string{word()}, slop: -1}
	if c.IntN(4) == 0 {
		term.words, term.slop = append(term.words, word()), pick(c, -1, -1, 0, 1, 4)
	}
	if c.IntN(5) == 0 {
		term.field = pick(c, "a", "b", "item", "name", "@k", "@lang", "r")
	}
	return term
}

// query returns a random search whose fields are all known.
func (c randomCase) query(t *testing.T) (q bruteQuery) {
	summary, err := c.env.Snapshot.Summary()
	if err != nil {
		t.Fatal(err)
	}
	terms := func(count int) (list []bruteTerm) {
		for len(list) < count {
			term := c.term()
			if term.field == "" || slices.ContainsFunc(summary.Paths, func(p *tree.Path) bool { return p != nil && p.Step() == term.field }) {
				list = append(list, term)
			}
		}
		return list
	}
	for range pick(c, 1, 1, 2, 2, 3, 4) {
		q.groups = append(q.groups, terms(pick(c, 1, 1, 1, 2, 3)))
	}
	q.excluded, q.unit = terms(pick(c, 0, 0, 0, 1)), pick(c, "", "", "", "", "a", "item", "r")
	q.any = q.unit != "" && c.IntN(2) == 0
	return q
}

func (t bruteTerm) String() string {
	text := `"` + strings.Join(t.words, " ") + `"`
	if t.slop >= 0 {
		text += fmt.Sprint("~", t.slop)
	}
	return strings.TrimPrefix(t.field+":"+text, ":")
}

func (q bruteQuery) String() (text string) {
	for _, group := range q.groups {
		var either []string
		for _, term := range group {
			either = append(either, term.String())
		}
		text += "(" + strings.Join(either, " OR ") + ") "
	}
	for _, term := range q.excluded {
		text += "-" + term.String()
	}
	return text
}

func TestHitsAreThoseOfBruteForce(t *testing.T) {
	answered := 0
	eachCase(t, func(t *testing.T, c randomCase) {
		for range queriesPerSeed {
			q := c.query(t)
			var got, want []string
			for i, xml := range c.documents {
				for _, n := range q.hits(parseXML(t, xml)) {
					want = append(want, fmt.Sprintf("/%d.xml%s", i, address(n)))
				}
			}
			for _, hit := range find(t, c.env, q.String(), langs.Options{Unit: q.unit, Any: q.any}) {
				got = append(got, hit.Node.Document().File+address(hit.Node))
			}
			if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
				t.Fatalf("%v, unit %q, any %v:\ngot  %v\nwant %v\nin %q", q, q.unit, q.any, got, want, c.documents)
			}
			answered += min(len(want), 1)
		}
	})
	if all := *seeds * queriesPerSeed; answered < all/3 {
		t.Errorf("only %d of %d searches had a hit", answered, all)
	}
}

// describe lists the hits with their scores, and with their snippets if asked.
func describe(hits []langs.Hit, snippets bool) (list []string) {
	for _, hit := range hits {
		text := fmt.Sprint(hit.Node.Document().File, address(hit.Node), " ", hit.Score)
		if snippets {
			text += " " + marked(hit)
		}
		list = append(list, text)
	}
	return list
}

func TestTheRankingDependsOnNoIndexLimitMemoryOrBlock(t *testing.T) {
	weights := rulesOf(t, "[search.weights]\nname = 3\nb = 0.4\n'@k' = 1.7\n")
	eachCase(t, func(t *testing.T, c randomCase) {
		recut := storeOf(t, pick(c, 24, 70, 0), c.documents...)
		if c.IntN(3) == 0 { // It walks at first, and later builds its index.
			recut = envOf(storetest.NewLazy(t, 70), c.documents)
		}
		for range queriesPerSeed {
			q := c.query(t)
			options := langs.Options{Unit: q.unit, Any: q.any || c.IntN(6) == 0, Rank: pick(c, "", "", "", "depth"), NoIndex: true}
			c.env.Rules, c.env.Memory = pick(c, nil, weights), 0
			recut.Rules = c.env.Rules
			all := find(t, c.env, q.String(), options)
			checkOrder(t, all)
			same := func(how string, env *langs.Env, want []langs.Hit, snippets bool) {
				if got, want := describe(find(t, env, q.String(), options), snippets), describe(want, snippets); !slices.Equal(got, want) {
					t.Fatalf("%v, %+v, %s:\ngot  %q\nwant %q\nin %q", q, options, how, got, want, c.documents)
				}
			}
			options.NoIndex = false
			same("indexed", c.env, all, true)
			same("in other blocks", recut, all, false)
			c.env.Memory = 1
			same("in little memory", c.env, all, true)
			c.env.Memory, options.Limit = 0, pick(c, 1, 2, 5)
			same("limited", c.env, all[:min(len(all), options.Limit)], true)
		}
	})
}

func checkOrder(t *testing.T, hits []langs.Hit) {
	for i, hit := range hits {
		if len(hit.Marks) == 0 {
			t.Fatalf("%s has no mark in %q", address(hit.Node), hit.Snippet)
		}
		if before := hits[max(i-1, 0)]; before.Score < hit.Score || before.Score == hit.Score && before.Node.Compare(hit.Node) > 0 {
			t.Fatalf("out of order: %q", describe(hits, false))
		}
	}
}

func TestConfiningASearchOnlyFiltersIt(t *testing.T) {
	eachCase(t, func(t *testing.T, c randomCase) {
		var nodes []tree.Node
		for d, err := range c.env.Snapshot.Documents() {
			if err != nil {
				t.Fatal(err)
			}
			nodes = slices.AppendSeq(append(nodes, d.Root()), d.Root().Descendants())
		}
		for range queriesPerSeed {
			q, within := c.query(t), []tree.Node{pick(c, nodes...), pick(c, nodes...), pick(c, nodes[:4]...)}
			options := langs.Options{Unit: q.unit, Any: q.any, NoIndex: c.IntN(4) == 0}
			want := slices.DeleteFunc(find(t, c.env, q.String(), options), func(hit langs.Hit) bool {
				return !slices.ContainsFunc(within, func(n tree.Node) bool { return n.Contains(hit.Node) })
			})
			got := find(t, &langs.Env{Snapshot: c.env.Snapshot, Within: within}, q.String(), options)
			if !slices.Equal(describe(got, true), describe(want, true)) {
				t.Fatalf("%v, %+v:\ngot  %q\nwant %q", q, options, describe(got, true), describe(want, true))
			}
		}
	})
}
