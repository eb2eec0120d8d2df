package keyword

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

func TestHits(t *testing.T) {
	long := strings.Repeat("abcdefghij", 6)
	for _, c := range []struct {
		xml, text, want string
		options         langs.Options
	}{
		{xml: `<r><a><x>sea</x><x>light</x></a><b>sea light</b></r>`, text: "sea & light", want: "r/a r/b"},
		{xml: `<r><a>sea</a><b>light</b></r>`, text: "sea AND light", want: "r"},
		{xml: `<r><sea>x</sea><!-- sea --><?sea sea?></r>`, text: "sea"},
		{xml: `<r><p>sea salt</p><p>sea</p></r>`, text: "sea NOT salt", want: "r/p[2]"},
		{xml: `<r><p>sea <b>salt</b></p></r>`, text: "sea -salt"},
		{xml: `<r><p>a 1 2 b</p><p>b 1 a</p><p>a 1 2 3 b</p></r>`, text: `"a b"~2`, want: "r/p r/p[2]"},
		{xml: `<r><a>salt</a><b>marsh</b></r>`, text: `"salt marsh"`},
		{xml: `<r><p>a <i k="v">salt</i> marsh</p></r>`, text: `"a salt marsh"`, want: "r/p"},
		{xml: `<r><p>light<b>house</b></p></r>`, text: "house", want: "r/p/b"},
		{xml: `<r><p><b>등</b>대를</p><p>등 대</p></r>`, text: "등대", want: "r/p"},
		{xml: `<r><p>東京都</p><p>京東</p><p>ｶﾞｲﾄﾞ</p></r>`, text: "東京 | ガイ", want: "r/p r/p[3]"},
		{xml: `<r><p>ประภาคารสูง</p></r>`, text: "ภาคาร", want: "r/p"},
		{xml: `<r><p>see https://a.example/x at 10:30</p><p>30 10</p></r>`, text: `https://a.example/x 10:30 ) "`, want: "r/p"},
		{xml: `<r xmlns:d="u"><d:Title>sea</d:Title><p xml:lang="sea"/></r>`, text: "TITLE:sea d:title:sea", want: "r/Title"},
		{xml: `<r><t>sea</t><p xml:lang="sea"/></r>`, text: "@xml:lang:sea", want: "r/p"},
		{xml: `<r><p>harbor</p><p>arbour</p><p>harbours</p><p>arbor</p></r>`, text: "harbour~", want: "r/p r/p[2] r/p[3]"},
		{xml: `<r><p>` + long + `x</p><p>` + long + `y</p></r>`, text: long + "y", want: "r/p[2]"},
		{xml: `<r><p>` + long + `x</p><p>` + long[:50] + `</p></r>`, text: long + "*", want: "r/p"},
		{xml: `<r><p>hoped</p><p>hop</p><p>hopes</p></r>`, text: "hoping", want: "r/p r/p[3]", options: langs.Options{Stem: "english"}},
		{xml: `<r><p>Häuser</p><p>Hausen</p><p>Haut</p></r>`, text: "Haus", want: "r/p r/p[2]", options: langs.Options{Stem: "de"}},
		{xml: `<r><p>organización</p><p>orgánulo</p><p>organizaciones</p></r>`, text: "organizacion", want: "r/p r/p[3]", options: langs.Options{Stem: "es"}},
		{xml: `<r><p>mangées</p><p>mangue</p><p>mangèrent</p></r>`, text: "manger", want: "r/p r/p[3]", options: langs.Options{Stem: "fr"}},
		{xml: `<r><p>organizações</p></r>`, text: "organização", want: "r/p", options: langs.Options{Stem: "pt"}},
		{xml: `<r><p>gözlük</p></r>`, text: "gözlüğü", want: "r/p", options: langs.Options{Stem: "tr"}},
		{xml: `<r><s><t>a</t><t>a</t></s><s>b</s></r>`, text: "a", want: "r/s", options: langs.Options{Unit: "S"}},
		{xml: `<r><s><t>a</t></s><s><t>b</t></s><s>c</s></r>`, text: "a b", want: "r/s r/s[2]", options: langs.Options{Any: true}},
		{xml: `<r><s><t>a</t></s><s><t>b</t>c</s></r>`, text: "a b -c", want: "r/s", options: langs.Options{Any: true}},
	} {
		for _, blockBytes := range []int{0, 8} {
			env := storeOf(t, blockBytes, c.xml)
			for _, c.options.NoIndex = range []bool{false, true} {
				hits := find(t, env, c.text, c.options)
				slices.SortFunc(hits, func(a, b langs.Hit) int { return a.Node.Compare(b.Node) })
				if got := paths(hits); got != c.want {
					t.Errorf("%s in %s with %+v: got %q, want %q", c.text, c.xml, c.options, got, c.want)
				}
			}
		}
	}
}

func TestSnippets(t *testing.T) {
	filler := strings.Repeat("lorem ipsum ", 1000)
	for _, c := range []struct{ xml, text, want string }{
		{"<p>The\n   Café  opens</p>", "cafe", "The [Café] opens"},
		{`<p>the light<b>house</b> keeper</p>`, `"lighthouse keeper"`, "the [lighthouse] [keeper]"},
		{`<p>바다에서 등대를 보았다</p>`, "등대", "바다에서 [등대]를 보았다"},
		{"<pump id='7' state='too hot'>\n <n>north</n>\n <at>dock</at>\n</pump>", "hot north", `state="too [hot]" · [north] · dock`},
		{`<p>sea salt</p>`, `sea "sea salt" sa*`, "[sea salt]"},
		{"<p>" + filler + "sea " + filler + "</p>", "sea", "…" + filler[6:84] + "[sea] " + filler[:155] + "…"},
		{"<p>sea " + filler + "salt</p>", "salt sea", "[sea] " + filler[:113] + " … " + filler[6:120] + "[salt]"},
	} {
		if hits := find(t, storeOf(t, 0, c.xml), c.text, langs.Options{}); len(hits) != 1 || marked(hits[0]) != c.want {
			t.Errorf("%s: got %q, want %q", c.text, describe(hits, true), c.want)
		}
	}
}

func TestNotices(t *testing.T) {
	env := storeOf(t, 0, `<r><entry>harbour harbours harbours lighthouse</entry></r>`)
	for _, c := range []struct{ text, unit, want string }{
		{text: "harbour -nothing"},
		{text: "Harbourz harbourz", want: `"Harbourz" occurs nowhere: did you mean "harbours" or "harbour"?`},
		{text: "lihgthuose", want: `"lihgthuose" occurs nowhere: did you mean "lighthouse"?`},
		{text: "harbour 등대", want: `"등대" occurs nowhere`},
		{text: "harbour", unit: "entyr", want: `no element or fragment is named "entyr": did you mean "entry"?`},
		{text: "?!", want: "the search has no word to look for: a word is letters or digits"},
	} {
		for _, noIndex := range []bool{false, true} {
			got := ""
			env.Notice = func(text string) { got += text }
			if find(t, env, c.text, langs.Options{Unit: c.unit, NoIndex: noIndex}); got != c.want {
				t.Errorf("%s: got %q, want %q", c.text, got, c.want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	env := storeOf(t, 0, `<r>a</r>`)
	for _, c := range []struct {
		env        *langs.Env
		text, want string
		options    langs.Options
	}{
		{env: env, text: "-a", want: "only excludes"},
		{env: env, text: strings.Repeat("(", 200) + "a", want: "query:1:101: the query is nested past the limit"},
		{env: env, text: "a", want: `no stemmer for "klingon"`, options: langs.Options{Stem: "klingon"}},
		{env: env, text: "a", want: `unknown ranker "best": choose from relevance, depth`, options: langs.Options{Rank: "best"}},
		{env: &langs.Env{}, text: "a", want: "no documents to search"},
	} {
		if _, err := try(t, c.env, c.text, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.20s: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestACancelledSearchStops(t *testing.T) {
	query, _ := Language{}.Compile("a", langs.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	count := 0
	err := langs.Run(ctx, query, storeOf(t, 0, `<r><p>a</p><p>a</p></r>`), 0, func(langs.Item) error {
		count++
		cancel()
		return nil
	})
	if count != 1 || !errors.Is(err, context.Canceled) {
		t.Errorf("got %d hits and %v", count, err)
	}
}

func TestFragmentTypesAndAliases(t *testing.T) {
	env := storeOf(t, 32, `<r><sec by="Kim"><h>Tides</h><ed>Lee
		Min</ed><p>Park on salt</p><sec by="Park"><h>Salt</h></sec></sec></r>`)
	env.Rules = rulesOf(t, `[[fragment]]
		type = "part"
		path = "//sec"
		fields = { who = ["@by", "ed"], title = "h", below = "sec/h" }`)
	if got := paths(find(t, env, "WHO:park", langs.Options{})); got != "r/sec/sec" {
		t.Errorf("by alias: got %q", got)
	}
	want := []langs.Field{
		{Name: "below", Values: []string{"Salt"}}, {Name: "title", Values: []string{"Tides"}}, {Name: "who", Values: []string{"Kim", "Lee Min"}},
	}
	for _, options := range []langs.Options{{Unit: "part"}, {Unit: "sec"}, {Any: true}} {
		if hits := find(t, env, `who:"lee min"`, options); len(hits) != 1 || !reflect.DeepEqual(hits[0].Fields, want) {
			t.Errorf("%+v: got %+v", options, hits)
		}
	}
}

func TestFolder(t *testing.T) {
	env := storeOf(t, 0, slices.Repeat([]string{"<r>a</r>"}, 11)...)
	for folder, want := range map[string]int{"/": 11, "/1.xml": 1, "/1": 0} {
		env.Folder = folder
		if got := len(find(t, env, "a", langs.Options{})); got != want {
			t.Errorf("in %s: got %d hits, want %d", folder, got, want)
		}
	}
}

func TestTreesInMemory(t *testing.T) {
	first, second := parseXML(t, `<r><t>sea salt</t><p>sea</p></r>`), parseXML(t, `<s><t>sea</t></s>`)
	b := tree.NewBuilder(tree.NewSummary())
	b.StartElement(tree.Name{Local: "t"})
	b.Text("sea")
	element := b.Finish()
	b.Text("sea")
	for want, env := range map[string]*langs.Env{
		"[sea] [sea salt]": {Within: []tree.Node{first, second}},
		"[sea salt]":       {Context: first},
		"[sea]":            {Within: []tree.Node{element, b.Finish()}, Snapshot: storeOf(t, 0, "<t>sea shore</t>").Snapshot},
		"":                 {Within: []tree.Node{}},
	} {
		var got []string
		for _, hit := range find(t, env, "t:sea", langs.Options{}) {
			got = append(got, fmt.Sprintf("[%s]", hit))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestExplain(t *testing.T) {
	query, _ := Language{}.Compile(`sea -t:salt`, langs.Options{Limit: 3})
	got, err := query.Explain(t.Context(), storeOf(t, 0, "<t>sea sea salt</t>", "<t>sea</t>", "<t>salt</t>"))
	want := `search for (sea AND NOT t:salt)
  sea: 3 occurrences in 2 documents
  t:salt: at most 2 occurrences in 2 documents, excluded
intersect the keyword index's directories: in 2 documents, 2 partitions hold a term and 2 hold enough for a hit
merge partitions upward for the hits that span several
return the smallest elements that hold the terms
rank by relevance (BM25, nearness and length), and stop when no unread partition can enter the best 3
`
	if got != want || err != nil {
		t.Errorf("got %v and\n%s", err, got)
	}
}

func TestRulesThatLeadNowhereAreNoticed(t *testing.T) {
	env, told := storeOf(t, 0, "<r><p>sea</p></r>"), ""
	env.Rules = rulesOf(t, "[[fragment]]\ntype = 'part'\npath = 'pp'\nfields.who = 'name'")
	env.Notice = func(text string) { told += text }
	find(t, env, "who:sea p:sea", langs.Options{Unit: "part"})
	if !strings.Contains(told, `on the path of the fragment type "part"`) || !strings.Contains(told, `give for "who"`) || strings.Contains(told, `"p"`) {
		t.Errorf("got %s", told)
	}
}

func TestSearchInsideNodesRemarksOnNothing(t *testing.T) {
	env := &langs.Env{Within: []tree.Node{parseXML(t, "<r>sea</r>")}, Notice: func(text string) { t.Error(text) }}
	find(t, env, "salt", langs.Options{})
}
