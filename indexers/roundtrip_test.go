package indexers_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func original(t *testing.T, snapshot *store.Snapshot, path string) string {
	t.Helper()
	var out strings.Builder
	if err := snapshot.WriteOriginal(&out, path); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func allNodes(root tree.Node) (nodes []tree.Node) {
	root.Traverse(func(n tree.Node, path *tree.Path) bool {
		if path.Kind != tree.Namespace {
			nodes = append(nodes, n)
		}
		return true
	}, func(*tree.Path) {})
	return nodes
}

func describe(n tree.Node) string {
	l, location := n.Address()
	labelOf := func(n tree.Node, ok bool) string {
		if !ok {
			return "-"
		}
		return n.Label().String()
	}
	return fmt.Sprintf("%s %s %v %q bytes=%d up=%s first=%s last=%s before=%s after=%s children=%d %s", l, location, n.Name(), n.String(), n.Bytes(),
		labelOf(n.Parent()), labelOf(n.FirstChild()), labelOf(n.LastChild()), labelOf(n.PreviousSibling()), labelOf(n.NextSibling()),
		len(slices.Collect(n.Children())), n.XML())
}

// agree compares a stored document with the same text parsed into one block in memory.
func agree(t *testing.T, snapshot *store.Snapshot, path, xml string) {
	t.Helper()
	if got := original(t, snapshot, path); got != xml {
		t.Fatalf("got the bytes %q, want %q", got, xml)
	}
	document := must(snapshot.Document(path))
	stored, plain := allNodes(document.Root()), allNodes(must(tree.Parse(strings.NewReader(xml), xmlscan.Options{})))
	if len(stored) != len(plain) {
		t.Fatalf("got %d nodes, want %d, in %s", len(stored), len(plain), xml)
	}
	for i, n := range stored {
		if got, want := describe(n), describe(plain[i]); got != want {
			t.Fatalf("got  %s\nwant %s\nin %s", got, want, xml)
		}
		if got, want := n.Record().Flags&(tree.Mixed|tree.Blank), plain[i].Record().Flags; got != want {
			t.Fatalf("%s has flags %b, want %b, in %s", n.Label(), got, want, xml)
		}
		if found, ok := document.Find(n.Label()); !ok || !found.Is(n) {
			t.Fatalf("the label %s does not find its node in %s", n.Label(), xml)
		}
		checkSource(t, n, xml)
	}
}

func checkSource(t *testing.T, n tree.Node, xml string) {
	t.Helper()
	start, end, own := n.Source()
	if line := 1 + int64(strings.Count(xml[:start], "\n")); n.Line() != line {
		t.Fatalf("%s is on line %d, want %d, in %q", n.Label(), n.Line(), line, xml)
	}
	source, name := xml[start:end], n.Name().String()
	ok := map[tree.Kind]bool{
		tree.DocumentNode: source == xml,
		tree.Element:      strings.HasPrefix(source, "<"+name) && (strings.HasSuffix(source, "/>") || strings.HasSuffix(strings.TrimRight(source, " >"), "</"+name)),
		tree.Attribute:    strings.HasPrefix(source, name) && strings.TrimRight(source, `"'`) != source,
		tree.Text:         source == n.String() || strings.ContainsAny(source, "&<\r"),
		tree.Comment:      source == "<!--"+n.String()+"-->",
		tree.Instruction:  strings.HasPrefix(source, "<?"+name) && strings.HasSuffix(source, "?>"),
	}[n.Kind()]
	var written strings.Builder
	if err := n.Document().WriteSource(&written, start, end); err != nil || own && !ok || written.String() != source {
		t.Fatalf("the %s %s has the source %q, written as %q (%v), in %q", n.Kind(), n.Label(), source, written.String(), err, xml)
	}
}

func TestStoredDocumentsEqualPlainTrees(t *testing.T) {
	for seed, blockBytes := range []int{2, 16, 50, 200, 1000, 0} {
		random, f := rand.New(rand.NewPCG(1, uint64(seed))), storetest.New(t, blockBytes)
		documents := map[string]string{}
		for i := range 25 {
			documents[fmt.Sprintf("/%d.xml", i)] = storetest.RandomDocument(random)
		}
		f.PutAll(documents)
		snapshot := f.Snapshot()
		for path, xml := range documents {
			agree(t, snapshot, path, xml)
		}
	}
}

func TestLabelsAloneGiveRelations(t *testing.T) {
	random, f := rand.New(rand.NewPCG(2, 0)), storetest.New(t, 40)
	for range 10 {
		f.Put("/a.xml", storetest.RandomDocument(random))
		nodes := allNodes(must(f.Snapshot().Document("/a.xml")).Root())
		for range 3000 {
			a, b := nodes[random.IntN(len(nodes))], nodes[random.IntN(len(nodes))]
			la, lb := a.Label(), b.Label()
			parentA, hasA := a.Parent()
			parentB, hasB := b.Parent()
			siblings := hasA && hasB && parentA.Is(parentB) && !a.Is(b) && !a.Kind().InTag() && !b.Kind().InTag()
			above, hasAbove := lb.Parent()
			if strings.Compare(string(la), string(lb)) != a.Compare(b) || la.IsAncestorOf(lb) != (a.Contains(b) && !a.Is(b)) ||
				la.IsSiblingOf(lb) != siblings || (hasAbove && above == la) != (hasB && parentB.Is(a)) {
				t.Fatalf("the labels %s and %s disagree with their nodes", la, lb)
			}
		}
	}
}

// Documents longer than the cutter's lookahead are carved while they are still being read.
func TestLongDocuments(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	var xml strings.Builder
	xml.WriteString("<log>\n")
	for xml.Len() < 1<<20 {
		xml.WriteString("<day>")
		for range random.IntN(300) {
			fmt.Fprintf(&xml, "<entry n='%d'>%s &amp;<b>x</b></entry>\r\n", random.Int(), strings.Repeat("word ", random.IntN(400)))
		}
		xml.WriteString([]string{"</day>", "tail</day>"}[random.IntN(2)])
	}
	xml.WriteString("</log>")
	f := storetest.New(t, 4000)
	f.Put("/log.xml", xml.String())
	snapshot := f.Snapshot()
	stored := allNodes(must(snapshot.Document("/log.xml")).Root())
	plain := allNodes(must(tree.Parse(strings.NewReader(xml.String()), xmlscan.Options{})))
	if len(stored) != len(plain) || original(t, snapshot, "/log.xml") != xml.String() {
		t.Fatalf("got %d nodes, want %d, or other bytes", len(stored), len(plain))
	}
	for i, n := range stored {
		if n.Record().Flags&tree.Mixed != 0 && n.End().Block != n.Pos().Block {
			t.Fatalf("the passage %s is cut", n.Label())
		}
		if i%17 == 0 || n.Path().Depth < 3 {
			if got, want := describe(n), describe(plain[i]); got != want {
				t.Fatalf("got  %.200s\nwant %.200s", got, want)
			}
			checkSource(t, n, xml.String())
		}
	}
}
