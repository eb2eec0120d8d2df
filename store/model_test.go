package store_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xmledge/indexers"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// portrait describes all that a snapshot can tell, without the IDs that depend on a store's history.
func portrait(t *testing.T, s *store.Snapshot) string {
	t.Helper()
	defer s.Close()
	var lines []string
	places := map[store.BlockRef]string{}
	for d, err := range s.Documents() {
		var text strings.Builder
		if err != nil || s.WriteOriginal(&text, d.File) != nil {
			t.Fatal("cannot read a document", err)
		}
		lines = append(lines, d.File+text.String()+d.Root().XML())
		for number, entry := range d.Outline.Blocks {
			places[store.BlockRef{Document: d.ID, Block: entry.ID}] = fmt.Sprint(d.File, "#", number)
		}
	}
	for _, path := range must(s.Summary()).Paths {
		if path != nil {
			name := fmt.Sprint(path, path.Name, path.Role)
			lines = append(lines, fmt.Sprint(name, path.Count, path.Bytes, path.Repeats))
			for _, b := range must(s.PathBlocks([]*tree.Path{path}))[0] {
				lines = append(lines, fmt.Sprint(name, places[b.BlockRef], b.Count, b.Flags))
			}
		}
	}
	err := s.Terms([]store.TermRange{{}}, func(term []byte, d store.Directory) bool {
		return d.Each(func(p store.Posting) {
			lines = append(lines, fmt.Sprint(string(term), places[p.BlockRef], p.AppendPositions(nil)))
		}) == nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range must(s.BlocksWithID("e1", "e2")) {
		lines = append(lines, "id"+places[b])
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

func TestRandomChangesEndAsAFreshStore(t *testing.T) {
	random, f, model := rand.New(rand.NewPCG(5, 0)), storetest.New(t, 120), map[string]string{}
	path := func() string { return fmt.Sprintf("/%d.xml", random.IntN(6)) }
	for step := range 150 {
		switch p, action := path(), random.IntN(12); {
		case action < 4:
			model[p] = storetest.RandomDocument(random)
			f.Put(p, model[p])
		case action < 6 && model[p] != "":
			model[p] = strings.Replace(model[p], "</r>", "<item>sea</item></r>", 1)
			f.Put(p, model[p])
		case action == 6:
			f.Index(storetest.Source(p, storetest.RandomDocument(random)+"<"))
		case action == 7:
			delete(model, p)
			f.Remove(p)
		case action == 8 && model[p] != "":
			to, xml := path(), model[p]
			delete(model, p)
			model[to] = xml
			f.Write(func(w *store.Writer) error { return w.Rename(p, to, "/", nil) })
		case action == 9 && step%3 == 0:
			f.Write(func(w *store.Writer) error { return w.Compact(t.Context()) })
		case action == 10 && step%3 == 0:
			f.Write(func(w *store.Writer) error {
				return indexers.Rebuild(t.Context(), w, indexers.Options{BlockBytes: 120})
			})
		default:
			f.Write(func(w *store.Writer) error { return w.Maintain(t.Context()) })
		}
		if step%10 == 9 {
			fresh := storetest.New(t, 120)
			fresh.PutAll(model)
			if problems := f.Problems(); len(problems) > 0 || portrait(t, f.Snapshot()) != portrait(t, fresh.Snapshot()) {
				t.Fatalf("after step %d the store differs from a fresh one of %v: %q", step, slices.Sorted(maps.Keys(model)), problems)
			}
		}
	}
}

func TestValueLookUpsProposeEveryMatch(t *testing.T) {
	random, f := rand.New(rand.NewPCG(6, 0)), storetest.New(t, 80)
	for i := range 4 {
		f.Put(fmt.Sprintf("/%d.xml", i), storetest.RandomDocument(random))
	}
	s := f.Snapshot()
	for d := range s.Documents() {
		d.Root().Traverse(func(n tree.Node, path *tree.Path) bool {
			paths, value := []*tree.Path{path}, n.String()
			sets := []store.BlockSet{must(s.BlocksWithText(paths, value)), must(s.BlocksWithTextBetween(paths, value, value+"\xff"))}
			number, _ := tree.ParseNumber(value)
			sets = append(sets, must(s.BlocksWithNumberBetween(paths, number, number)))
			if path.IsID() {
				sets = append(sets, must(s.BlocksWithID(value)))
			}
			if path.Role == tree.IDRefs {
				sets = append(sets, must(s.BlocksReferringTo(strings.Fields(value)[0])))
			}
			for i, set := range sets {
				if !slices.Contains(set.Numbers(d), n.Pos().Block) {
					t.Fatalf("look-up %d misses %s = %q", i, path, value)
				}
			}
			if path.Kind == tree.Attribute && len(must(s.BlocksWithText(paths, value+"?"))) > 0 {
				t.Fatalf("%s is proposed for a value that it never has", path)
			}
			return true
		}, func(*tree.Path) {})
	}
}

func TestSnapshotKeepsItsView(t *testing.T) {
	f := storetest.New(t, 20)
	f.Put("/a.xml", "<a><b>one</b><b>two</b><b>three</b></a>")
	want, old := portrait(t, f.Snapshot()), f.Snapshot()
	f.Store.Shrink()
	f.Put("/a.xml", "<c>four</c>")
	f.Write(func(w *store.Writer) error { return w.Maintain(t.Context()) })
	if got := portrait(t, old); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestUpdatesDoNotGrowTheStore(t *testing.T) {
	random, rows := rand.New(rand.NewPCG(7, 0)), make([]string, 3000)
	change := func(i int) { rows[i] = fmt.Sprintf("<row>%x %x</row>\n", random.Uint64(), random.Uint64()) }
	for i := range rows {
		change(i)
	}
	sizeAfter := func(updates int) int64 {
		f := storetest.New(t, 8000)
		for range updates {
			change(random.IntN(len(rows)))
			f.Put("/t.xml", "<t>"+strings.Join(rows, "")+"</t>")
			f.Write(func(w *store.Writer) error { return w.Maintain(t.Context()) })
		}
		f.Close()
		return f.Store.Bytes()
	}
	if fresh, worn := sizeAfter(1), sizeAfter(200); worn > 2*fresh {
		t.Errorf("the store grew from %d bytes to %d", fresh, worn)
	}
}
