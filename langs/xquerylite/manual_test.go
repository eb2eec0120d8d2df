package xquerylite_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/functions"
)

func TestFunctionsPage(t *testing.T) {
	page, err := os.ReadFile("../../docs/xquery-functions.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range functions.Names() {
		if !regexp.MustCompile("`" + name + `\(`).Match(page) {
			t.Errorf("the page leaves out %s()", name)
		}
	}
	examples := regexp.MustCompile("\\| `([^`]+)` \\| `([^`]+)` \\|\r?\n").FindAllStringSubmatch(string(page), -1)
	if len(examples) < 50 {
		t.Errorf("found only %d examples", len(examples))
	}
	for _, example := range examples {
		(&testCase{query: example[1], want: example[2]}).check(t, langs.Options{Strict: true}, &langs.Env{})
	}
}

func TestTour(t *testing.T) {
	page, err := os.ReadFile("../../docs/xquery.md")
	if err != nil {
		t.Fatal(err)
	}
	tour, _, _ := strings.Cut(string(page), "## Limits")
	shop := regexp.MustCompile("(?s)```xml\r?\n(.*?)```").FindSubmatch(page)[1]
	snapshot := storeOf(t, 0, map[string]string{"shop.xml": string(shop)})
	examples := regexp.MustCompile("\\| `([^`]+)` \\| `([^|]+)` \\|\r?\n").FindAllStringSubmatch(tour, -1)
	if len(examples) < 14 {
		t.Errorf("found only %d examples", len(examples))
	}
	for _, example := range examples {
		(&testCase{query: example[1], want: strings.ReplaceAll(example[2], "`, `", " | ")}).check(t, langs.Options{}, envOf(snapshot))
	}
}
