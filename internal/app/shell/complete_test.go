package shell

import (
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"xmledge/internal/engine"
	"xmledge/internal/ingest/mirror"
)

func TestComplete(t *testing.T) {
	t.Setenv("XMLEDGE_CONFIG", os.DevNull)
	e, err := engine.Open(engine.Options{Temporary: true})
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()
	const document = `<shop name="s"><item id="1"><name/><price/></item><note><name/><등대/></note></shop>`
	if _, err := e.Documents.IndexStream(t.Context(), "a.xml", strings.NewReader(document), mirror.Observer{}); err != nil {
		t.Fatal(err)
	}
	for typed, want := range map[string]string{
		"/|":                      "shop",
		"count(/|)":               "shop",
		"//n|":                    "name note",
		"/shop/|":                 "@name item note",
		"/shop/item/@|":           "id",
		"//item[|":                "@id name price",
		"//item[@id = 1 and n|]":  "name",
		"//note[name[1]][2]/|":    "name 등대",
		"'등대', //note/등|/text()":  "등대",
		"$item/n|":                "name note",
		"//price/../p|":           "price",
		"//@|":                    "id name",
		"//zebra/|":               "",
		":l|":                     "lang limit",
		":format js|":             "json jsonl",
		":explain //item/pr| = 1": "price",
	} {
		before, after, _ := strings.Cut(typed, "|")
		head, words, tail := (&Shell{Engine: e}).Complete(before+after, utf8.RuneCountInString(before))
		if got := strings.Join(words, " "); got != want || tail != after || got != "" && !strings.HasPrefix(head+words[0], before) {
			t.Errorf("%s: got %q between %q and %q, want %q", typed, got, head, tail, want)
		}
	}
	for typed, want := range map[string]string{"q(p) :- x (_*.item.pr": "price", "q(i) :- x (item.@i": "id", ":li": "limit"} {
		head, words, _ := (&Shell{Engine: e, Request: engine.Request{Language: "regpath"}}).Complete(typed, len(typed))
		if got := strings.Join(words, " "); got != want || !strings.HasPrefix(head+got, typed) {
			t.Errorf("%s: got %q after %q, want %q", typed, got, head, want)
		}
	}
}
