package views

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/langs"
	"xmledge/store"
)

// change adds, replaces, removes or renames a document.
func (f *fixture) change(random *rand.Rand) {
	file := func() string { return storetest.GraphFiles[random.IntN(len(storetest.GraphFiles))] }
	switch random.IntN(6) {
	case 0:
		f.Remove(file())
	case 1:
		f.Write(func(w *store.Writer) error { return w.Rename(file(), file(), "", nil) })
	default:
		f.Put(file(), storetest.RandomGraph(random))
	}
}

const keyAcrossFiles = "[[key]]\nfrom = '//c/@ref'\nto = '//b'\nby = '@id'\nacross_files = true\n"

// graphFixture has random documents, and for odd seeds a key across them.
func graphFixture(t *testing.T, seed uint64) (*fixture, *rand.Rand) {
	f, random := newFixture(t, []int{0, 24, 100}[seed%3]), rand.New(rand.NewPCG(seed, 7))
	if seed%2 == 1 {
		f.configure(f.Settings.File, keyAcrossFiles)
	}
	for _, file := range storetest.GraphFiles[:3] {
		f.Put(file, storetest.RandomGraph(random))
	}
	return f, random
}

// partOf returns a connected part of a body, with its paths written another way.
func partOf(random *rand.Rand, body []storetest.Conjunct) (part []storetest.Conjunct) {
	first := random.IntN(len(body))
	inside := map[int]bool{body[first].From: true}
	for i, c := range body[first:] {
		if inside[c.From] && (i == 0 || random.IntN(2) == 0) {
			c.Path, inside[c.To] = c.Same, true
			part = append(part, c)
		}
	}
	return part
}

func TestViewsNeverChangeAnAnswer(t *testing.T) {
	var asked, rewritten, withRows, several int
	for seed := range uint64(12) {
		f, random := graphFixture(t, seed)
		var queries []string
		for i := range 3 {
			body := storetest.RandomConjuncts(random, 1+random.IntN(3))
			queries = append(queries, storetest.PathQuery(random, body), storetest.PathQuery(random, body))
			for j := range 2 {
				f.add(pathView(fmt.Sprint("v", 2*i+j), storetest.PathQuery(random, partOf(random, body))))
			}
		}
		queries = append(queries, storetest.PathQuery(random, storetest.RandomConjuncts(random, 2)))
		compare := func(text string) (answer string, used map[string]bool) {
			answer, used = f.ask("regpath", text, false)
			if want, _ := f.ask("regpath", text, true); answer != want {
				t.Fatalf("seed %d: %s, with the views %v\ngot  %s\nwant %s", seed, text, used, answer, want)
			}
			return answer, used
		}
		for range 5 {
			for _, text := range queries {
				answer, used := compare(text)
				asked, rewritten, several = asked+1, rewritten+min(len(used), 1), several+min(len(used)/2, 1)
				withRows += min(len(answer), len(used), 1)
			}
			for range 1 + random.IntN(2) {
				f.change(random)
			}
			compare(queries[0]) // while the views are behind
			f.update()
		}
		f.Close()
	}
	t.Logf("of %d queries, %d were rewritten: %d of those had rows, and %d used several views", asked, rewritten, withRows, several)
	if rewritten < asked/2 || withRows < asked/3 || several < asked/20 {
		t.Error("too few were rewritten")
	}
}

func TestXQueryPathsUseEquivalentViews(t *testing.T) {
	equivalents := map[string]string{"//b": "_*.b", "//a/c": "a.c", "//b//c": "b._*.c", "//c/@k": "c.@k", "//a/*/b": "a.(_|c).b"}
	// No view is quite these, unless the documents happen to make it so.
	others := []string{"//b[c]", "/a/b", "//c", "count(//b)", "//b[1]", "//a/c[@k = 'x']", "//b/@ref=>*", "for $b in //b return $b/c"}
	used := 0
	for seed := range uint64(8) {
		f, random := graphFixture(t, seed)
		for i, path := range slices.Sorted(maps.Keys(equivalents)) {
			f.add(pathView(fmt.Sprint("v", i), "v(y) :- x ("+equivalents[path]+") y"))
		}
		f.add(pathView("tested", `v(y) :- x (c."x") y`))
		f.add(pathView("referred", `v(y) :- x (@ref.c) y`))
		for round := range 6 {
			for _, text := range slices.AppendSeq(others, maps.Keys(equivalents)) {
				got, views := f.ask("xquery", text, false)
				if want, _ := f.ask("xquery", text, true); got != want {
					t.Fatalf("seed %d: %s, with the views %v\ngot  %s\nwant %s", seed, text, views, got, want)
				}
				if equivalents[text] != "" && round%2 == 0 {
					used += len(views)
				}
			}
			if f.change(random); round%2 == 1 {
				f.update()
			}
		}
		f.Close()
	}
	if all := 8 * 3 * len(equivalents); used < all/2 {
		t.Errorf("only %d of %d paths used a view", used, all)
	}
}

func TestUpkeepEqualsMakingAfresh(t *testing.T) {
	definitions := []store.ViewDefinition{
		table("", "//*[@ref]", "name=name()", "to=@ref=>*/concat(document-uri(root()), name(), .)", "far=count(@ref=>*/@ref=>*)"),
		table("", "//b", "n=count(doc('1.xml')//c)"),
		table("", "/*", "all=count(collection()//b)", "hits=count(search('x'))"),
		pathView("", "v(x, y) :- x ((@ref._)+) y, y (_*.c) z"),
	}
	for seed := range uint64(8) {
		f, random := graphFixture(t, seed)
		for i, d := range definitions {
			d.Name = fmt.Sprint("kept", i)
			f.add(d)
		}
		for range 8 {
			for range 1 + random.IntN(3) {
				f.change(random)
			}
			f.update()
			for i, d := range definitions {
				d.Name = "fresh"
				f.add(d)
				fresh, want, err := f.read("fresh")
				f.must(err)
				if kept := f.expect(fmt.Sprint("kept", i), want); !slices.Equal(kept.Failed, fresh.Failed) || t.Failed() {
					t.Fatalf("seed %d: %s: failed on %v, want %v", seed, strings.Join(d.Expressions, " "), kept.Failed, fresh.Failed)
				}
			}
		}
		f.Close()
	}
}

func TestBroadViewDoesNotMakeASelectiveQueryReadMore(t *testing.T) {
	f := newFixture(t, 64)
	f.Put("/d/a.xml", "<r>"+strings.Repeat("<c><name>common</name></c>", 500)+"<c><name>rare</name></c></r>")
	f.add(pathView("all", "v(c) :- x (c) c"))
	env, used := *f.Env, ""
	env.Snapshot, env.UsedView = f.Snapshot(), func(name string) { used = name }
	defer env.Snapshot.Close()
	query, err := env.Registry.Compile("regpath", `q(c) :- x (c) c, c (name."rare") n`, langs.Options{})
	f.must(err)
	rows, err := collect(func(emit func(langs.Item) error) error { return langs.Run(t.Context(), query, &env, 0, emit) })
	usage, _ := env.Snapshot.Usage()
	if rows != "/d/a.xml/r[1]/c[501]" || err != nil || used != "all" || usage.BlocksRead*10 > usage.BlocksTotal {
		t.Errorf("got %s, %v, from the view %q and %+v", rows, err, used, usage)
	}
}
