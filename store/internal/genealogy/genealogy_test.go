package genealogy_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/store/internal/genealogy"
)

func sample(t testing.TB) *tree.Document {
	f := storetest.New(t, 60)
	random := rand.New(rand.NewPCG(8, 8))
	f.Put("/b.xml", storetest.RandomDocument(random))
	d, err := f.Snapshot().Document("/b.xml")
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// What decodes must stay inside its block, and come back the same from another encoding.
func FuzzBlock(f *testing.F) {
	d := sample(f)
	var encoder genealogy.Encoder
	for number := range d.Outline.Blocks {
		f.Add(encoder.Append(nil, d.Block(int32(number))))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		b, err := genealogy.Decode(data, d.Summary, newRecords)
		if err != nil {
			return
		}
		for i, r := range b.Records {
			if int(r.Parent) >= i || r.Next >= 0 && (int(r.Next) <= i || int(r.Next) > len(b.Records)) || r.Next >= 0 && r.Start > r.End || r.End > b.TextLen {
				t.Fatalf("record %d of %d is %+v", i, len(b.Records), r)
			}
		}
		again, err := genealogy.Decode(encoder.Append(nil, b), d.Summary, newRecords)
		sameShape := func(a, b tree.Record) bool { return a.Path == b.Path && a.Parent == b.Parent && a.Next == b.Next }
		if err == nil && !slices.EqualFunc(again.Records, b.Records, sameShape) {
			t.Fatalf("got %+v, want %+v", again.Records, b.Records)
		}
	})
}

func FuzzOutline(f *testing.F) {
	f.Add(genealogy.EncodeOutline(sample(f).Outline))
	f.Fuzz(func(t *testing.T, data []byte) {
		outline, err := genealogy.DecodeOutline(data)
		if err != nil {
			return
		}
		if again, err := genealogy.DecodeOutline(genealogy.EncodeOutline(outline)); err != nil || !reflect.DeepEqual(again, outline) {
			t.Fatalf("got %+v (%v), want %+v", again, err, outline)
		}
	})
}

func newRecords(count int) []tree.Record { return make([]tree.Record, count) }
