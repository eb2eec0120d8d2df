package xquerylite_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
)

// A lazy store answers its first queries without the indexes, and its later ones with them.
func TestALazyStoreAnswersAsThePlainWalk(t *testing.T) {
	var asked [2]int // without the indexes, and with them
	for seed := range uint64(6) {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 4))}
		fixture := storetest.NewLazy(t, []int{48, 150, 600}[seed%3])
		for i := range 3 {
			fixture.Put(fmt.Sprintf("/docs/%d.xml", i), []string{randomTable(g), storetest.RandomDocument(g.Rand)}[i%2])
		}
		for range 120 {
			query, snapshot := g.part("query"), fixture.Snapshot()
			want, err := identities(eval.WithMaxSteps(t.Context(), 100_000), t, query, langs.Options{NoIndex: true}, &langs.Env{Snapshot: snapshot})
			if err == nil {
				if got, err := identities(t.Context(), t, query, langs.Options{}, &langs.Env{Snapshot: snapshot}); got != want || err != nil {
					t.Fatalf("seed %d: %s\n got %.300s (error %v)\nwant %.300s", seed, query, got, err, want)
				}
			}
			if indexed, _ := snapshot.PrefersIndexes(0); indexed {
				asked[1]++
			} else {
				asked[0]++
			}
			snapshot.Close()
		}
		fixture.Close()
	}
	if min(asked[0], asked[1]) < 50 {
		t.Errorf("%d queries ran without the indexes and %d with them", asked[0], asked[1])
	}
}
