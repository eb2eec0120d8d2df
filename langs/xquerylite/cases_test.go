package xquerylite_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/langs"
	"xmledge/langs/keyword"
	"xmledge/langs/xquerylite"
	"xmledge/store"
)

// A file testdata/*.xqt is a list of cases. Each line begins with what it is:
//
//	@document NAME   the lines up to a blank one are a document for the cases below
//	? QUERY          further lines of the query are indented
//	= A | B          its items: nodes as XML, atomic values as text
//	! CODE WORDS     or its error, which has the code and the words
type testCase struct {
	query, want string
	fails       bool
	documents   map[string]string
}

func readCases(t testing.TB, file string) (cases []*testCase) {
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	documents, name := map[string]string{}, ""
	for line := range strings.Lines(string(data)) {
		line = strings.TrimRight(line, "\r\n")
		mark, rest, _ := strings.Cut(line, " ")
		switch {
		case line == "":
			name = ""
		case mark == "@document":
			name = rest
		case name != "":
			documents[name] += line + "\n"
		case mark == "?":
			cases = append(cases, &testCase{query: rest, documents: documents})
		case mark == "":
			cases[len(cases)-1].query += "\n" + rest
		case mark == "=" || mark == "!":
			cases[len(cases)-1].want, cases[len(cases)-1].fails = rest, mark == "!"
		}
	}
	return cases
}

// answer runs a query, and joins its items as the cases write them.
func answer(text string, options langs.Options, env *langs.Env) (string, error) {
	query, err := xquerylite.Language{}.Compile(text, options)
	if err != nil {
		return "", err
	}
	var items []string
	err = langs.Run(context.Background(), query, env, 0, func(item langs.Item) error {
		if n, ok := item.(tree.Node); ok {
			items = append(items, n.XML())
		} else {
			items = append(items, item.String())
		}
		return nil
	})
	return strings.Join(items, " | "), err
}

func (c *testCase) check(t *testing.T, options langs.Options, env *langs.Env) {
	t.Helper()
	got, err := answer(c.query, options, env)
	if !c.fails {
		if err != nil || got != c.want {
			t.Errorf("%s\n got %s (error %v)\nwant %s", c.query, got, err, c.want)
		}
		return
	}
	first, words, _ := strings.Cut(c.want, " ")
	if err == nil || !strings.Contains(err.Error(), first) || !strings.Contains(err.Error(), words) {
		t.Errorf("%s\n got %s (error %v)\nwant the error %s", c.query, got, err, c.want)
	}
}

func eachFile(t *testing.T, run func(*testing.T, []*testCase)) {
	files, _ := filepath.Glob("testdata/*.xqt")
	if len(files) == 0 {
		t.Fatal("no cases")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) { run(t, readCases(t, file)) })
	}
}

func TestCasesInMemory(t *testing.T) {
	eachFile(t, func(t *testing.T, cases []*testCase) {
		env := &langs.Env{}
		if len(cases[0].documents) > 1 {
			t.Skip("several documents need a store")
		}
		for _, xml := range cases[0].documents {
			root, err := tree.Parse(strings.NewReader(xml), xmlscan.Options{})
			if err != nil {
				t.Fatal(err)
			}
			env.Context = root
		}
		for _, c := range cases {
			c.check(t, langs.Options{}, env)
		}
	})
}

func storeOf(t *testing.T, blockBytes int, documents map[string]string) *store.Snapshot {
	fixture, files := storetest.New(t, blockBytes), map[string]string{}
	for name, xml := range documents {
		files["/docs/"+name] = xml
	}
	fixture.PutAll(files)
	return fixture.Snapshot()
}

func envOf(snapshot *store.Snapshot) *langs.Env {
	return &langs.Env{Snapshot: snapshot, Registry: &langs.Registry{Languages: map[string]langs.Language{"keyword": keyword.Language{}}}}
}

func TestCasesInStoresOfTinyAndWholeBlocks(t *testing.T) {
	eachFile(t, func(t *testing.T, cases []*testCase) {
		if len(cases[0].documents) == 0 {
			t.Skip("they read no document")
		}
		tiny, whole := storeOf(t, 24, cases[0].documents), storeOf(t, 0, cases[0].documents)
		for _, c := range cases {
			c.check(t, langs.Options{}, envOf(tiny))
			c.check(t, langs.Options{NoIndex: true}, envOf(tiny))
			c.check(t, langs.Options{}, envOf(whole))
		}
	})
}
