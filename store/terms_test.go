package store_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/store"
)

// manyWords stores documents whose words fill many rows of several segments, and counts each word.
func manyWords(t *testing.T, random *rand.Rand) (*store.Snapshot, map[string]int) {
	f, counts := storetest.New(t, 0), map[string]int{}
	for document := range 3 {
		var text strings.Builder
		for range 8000 {
			word := fmt.Sprint("w", random.IntN(50_000), strings.Repeat("x", random.IntN(2)*random.IntN(9)))
			counts[word]++
			fmt.Fprintf(&text, "<w>%s</w>", word)
		}
		f.Put(fmt.Sprint("/", document), "<r>"+text.String()+"</r>")
	}
	return f.Snapshot(), counts
}

func TestCachedRowsGiveTheSamePostings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	snapshot, counts := manyWords(t, random)
	for range 3000 {
		word, got := fmt.Sprint("w", random.IntN(52_000)), 0
		for _, posting := range must(snapshot.Term(word)) {
			got += posting.Count
		}
		if got != counts[word] {
			t.Fatalf("%s occurs %d times, not %d", word, counts[word], got)
		}
	}
}

// The first two searches run through the index, and the rest through its vocabulary.
func TestTermsHoldingAPart(t *testing.T) {
	snapshot, counts := manyWords(t, rand.New(rand.NewPCG(2, 2)))
	const long = 13
	for _, part := range []string{"123", "w9", "123", "w", "99x", "x", "xw", "x\x00w", "absent", ""} {
		got, want := 0, 0
		for word, count := range counts {
			if word >= "w2" && (strings.Contains(word, part) || len(word) >= long) {
				want += count
			}
		}
		err := snapshot.TermsHolding([]store.TermRange{{From: "w2"}}, part, long, func() {}, func(d store.Directory) error {
			return d.Each(func(p store.Posting) { got += p.Count })
		})
		if err != nil || got != want {
			t.Errorf("%q: got %d occurrences and %v, want %d", part, got, err, want)
		}
	}
}
