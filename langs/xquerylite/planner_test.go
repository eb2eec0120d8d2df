package xquerylite_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
	"xmledge/langs/xquerylite/internal/eval"
)

var (
	firstSeed = flag.Uint64("seed", 0, "the first seed of the random stores")
	seeds     = flag.Uint64("seeds", 10, "how many random stores to try")
)

// identities runs a query, and names each stored node by its place, so that equal twins differ.
func identities(ctx context.Context, t *testing.T, text string, options langs.Options, env *langs.Env) (string, error) {
	query, err := xquerylite.Language{}.Compile(text, options)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	if _, err := query.Explain(ctx, env); err != nil {
		t.Fatalf("explaining %s: %v", text, err)
	}
	var items []string
	err = langs.Run(ctx, query, env, 2000, func(item langs.Item) error {
		switch n, isNode := item.(tree.Node); {
		case !isNode:
			items = append(items, item.String())
		case n.Document().Stored():
			items = append(items, fmt.Sprint(n.Key()))
		default:
			items = append(items, n.XML())
		}
		return nil
	})
	return strings.Join(items, " "), err
}

// randomStore has documents mostly in tiny blocks, in several segments, some replaced or removed.
func randomStore(t *testing.T, g *generator) *storetest.Fixture {
	fixture := storetest.New(t, []int{16, 48, 150, 600, 5000}[g.IntN(5)])
	files := []int{1, 3, 5, 14}[g.IntN(4)]
	for round := range 3 {
		documents := map[string]string{}
		for i := range files {
			if name := fmt.Sprintf("/docs/%d.xml", i); round > 0 && g.IntN(3) > 0 {
				continue
			} else if g.IntN(3) == 0 {
				documents[name] = randomTable(g)
			} else {
				documents[name] = storetest.RandomDocument(g.Rand)
			}
		}
		fixture.PutAll(documents)
	}
	if files > 3 {
		fixture.Remove("/docs/2.xml")
	}
	return fixture
}

// A plan may pass over a node on which the plain walk fails, but where that has an answer the plan has the same.
func TestPlansAnswerAsThePlainWalk(t *testing.T) {
	const queriesPerStore = 250
	telling := uint64(0)
	for seed := *firstSeed; seed < *firstSeed+*seeds && !t.Failed(); seed++ {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 3))}
		fixture := randomStore(t, g)
		snapshot := fixture.Snapshot()
		for range queriesPerStore {
			query, env := g.part("query"), &langs.Env{Snapshot: snapshot}
			if g.IntN(8) == 0 {
				env.Memory = 20_000 // so that tables are given up
			}
			// A few queries nest so many loops that they are not worth waiting for.
			want, err := identities(eval.WithMaxSteps(t.Context(), 100_000), t, query, langs.Options{NoIndex: true}, &langs.Env{Snapshot: snapshot})
			if err != nil {
				continue
			}
			got, plannedErr := identities(t.Context(), t, query, langs.Options{}, env)
			if env.Memory > 0 && plannedErr != nil && strings.Contains(plannedErr.Error(), "memory") {
				continue
			}
			if got != want || plannedErr != nil {
				t.Errorf("seed %d: %s\n got %.300s (error %v)\nwant %.300s", seed, query, got, plannedErr, want)
			}
			if strings.Trim(want, "0 ") != "" && want != "false" {
				telling++
			}
		}
		fixture.Close()
	}
	if all := *seeds * queriesPerStore; !t.Failed() && telling < all/5 {
		t.Errorf("only %d of %d queries found anything", telling, all)
	}
}
