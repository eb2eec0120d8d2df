//go:build ignore

// This program was written against the first release, which had no root package. It is frozen.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"xmledge/conf"
	"xmledge/indexers"
	"xmledge/langs"
	"xmledge/langs/keyword"
	"xmledge/langs/regpath"
	"xmledge/langs/xquerylite"
	"xmledge/store"
)

const fleet = `<fleet xmlns:x="urn:x">
<boat id="a"><name>Vigil</name><note>the pump leaks</note></boat>
<boat id="b"><name>Teacup</name></boat>
</fleet>`

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	ctx := context.Background()
	st := must(store.Open(filepath.Join(os.Args[1], "x.db"), store.Options{Create: true}))
	defer st.Close()
	writer := must(st.Write(ctx))
	source := indexers.Source{Path: "/fleet.xml", Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(fleet)), nil }}
	source.Scan.Strict = true
	source.Scan.Limits = indexers.ScanLimits(conf.Default().Limits)
	must(0, indexers.Run(ctx, writer, slices.Values([]indexers.Source{source}), indexers.Options{}))
	must(0, writer.Close())

	snapshot := must(st.Snapshot())
	defer snapshot.Close()
	for _, path := range must(snapshot.Summary()).Paths {
		if path.Name.Local == "boat" {
			fmt.Println(path, path.Kind, path.Count, path.Repeats, path.Parent, len(path.Children) > 0, path.Step())
		}
	}
	document := must(snapshot.Document("/fleet.xml"))
	fmt.Println(document.File, document.Stored(), document.ID == must(snapshot.File("/fleet.xml")).ID)

	registry := langs.NewRegistry(xquerylite.Language{}, keyword.Language{}, regpath.Language{})
	registry.Functions["twice"] = func(_ context.Context, _ *langs.Env, arguments [][]langs.Item) ([]langs.Item, error) {
		return []langs.Item{langs.Untyped(strings.Repeat(arguments[0][0].String(), 2))}, nil
	}
	for _, asked := range [][2]string{
		{"xquery", `count(//boat), lua:twice((//name)[1]), //boat[@id = "b"]/name`},
		{"keyword", "pump leaks"},
		{"regpath", "q(n) :- x (boat.name) n"},
	} {
		query := must(registry.Compile(asked[0], asked[1], langs.Options{}))
		must(0, langs.Run(ctx, query, &langs.Env{Snapshot: snapshot, Registry: registry}, 0, show))
	}
}

func show(item langs.Item) error {
	switch item := item.(type) {
	case langs.Atom:
		fmt.Println(item.Type, item.Value)
	case langs.Row:
		fmt.Println(item.Names, item)
	case langs.Hit:
		node := item.Node
		parent, _ := node.Parent()
		label, path := node.Address()
		start, end, _ := node.Source()
		fmt.Println(item.Snippet, item.Marks, node.Kind(), node.Name().Local, node.Line(), label, path, fleet[start:end])
		fmt.Println(parent.Contains(node), parent.Compare(node), node.Root().Is(parent.Root()), node.Document().File, node.Path())
		for attribute := range parent.Attributes() {
			fmt.Println(attribute.Name().Local, attribute, attribute.Label())
		}
		for child := range parent.Children() {
			fmt.Println(child.XML())
		}
		fmt.Println(len(slices.Collect(node.Ancestors())), len(slices.Collect(parent.Descendants())), slices.Collect(node.Texts()))
	case interface{ XML() string }:
		fmt.Println(item.XML())
	}
	return nil
}
