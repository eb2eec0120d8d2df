package keyword

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/langs"
	"xmledge/store"
)

// A journal is generated articles whose words follow Zipf's law, as those of real text do.
// The word of rank n is "wn".
type journal struct {
	*storetest.Fixture
	random *rand.Rand
	ranks  *rand.Zipf
}

func newJournal(t testing.TB, blockBytes, issues, articles int) *journal {
	random := rand.New(rand.NewPCG(2003, 1))
	j := &journal{storetest.New(t, blockBytes), random, rand.NewZipf(random, 1.1, 2, 200_000)}
	documents := map[string]string{}
	for issue := range issues {
		var xml strings.Builder
		for range articles {
			xml.WriteString("<article><title>" + j.words(8) + "</title>")
			for range 4 {
				fmt.Fprintf(&xml, "<section><p>%s</p><p>%s</p><p>%s</p></section>", j.words(10), j.words(30), j.words(60))
			}
			xml.WriteString("</article>")
		}
		documents[fmt.Sprintf("/%d.xml", issue)] = "<issue>" + xml.String() + "</issue>"
	}
	j.PutAll(documents)
	return j
}

func (j *journal) words(count int) string {
	list := make([]string, count)
	for i := range list {
		list[i] = fmt.Sprint("w", j.ranks.Uint64())
	}
	return strings.Join(list, " ")
}

// search runs a query in a snapshot of its own, and returns its hits and what it read.
func (j *journal) search(t testing.TB, q *query) (hits []string, usage store.Usage) {
	snapshot, err := j.Store.Snapshot()
	if err != nil {
		t.Fatal(err)
	}
	defer snapshot.Close()
	err = langs.Run(t.Context(), q, &langs.Env{Snapshot: snapshot}, q.Limit, func(item langs.Item) error {
		hit := item.(langs.Hit)
		hits = append(hits, fmt.Sprint(hit.Node.Document().File, hit.Node.Pos(), hit.Score))
		return nil
	})
	if err == nil {
		usage, err = snapshot.Usage()
	}
	if err != nil {
		t.Fatal(err)
	}
	return hits, usage
}

func TestFewBlocksAreRead(t *testing.T) {
	j := newJournal(t, 512, 4, 40)
	j.Put("/rare.xml", "<issue><title>beacon</title>"+strings.Repeat("<p>w0 w1 "+j.words(200)+"</p>", 100)+"</issue>")
	// Common words alone stop early once short elements have set a score that longer ones cannot reach.
	j.Put("/headings.xml", "<issue>"+strings.Repeat("<h>w0</h><h>w5 w6</h>", 3)+"</issue>")
	for _, text := range []string{"beacon w0 w1", `beacon "w0 w1"`, "beacon p:w0", "beacon w1*", "beacon -title:w0", "w0", "w5 w6"} {
		hits, usage := j.search(t, &query{text: text, Options: langs.Options{Limit: 3}})
		if len(hits) == 0 || usage.BlocksRead > usage.BlocksTotal/20 {
			t.Errorf("%s: %d hits from %d of %d blocks", text, len(hits), usage.BlocksRead, usage.BlocksTotal)
		}
	}
}

// Random documents are too small to have elements past rank.DetailLimit.
func TestLargeElementsRankAlikeEveryWay(t *testing.T) {
	cut, whole := newJournal(t, 1024, 3, 20), newJournal(t, 1<<20, 3, 20)
	scores := func(hits []string) (list []string) {
		for _, hit := range hits {
			list = append(list, hit[strings.LastIndexByte(hit, ' '):])
		}
		return list
	}
	for _, text := range []string{`w300 w301 w302 "w0 w1"`, "w400 w401 title:w0", "w200 w201 w202 w3*", `"w1 w0"~3 w500`} {
		for _, unit := range []string{"", "issue"} {
			all, _ := cut.search(t, &query{text: text, Options: langs.Options{Unit: unit, NoIndex: true}, unpartitioned: true})
			best, _ := cut.search(t, &query{text: text, Options: langs.Options{Unit: unit, Limit: 2}})
			uncut, _ := whole.search(t, &query{text: text, Options: langs.Options{Unit: unit}})
			if len(all) == 0 || !slices.Equal(best, all[:min(2, len(all))]) || !slices.Equal(scores(uncut), scores(all)) {
				t.Errorf("%s in %q:\nall   %v\nbest  %v\nuncut %v", text, unit, all, best, uncut)
			}
		}
	}
}

// BenchmarkPartitioning repeats the experiment of the PIX paper: searches of 2 to 8 words, on
// the same index with and without its partitions. An operation is ten searches, each of words
// from rank 10 to 10,000. The first two ways return every hit, and must agree.
func BenchmarkPartitioning(b *testing.B) {
	j := newJournal(b, 0, 60, 200)
	defer j.Close()
	for words := 2; words <= 8; words++ {
		texts := j.searches(10, words)
		for _, text := range texts {
			want, _ := j.search(b, &query{text: text, unpartitioned: true})
			if got, _ := j.search(b, &query{text: text}); !slices.Equal(got, want) {
				b.Fatalf("%s: the partitioned search gives other hits", text)
			}
		}
		b.Run(fmt.Sprintf("words=%d/unpartitioned", words), j.timed(texts, query{unpartitioned: true}))
		b.Run(fmt.Sprintf("words=%d/partitioned", words), j.timed(texts, query{}))
		b.Run(fmt.Sprintf("words=%d/top10", words), j.timed(texts, query{Options: langs.Options{Limit: 10}}))
	}
}

// searches draws each word's rank evenly on a logarithmic scale.
func (j *journal) searches(count, words int) []string {
	texts := make([]string, count)
	for i := range texts {
		for range words {
			low := 10 << j.random.IntN(10)
			texts[i] += fmt.Sprint(" w", low+j.random.IntN(low))
		}
	}
	return texts
}

func (j *journal) timed(texts []string, q query) func(*testing.B) {
	return func(b *testing.B) {
		hits, blocks := 0, 0
		for b.Loop() {
			for _, q.text = range texts {
				found, usage := j.search(b, &q)
				hits, blocks = hits+len(found), blocks+usage.BlocksRead
			}
		}
		b.ReportMetric(float64(hits)/float64(b.N), "hits/op")
		b.ReportMetric(float64(blocks)/float64(b.N), "blocks/op")
	}
}
