package keyword

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"xmledge/conf"
	"xmledge/internal/model/rules"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/langs"
)

// storeOf returns an environment over documents named /0.xml, /1.xml and so on.
func storeOf(t testing.TB, blockBytes int, documents ...string) *langs.Env {
	t.Helper()
	return envOf(storetest.New(t, blockBytes), documents)
}

func envOf(fixture *storetest.Fixture, documents []string) *langs.Env {
	byPath := map[string]string{}
	for i, xml := range documents {
		byPath[fmt.Sprintf("/%d.xml", i)] = xml
	}
	fixture.PutAll(byPath)
	return &langs.Env{Snapshot: fixture.Snapshot()}
}

func parseXML(t testing.TB, xml string) tree.Node {
	t.Helper()
	root, err := tree.Parse(strings.NewReader(xml), xmlscan.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func rulesOf(t testing.TB, toml string) *rules.Rules {
	t.Helper()
	file := filepath.Join(t.TempDir(), "settings.toml")
	if err := os.WriteFile(file, []byte(toml), 0o600); err != nil {
		t.Fatal(err)
	}
	settings, err := conf.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	compiled, err := rules.Compile(settings)
	if err != nil {
		t.Fatal(err)
	}
	return compiled
}

func try(t testing.TB, env *langs.Env, text string, options langs.Options) (hits []langs.Hit, err error) {
	query, err := Language{}.Compile(text, options)
	if err != nil {
		return nil, err
	}
	err = langs.Run(t.Context(), query, env, options.Limit, func(item langs.Item) error {
		hits = append(hits, item.(langs.Hit))
		return nil
	})
	return hits, err
}

func find(t testing.TB, env *langs.Env, text string, options langs.Options) []langs.Hit {
	t.Helper()
	hits, err := try(t, env, text, options)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return hits
}

func address(n tree.Node) string {
	_, path := n.Address()
	return path
}

// paths lists the hits' paths in short, as in "r/p[2] r/q".
func paths(hits []langs.Hit) string {
	var list []string
	for _, hit := range hits {
		list = append(list, strings.ReplaceAll(address(hit.Node), "[1]", "")[1:])
	}
	return strings.Join(list, " ")
}

// marked returns a hit's snippet with brackets around its marks.
func marked(hit langs.Hit) string {
	text, done := "", 0
	for _, m := range hit.Marks {
		text, done = text+hit.Snippet[done:m[0]]+"["+hit.Snippet[m[0]:m[1]]+"]", m[1]
	}
	return text + hit.Snippet[done:]
}
