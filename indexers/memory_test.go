package indexers_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xmledge/indexers"
	"xmledge/internal/model/blockwords"
	"xmledge/internal/storetest"
	"xmledge/store"
)

// The keys of this value fill a small budget's batch many times over.
func TestHugeValuesAreIndexedWithinASmallBudget(t *testing.T) {
	random, text := rand.New(rand.NewPCG(6, 0)), []rune{}
	var want []uint32
	for number := range uint32(200_000) {
		if text = append(text, '一'+rune(random.IntN(3000))); number%9001 == 5 {
			text[number-1], text[number] = '등', '대'
			want = append(want, 2+number-1) // Two words come before the value.
		}
	}
	padding := strings.Repeat(" ", 5<<20) // So that a reader must wait for its turn.
	sources := []indexers.Source{
		storetest.Source("/text.xml", "<r a='x y'>"+string(text)+padding+"</r>"),
		storetest.Source("/broken.xml", "<r>"+padding),
		storetest.Source("/attribute.xml", "<r a='x y' b='"+string(text)+padding+"'/>"),
	}
	f := storetest.New(t, 0)
	f.Write(func(w *store.Writer) error {
		return indexers.Run(t.Context(), w, slices.Values(sources), indexers.Options{Memory: 1})
	})
	snapshot := f.Snapshot()
	postings := must(snapshot.Term("등대"))
	if len(postings) != 2 {
		t.Fatalf("got %d postings, want one for each sound document", len(postings))
	}
	for _, posting := range postings {
		var got []uint32
		for _, position := range posting.AppendPositions(nil) {
			number, _ := blockwords.ParsePosition(position)
			if must(snapshot.DocumentByID(posting.Document)).File == "/text.xml" {
				number += 2 // The text has a block to itself.
			}
			got = append(got, number)
		}
		if !slices.Equal(got, want) {
			t.Errorf("got the words %v, want %v", got, want)
		}
	}
}

func TestManyNamesComeAndGo(t *testing.T) {
	f, documents := storetest.New(t, 0), map[string]string{}
	for file := range 20 {
		var xml strings.Builder
		for name := range 100 {
			fmt.Fprintf(&xml, "<k%d_%d xmlns='urn:%d'>v</k%[1]d_%[2]d>", file, name, name%3)
		}
		documents[fmt.Sprint("/", file)] = "<r>" + xml.String() + "</r>"
	}
	f.PutAll(documents)
	for file := range 19 {
		f.Remove(fmt.Sprint("/", file))
	}
	f.Put("/again", documents["/19"])
	children := must(f.Snapshot().Summary()).Root().Children[0].Children
	if len(children) != 100 {
		t.Fatalf("got %d names, want 100", len(children))
	}
	for i, p := range children {
		if p.Name.Local != fmt.Sprint("k19_", i) || p.Name.Space != fmt.Sprint("urn:", i%3) || p.Count != 2 {
			t.Errorf("path %d is %v in %s, with %d nodes", i, p, p.Name.Space, p.Count)
		}
	}
}
