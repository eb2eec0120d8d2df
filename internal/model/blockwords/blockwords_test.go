package blockwords

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"xmledge/internal/xml/tree"
)

// sample is <r><p id="one">sea<b k="x y">Side</b> <i>항</i>구</p><q>far</q></r>.
func sample() (*tree.Block, string) {
	b := tree.NewBuilder(tree.NewSummary())
	element := func(name string, content func()) {
		b.StartElement(tree.Name{Local: name})
		content()
		b.End()
	}
	element("r", func() {
		element("p", func() {
			b.Attribute(tree.Name{Local: "id"}, tree.Plain, "one")
			b.Text("sea")
			element("b", func() {
				b.Attribute(tree.Name{Local: "k"}, tree.Plain, "x y")
				b.Text("Side")
			})
			b.Text(" ")
			element("i", func() { b.Text("항") })
			b.Text("구")
		})
		element("q", func() { b.Text(strings.Repeat("far", 20)) })
	})
	doc := b.Finish().Document()
	return doc.Block(0), doc.Text(0)
}

func TestScan(t *testing.T) {
	block, text := sample()
	var got []string
	var extent []uint32
	column := new(Scanner).Scan(block, text, func(key []byte, position uint32) {
		if string(key) == ExtentKey {
			extent = append(extent, position)
			return
		}
		word, parts := ParseKey(key)
		number, size := ParsePosition(position)
		got = append(got, fmt.Sprintf("%s %d+%d in %d", word, number, parts, size))
	})
	want := []string{
		"one 0+1 in 7", "sea 1+1 in 7", "seaside 1+2 in 7", "side 2+1 in 3", "항구 3+1 in 1", "구 4+1 in 7",
		"x 5+1 in 0", "y 6+1 in 0", strings.Repeat("far", 16) + " 7+1 in 1",
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if e, err := ParseExtent(extent); err != nil || e.Words != 8 || e.Depth != 3 {
		t.Errorf("the extent is %+v, %v", e, err)
	}

	var layout Layout
	if err := layout.Load(block.Records, column); err != nil {
		t.Fatal(err)
	}
	got = nil
	for _, v := range layout.From(1) {
		r := block.Records[v.Record]
		got = append(got, fmt.Sprintf("%.4s %d-%d run %d", text[r.Start:r.End], v.First, v.End, v.Run))
	}
	want = []string{"sea 1-2 run 2", "Side 2-3 run 2", "항 3-4 run 2", "구 4-5 run 2", "x y 5-7 run 3", "farf 7-8 run 4"}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if layout.Load(block.Records, column[1:]) == nil {
		t.Error("a short column was accepted")
	}
}

func TestExtentRoundTrip(t *testing.T) {
	want := Extent{Words: 9, Depth: 2, Closes: []uint32{0, 0, 4}, Opens: []uint32{4, 9}}
	var positions []uint32
	want.encode(func(position uint32) {
		if len(positions) > 0 && position <= positions[len(positions)-1] {
			t.Errorf("%d does not ascend from %v", position, positions)
		}
		positions = append(positions, position)
	})
	if _, err := ParseExtent(positions[:4]); err == nil {
		t.Error("a short extent was accepted")
	}
	if got, err := ParseExtent(positions); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}
