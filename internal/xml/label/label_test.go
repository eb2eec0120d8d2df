package label

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func mustParse(t *testing.T, text string) Label {
	t.Helper()
	l, err := Parse(text)
	if err != nil || l.String() != text {
		t.Fatalf("%s came back as %s (%v)", text, l, err)
	}
	return l
}

func TestBytesSortInDocumentOrder(t *testing.T) {
	var labels []Label
	for _, text := range []string{"/", "1", "1.@1", "1.@2", "1.-300", "1.-1", "1.0", "1.1", "1.1.0", "1.1:-1", "1.1:1", "1.2", "1.10", "1.256", "1.70000", "10"} {
		labels = append(labels, mustParse(t, text))
	}
	if !slices.IsSorted(labels) {
		t.Errorf("not in order: %v", labels)
	}
	if mustParse(t, "1").IsAncestorOf(mustParse(t, "10")) || mustParse(t, "1.1").IsAncestorOf(mustParse(t, "1.1:1")) {
		t.Error("a label's digits make it an ancestor")
	}
}

func TestParseRefusesOtherText(t *testing.T) {
	for _, text := range []string{"", "1.", "a", "1..2", "1:", "@", "99999999999", "/1"} {
		if l, err := Parse(text); err == nil {
			t.Errorf("%q gave %s", text, l)
		}
	}
}

func childLabels(m Map, count int) []Label {
	labels := make([]Label, count)
	for i := range labels {
		labels[i] = m.Label([]Rank{{N: 1}, {N: i + 1}})
	}
	return labels
}

func TestSplicesRelabelNothingElse(t *testing.T) {
	random, family := rand.New(rand.NewPCG(1, 1)), mustParse(t, "1").Children()
	var m Map
	before := childLabels(m, 5)
	for range 600 {
		at := 1 + random.IntN(min(len(before), 1+random.IntN(9))+1)
		removed, inserted := random.IntN(min(len(before)-at+1, 2)+1), random.IntN(3)
		var err error
		if m, err = DecodeMap(m.Splice(family, at, removed, inserted).Encode()); err != nil {
			t.Fatal(err)
		}
		after := childLabels(m, len(before)-removed+inserted)
		if !slices.Equal(after[:at-1], before[:at-1]) || !slices.Equal(after[at-1+inserted:], before[at-1+removed:]) {
			t.Fatalf("splicing at %d turned %v into %v", at, before, after)
		}
		for i, l := range after {
			if ranks, ok := m.Ranks(l); !ok || ranks[1].N != i+1 || i > 0 && after[i-1] >= l {
				t.Fatalf("%s is at %d of %v, but has the ranks %v", l, i+1, after, ranks)
			}
		}
		before = after
	}
}

func TestInsertsIntoOneGapStayShort(t *testing.T) {
	for _, rank := range []func(int) int{func(int) int { return 2 }, func(i int) int { return 2 + i }} {
		var m Map
		for i := range 2000 {
			m = m.Splice(Root.Children(), rank(i), 0, 1)
		}
		if l := m.Label([]Rank{{N: 1000}}); len(l) > 10 || len(m.Encode()) > 200 || m.Label([]Rank{{N: 2002}}).String() != "2" {
			t.Errorf("got the label %s from the map %s", l, m.Encode())
		}
	}
}
