package indexers_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"xmledge/indexers"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// nodesOf is all that a query can learn of a document, whatever its blocks. Only
// some nodes give their line and address, which take longer to work out.
func nodesOf(snapshot *store.Snapshot, path string) (facts []string) {
	for _, p := range must(snapshot.Summary()).Paths {
		facts = append(facts, fmt.Sprint(p.ID, p, p.Name, p.Name.Space, p.Role, p.Count, p.Bytes, p.Repeats))
	}
	document, sum, count := must(snapshot.Document(path)), int64(0), 0
	document.Root().Traverse(func(n tree.Node, p *tree.Path) bool {
		start, end, _ := n.Source()
		sum = ((sum*31+start)*31+end)*31 + int64(p.ID)<<8 + int64(n.Record().Flags)
		if n.Pos().Index == 0 && !found(document, n) {
			facts = append(facts, fmt.Sprint("the label of block ", n.Pos().Block, " leads elsewhere"))
		}
		if count++; count%97 == 0 {
			label, location := n.Address()
			facts = append(facts, fmt.Sprint(sum, label, location, n.Line(), n.Bytes(), len(n.String())))
		}
		return true
	}, func(*tree.Path) {})
	return append(facts, fmt.Sprint(sum, count))
}

// found reports whether a node's label leads back to it.
func found(document *tree.Document, n tree.Node) bool {
	again, ok := document.Find(n.Label())
	return ok && again.Is(n)
}

// readBothWays compares a lazy store of a source with an ordinary one. It reports whether the lazy one split it.
func readBothWays(t *testing.T, source indexers.Source) (split bool) {
	t.Helper()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	lazy, full := storetest.NewLazy(t, 4000), storetest.New(t, 4000)
	defer lazy.Close()
	defer full.Close()
	got, want := lazy.Index(source)[source.Path], full.Index(source)[source.Path]
	if !reflect.DeepEqual(got.Failure, want.Failure) || !reflect.DeepEqual(got.Warnings, want.Warnings) {
		t.Fatalf("got %v and %v, want %v and %v", got.Failure, got.Warnings, want.Failure, want.Warnings)
	}
	if want.Failure != nil {
		return false
	}
	gotNodes, wantNodes := nodesOf(lazy.Snapshot(), source.Path), nodesOf(full.Snapshot(), source.Path)
	for i := range wantNodes {
		if i == len(gotNodes) || gotNodes[i] != wantNodes[i] {
			t.Fatalf("got %v, want %v", gotNodes[min(i, len(gotNodes)-1)], wantNodes[i])
		}
	}
	if original(t, lazy.Snapshot(), source.Path) != original(t, full.Snapshot(), source.Path) {
		t.Fatal("got other bytes")
	}
	return got.Blocks != want.Blocks
}

// surprises are what a stretch may not be able to read by itself, or may be mistaken about.
var surprises = []string{
	"<fresh a='1'/>", "<entry xmlns:q='urn:new'/>", "&word;", "&mark;", "loose > text", "<![CDATA[<entry>]]>", "<!-- <mark <entry -->",
	"</day><day xmlns:p='urn:b'>", "</day><day>", "<entry>&#xD83D;&#xDE00;</entry>", "<entry><entry><entry/></entry></entry>",
	"<entry>" + strings.Repeat("long ", 120_000) + "</entry>",
}

var faults = []string{"<entry>", "</entry>", "&unknown;", "<mark n='1' n='2'/>", "a & b", "\x01", "\xff", "<z:entry/>", "</day></log><log><day>"}

func TestSplitDocumentsReadAsWholeOnes(t *testing.T) {
	const prolog = `<!DOCTYPE log [<!ELEMENT list (one*)><!ATTLIST mark kind CDATA 'buoy'><!ENTITY word "w"><!ENTITY mark "<mark/>x">]>`
	random, split := rand.New(rand.NewPCG(7, 0)), 0
	for round := range rounds(10) {
		lines := []string{"<log xmlns:p='urn:a'><day>"}
		for range 5000 {
			lines = append(lines, strings.Replace(logEntry(random), "xmlns:p=", "xmlns:p='urn:c' n=", 1))
		}
		extras := slices.Concat(surprises[:len(surprises)-random.IntN(2)], faults[round%len(faults):][:round%2])
		for _, extra := range extras {
			lines = slices.Insert(lines, len(lines)-random.IntN(2000)*random.IntN(2)-random.IntN(200), extra)
		}
		if readBothWays(t, storetest.Source("/log.xml", prolog+strings.Join(lines, "")+"</day></log>")) {
			split++
		}
	}
	if split == 0 {
		t.Error("no document was split")
	}
}

func TestSplitDocumentsMeetFaultsAndLimitsAtTheSamePlace(t *testing.T) {
	rows := strings.Repeat("<row id='1'>a calm day at the pier, with nothing to report</row>\n", 4500)
	passage := "<row>" + rows[:len(rows)/3*2] + "a passage is never cut</row>"
	for _, middle := range append(faults, passage, "<row><row><row><row/></row></row></row>", strings.Repeat("<row>&big;</row>\n", 2000)) {
		source := storetest.Source("/rows.xml", "<!DOCTYPE r [<!ENTITY big '"+strings.Repeat("x", 5000)+"'>]><r>"+rows+middle+rows[:len(rows)/9]+"</r>")
		source.Scan.Limits.Depth, source.Scan.Limits.EntityGrowth = 4, 1
		readBothWays(t, source)
	}
}

func TestLazyStoreBuildsItsIndexesOnlyWhenTheyAreMissed(t *testing.T) {
	lazy, full := storetest.NewLazy(t, 200), storetest.New(t, 200)
	for _, f := range []*storetest.Fixture{lazy, full} {
		f.Put("/rows.xml", "<r>"+strings.Repeat("<row id='a'>plain</row>", 500)+"<row id='b'>rare</row></r>")
	}
	snapshot := lazy.Snapshot()
	all, rounds := must(snapshot.BlockCount()), 0
	for ; len(must(snapshot.BlocksWithID("b"))) > 1; rounds++ {
		if used := must(snapshot.Usage()).Indexes; rounds == 100 || !slices.Equal(used, []string{"paths"}) {
			t.Fatalf("after %d look-ups in %d blocks, it has used %q", rounds, all, used)
		}
	}
	if rounds < 5 {
		t.Errorf("the indexes were built after only %d look-ups", rounds)
	}
	got, want := must(lazy.Snapshot().Term("rare")), must(full.Snapshot().Term("rare"))
	if len(got) != 1 || !slices.Equal(got[0].AppendPositions(nil), want[0].AppendPositions(nil)) {
		t.Errorf("got the postings %v, want %v", got, want)
	}
	lazy.Put("/more.xml", "<r>rare</r>")
	if got := must(lazy.Snapshot().Term("rare")); len(got) != 2 {
		t.Errorf("got %d postings after a second document, want 2", len(got))
	}
}
