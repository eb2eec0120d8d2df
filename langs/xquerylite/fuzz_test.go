package xquerylite_test

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
)

// FuzzEvaluate checks that any query gives items that can be written out, or an error with a place.
func FuzzEvaluate(f *testing.F) {
	files, _ := filepath.Glob("testdata/*.xqt")
	for _, file := range files {
		for _, c := range readCases(f, file) {
			f.Add(c.query)
		}
	}
	const xml = `<a xmlns:p="urn:p" id="k" n="1">2<b to="k">x<p:c/></b><!--c--><b n="3"><a>4</a></b><?i j?></a>`
	f.Fuzz(func(t *testing.T, text string) {
		document, err := tree.Parse(strings.NewReader(xml), xmlscan.Options{})
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		query, err := xquerylite.Language{}.Compile(text, langs.Options{})
		if err == nil {
			err = langs.Run(ctx, query, &langs.Env{Context: document, Memory: 1 << 20}, 100, readsBack)
		}
		problem, placed := errors.AsType[*langs.Error](err)
		if placed {
			line, _ := problem.Place()
			placed = line > 0 && strings.HasSuffix(problem.Error(), "^")
		}
		if err != nil && !placed && !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("%q: %v", text, err)
		}
	})
}

// readsBack checks that an element's XML is well-formed, and has the same text.
func readsBack(item langs.Item) error {
	element, ok := item.(tree.Node)
	if !ok || element.Kind() != tree.Element {
		return nil
	}
	again, err := tree.Parse(strings.NewReader(element.XML()), xmlscan.Options{Strict: true})
	if err == nil && again.String() != element.String() {
		return errors.New("the text changes in " + element.XML())
	}
	return err
}
