package rules

import (
	"slices"
	"strings"
	"testing"

	"xmledge/conf"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

func library(t *testing.T) *tree.Summary {
	root, err := tree.Parse(strings.NewReader(`<lib xmlns:x="urn:x"><book id="1"><x:title/><part><book><x:title lang="ko"/></book></part></book></lib>`), xmlscan.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return root.Document().Summary
}

func TestPatterns(t *testing.T) {
	summary := library(t)
	for text, want := range map[string]string{
		"/lib/book":          "/lib/book",
		"/book":              "",
		"book":               "/lib/book /lib/book/part/book",
		"/lib/*/y:title":     "/lib/book/title",
		"/lib//part//title":  "/lib/book/part/book/title",
		"//book//book/title": "/lib/book/part/book/title",
		"book//@*":           "/lib/book/@id /lib/book/part/book/title/@lang",
	} {
		pattern, err := ParsePattern(text)
		var got []string
		for _, path := range pattern.Paths(summary) {
			got = append(got, path.String())
		}
		if err != nil || !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: got %v (%v), want %s", text, got, err, want)
		}
	}
	for _, text := range []string{"", "a/", "a[1]", "@a/b", "a|b", "../a", "a///b"} {
		if _, err := ParsePattern(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestNearestWeightWins(t *testing.T) {
	settings := conf.Default()
	settings.Fragments = []conf.Fragment{{Type: "Book", Path: "/lib/book", Fields: map[string]conf.Paths{"Heading": {"title"}}}}
	settings.Search.Weights = map[string]float64{"heading": 3, "part": 2, "@lang": 0.5}
	r, err := Compile(settings)
	if err != nil || r.Type("book") == nil {
		t.Fatal(err)
	}
	want := map[string]float64{"/lib/book": 1, "/lib/book/title": 3, "/lib/book/part/book/title": 2, "/lib/book/part/book/title/@lang": 0.5}
	for _, path := range library(t).Paths {
		if weight, ok := want[path.String()]; ok && r.Weight(path) != weight {
			t.Errorf("%s weighs %v, want %v", path, r.Weight(path), weight)
		}
	}
}

// Stored views stay current only while the same rules have the same version.
func TestVersionsAreThoseOfEarlierReleases(t *testing.T) {
	settings := conf.Default()
	settings.Fragments = []conf.Fragment{{Type: "city", Path: "//city", Fields: map[string]conf.Paths{"name": {"*/@n"}}}}
	settings.Keys = []conf.Key{{From: "/a/@to", To: "b", By: "."}}
	compiled, err := Compile(settings)
	const want = "{city {[{1 city true}]} [{name [{[{1 city true} {1  false} {2 n false}]}]}] []}" +
		"{{[{1 a false} {2 to false}]} {[{1 b true}]} {[{1 b true}]} false}"
	if err != nil || compiled.Version() != want {
		t.Errorf("got %q (error %v), want %q", compiled.Version(), err, want)
	}
}
