package xquerylite_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
	"xmledge/langs/xquerylite/internal/eval"
)

// withCores gives scans that many workers, whatever the machine has.
func withCores(t *testing.T, cores int) {
	before := runtime.GOMAXPROCS(cores)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

// parallelQueries have the forms that workers evaluate, and some for which they only decode.
var parallelQueries = []string{
	"//«name»[«test»]", "count(//«name»[«test»])", "//row[«test»]/«steps»", "/*[«test»]//«name»[«test»]", "//*[«test»]//«name»",
	"(//«name»[«test»])[«position»]", "/*/*[«test»][«position»]", "exists(//*[«test»])",
	"//«name»[«test»]/string()", "//«name» ! count(«steps»)", "//row ! «steps»", "//row ! (name(..), «leaf»)",
	"for $x in //«name» «+$x»where «filter» return ($x, count($x/«steps»))",
	"for $x in //row let $n := count($x/*) for $y in $x/«steps» where $n > 1 return ($n, $y)",
	"declare variable $v := («text», «text»); «~$v»declare function local:f($n) { $n/«leaf» = $v }; //*[local:f(.)] ! name()",
	"for $v in («text», «text») «~$v»return count(//*[string(«leaf»[1]) != $v])",
	"string-join(//«name»/«leaf»)", "distinct-values(//«name»[«test»]/«leaf»)", "//* ! (xs:anyURI(string(@k)), node-name(), matches(., string(@k), 'q'))",
	"let $all := //row[@size = 3] return //*[@k != $all/@k]",
}

func TestWorkersAnswerAsThePlainWalk(t *testing.T) {
	withCores(t, 4)
	const queriesPerStore = 120
	compared := 0
	for seed := *firstSeed; seed < *firstSeed+max(*seeds/3, 1) && !t.Failed(); seed++ {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 4))}
		fixture, documents := storetest.New(t, []int{32, 100}[seed%2]), map[string]string{}
		for i := range 5 {
			documents[fmt.Sprintf("/docs/%d.xml", i)], documents[fmt.Sprintf("/docs/t%d.xml", i)] = storetest.RandomDocument(g.Rand), randomTable(g)
		}
		fixture.PutAll(documents)
		for i := range queriesPerStore {
			snapshot := fixture.Snapshot()
			query := g.fill(parallelQueries...)
			want, err := identities(eval.WithMaxSteps(t.Context(), 100_000), t, query, langs.Options{NoIndex: true}, envOf(snapshot))
			if snapshot.Close(); err != nil {
				continue
			}
			fixture.Store.Shrink() // Blocks that are not in the cache are decoded into borrowed memory.
			snapshot = fixture.Snapshot()
			// With the small budget, workers give up on many pieces.
			env := &langs.Env{Snapshot: snapshot, Memory: []int64{0, 0, 4000}[i%3]}
			got, err := identities(t.Context(), t, query, langs.Options{}, env)
			if snapshot.Close(); env.Memory > 0 && err != nil && strings.Contains(err.Error(), "memory") {
				continue
			}
			if compared++; got != want || err != nil {
				t.Errorf("seed %d: %s\n got %.300s (error %v)\nwant %.300s", seed, query, got, err, want)
			}
		}
		fixture.Close()
	}
	if compared < queriesPerStore/2 {
		t.Errorf("only %d queries were compared", compared)
	}
}

func TestAnErrorComesAfterTheResultsBeforeIt(t *testing.T) {
	withCores(t, 4)
	snapshot := village(t).Snapshot()
	for _, query := range []string{
		`//person[1 idiv (xs:integer(age) - 400) > -9 and xs:date(if (age = 410) then "x" else "2001-01-01") = xs:date("2001-01-01")]`,
		`for $p in //person return (string($p/name), 1 idiv (xs:integer($p/age) - 400))`,
	} {
		want, wantErr := identities(t.Context(), t, query, langs.Options{NoIndex: true}, envOf(snapshot))
		got, err := identities(t.Context(), t, query, langs.Options{}, envOf(snapshot))
		if got != want || len(want) < 1000 || err == nil || wantErr == nil || err.Error() != wantErr.Error() {
			t.Errorf("%s\n got %d bytes and %v\nwant %d bytes and %v", query, len(got), err, len(want), wantErr)
		}
	}
}

func TestWorkersRunTheWholeLoop(t *testing.T) {
	withCores(t, 4)
	text := explained(t, `//person ! string-length(name)`, langs.Options{Measure: true}, envOf(village(t).Snapshot()))
	// The scan runs once for the query, and once more for each block that a worker takes.
	if !regexp.MustCompile(`^gather .*\[rows=600 runs=1 .*\n  scan .*\[rows=600 runs=\d{3} `).MatchString(text) {
		t.Errorf("got the plan\n%s", text)
	}
}

func TestWorkersSeeTheQuerysSnapshot(t *testing.T) {
	withCores(t, 4)
	fixture := village(t)
	snapshot := fixture.Snapshot()
	fixture.PutAll(map[string]string{"/docs/people.xml": "<people/>"})
	(&testCase{query: `sum(//person[age mod 2 = 1] ! number(age))`, want: "90000"}).check(t, langs.Options{}, envOf(snapshot))
}

func TestCancellingStopsTheWorkers(t *testing.T) {
	withCores(t, 4)
	query, err := xquerylite.Language{}.Compile(`//person[age < 100 or count(preceding::*) mod 2 = 0], (1 to 4000000000000)[. < 0]`, langs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err = langs.Run(ctx, query, envOf(village(t).Snapshot()), 0, func(item langs.Item) error {
		if strings.HasPrefix(item.String(), "Name90") {
			cancel()
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDeepNestingTakesStepsInProportion(t *testing.T) {
	const depth = 3000
	snapshot := storeOf(t, 2000, map[string]string{"deep.xml": "<r>" + strings.Repeat("<a>", depth) + "x" + strings.Repeat("</a>", depth) + "</r>"})
	for query, want := range map[string]int{
		`count(//a/ancestor::a)`: depth - 1, `count(//a/ancestor-or-self::*[a])`: depth, `count(//a[.//text()])`: depth, `count(//a[.//b])`: 0,
		`count(//a[ancestor::r])`: depth, `count(//a[not(ancestor::b)])`: depth, `max(//a/count(ancestor::a))`: depth - 1, `count(//a[a/a[a]])`: depth - 3,
	} {
		got, err := identities(eval.WithMaxSteps(t.Context(), 30*depth), t, query, langs.Options{}, envOf(snapshot))
		if got != fmt.Sprint(want) || err != nil {
			t.Errorf("%s: got %s (error %v), want %d", query, got, err, want)
		}
	}
}
