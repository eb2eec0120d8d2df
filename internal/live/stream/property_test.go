//go:build unix

package stream

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"xmledge/internal/storetest"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
	"xmledge/store"
)

var seeds = flag.Int("seeds", 8, "how many sets of random documents to ask")

const queriesPerSeed = 60

var streamCall = regexp.MustCompile(`stream\("(\w)"\)`)

// storedAnswer asks the store by a plain walk.
func storedAnswer(t *testing.T, snapshot *store.Snapshot, text string) (results []string, err error) {
	query, err := xquerylite.Language{}.Compile(streamCall.ReplaceAllString(text, `collection("/$1/*")`), langs.Options{NoIndex: true})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	err = langs.Run(t.Context(), query, &langs.Env{Snapshot: snapshot}, 0, func(item langs.Item) error {
		results = append(results, textOf(item))
		return nil
	})
	return results, err
}

// A drip is a source that is written a few bytes at a time.
type drip struct {
	pipe *pipe
	rest string
}

// interleave writes a random piece to a random pipe whenever all are idle. No time passes, so nothing is guessed.
func (r *trial) interleave(g generator, drips []*drip) {
	longest := 1 << (2 + g.IntN(9))
	r.options.Finite = true
	r.options.Pause = func(_ time.Time, idle bool) (time.Time, error) {
		if idle && len(drips) > 0 {
			i := g.IntN(len(drips))
			d, n := drips[i], min(1+g.IntN(longest), len(drips[i].rest))
			d.pipe.write(d.rest[:n])
			if d.rest = d.rest[n:]; d.rest == "" {
				drips = slices.Delete(drips, i, i+1)
				d.pipe.close()
			}
		}
		return time.Time{}, nil
	}
}

func TestStreamedAnswerIsTheStoredAnswer(t *testing.T) {
	asked, windowed, found := 0, 0, 0
	for seed := range uint64(*seeds) {
		g := generator{rand.New(rand.NewPCG(seed, 8))}
		stored, feeds := map[string]string{"/t.xml": g.element("r", 3)}, map[string]string{}
		for _, source := range []string{"x", "y", "z"} {
			for i, document := range g.documents() {
				stored[fmt.Sprintf("/%s/%d.xml", source, i)] = document
				feeds[source] += document + g.pick("", "\n")
			}
		}
		fixture := storetest.New(t, 0)
		fixture.PutAll(stored)
		snapshot := fixture.Snapshot()
		for i := range queriesPerSeed {
			text, ordered := g.query()
			want, err := storedAnswer(t, snapshot, text)
			// An error, such as that of comparing a word with a number, may be passed over by a join.
			for err != nil || len(want) == 0 && g.IntN(8) > 0 {
				text, ordered = g.query()
				want, err = storedAnswer(t, snapshot, text)
			}
			t.Run(fmt.Sprint(seed, "-", i), func(t *testing.T) {
				r := newTrial(t, text)
				r.snapshot = snapshot
				r.feed(generator{rand.New(rand.NewPCG(seed, uint64(i)))}, text, feeds)
				if err = r.run(); !ordered || r.job.Query.NeedsEnd("x") == nil {
					slices.Sort(r.results)
					slices.Sort(want)
				}
				if err != nil || len(r.faults) > 0 || !slices.Equal(r.results, want) {
					t.Fatalf("%s\ngot  %.600q\nwant %.600q\nerror %v, faults %.300q\nfrom %.2000q", text, fmt.Sprint(r.results), fmt.Sprint(want), err, r.faults, feeds)
				}
				if asked++; len(r.job.Query.Whole()) == 0 {
					windowed, found = windowed+1, found+min(len(want), 1)
				}
			})
		}
		fixture.Close()
	}
	t.Logf("%d queries, %d of them window by window, and %d of those with results", asked, windowed, found)
	if all := *seeds * queriesPerSeed; windowed < all*2/3 || found < all/2 {
		t.Error("too few queries were answered window by window, with results")
	}
}

// feed gives the query's sources through pipes, but those that it reads whole through files.
func (r *trial) feed(g generator, query string, feeds map[string]string) {
	var drips []*drip
	for _, source := range []string{"x", "y", "z"} {
		switch {
		case !strings.Contains(query, `stream("`+source):
		case slices.Contains(r.job.Query.Whole(), source) || g.IntN(5) == 0:
			r.file(source, feeds[source])
		default:
			drips = append(drips, &drip{r.pipe(source), feeds[source]})
		}
	}
	r.interleave(g, drips)
}
