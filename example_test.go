package xmledge_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"xmledge"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
)

// openExamples returns a new store of a copy of the examples, with the copy's folder and what removes both.
func openExamples(options ...xmledge.Option) (db *xmledge.DB, folder string, remove func()) {
	scratch, err := os.MkdirTemp("", "example")
	if folder = filepath.Join(scratch, "examples"); err == nil {
		err = os.CopyFS(folder, os.DirFS("examples"))
	}
	if err == nil {
		db, err = xmledge.Open(filepath.Join(scratch, "harbour.db"), options...)
	}
	if err == nil {
		_, err = db.Index(context.Background(), folder)
	}
	if err != nil {
		log.Fatal(err)
	}
	return db, folder, func() { _ = errors.Join(db.Close(), os.RemoveAll(scratch)) }
}

func ExampleDB_Query() {
	db, _, remove := openExamples()
	defer remove()
	for item, err := range db.Query(context.Background(), `//boat[built < $year]/name`, xmledge.Var("year", 2000)) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(item.Value, filepath.Base(item.File), item.Line)
	}
	// Output:
	// Storm Petrel fleet.xml 10
	// Teacup fleet.xml 28
}

func ExampleDB_Search() {
	db, _, remove := openExamples()
	defer remove()
	for hit, err := range db.Search(context.Background(), "pump failed") {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(hit.Path, hit.Snippet)
	}
	// Output: /logbook[1]/entry[2]/p[2] The Storm Petrel called: her pump had failed.
}

func ExampleDB_Edit() {
	db, _, remove := openExamples()
	defer remove()
	ctx := context.Background()
	for name, err := range db.Query(ctx, `//boat/name[. = "Teacup"]`) {
		if err != nil {
			log.Fatal(err)
		}
		change := xmledge.Edit{Action: "replace", File: name.File, Label: name.Label, Revision: name.Revision, XML: "<name>Saucer</name>"}
		_, err = db.Edit(ctx, change)
		fmt.Println(err)
		_, err = db.Edit(ctx, change)
		fmt.Println("again:", errors.Is(err, xmledge.ErrChanged))
	}
	// Output:
	// <nil>
	// again: true
}

func ExampleDB_Edit_select() {
	db, _, remove := openExamples()
	defer remove()
	ctx := context.Background()
	change := xmledge.Edit{Action: "set", Select: `//boat/name[. = $old]`, ValueOf: "upper-case(.)", Expect: 1}
	preview, diff := change, new(strings.Builder)
	preview.DryRun = diff
	_, err := db.Edit(ctx, preview, xmledge.Var("old", "Teacup"))
	fmt.Println(strings.Contains(diff.String(), "<name>TEACUP</name>"), err)
	edited, err := db.Edit(ctx, change, xmledge.Var("old", "Teacup"))
	fmt.Println(edited.Nodes, edited.Files, err)
	undone, err := db.Edit(ctx, xmledge.Edit{Action: "undo"})
	fmt.Println(undone.Files, err)
	// Output:
	// true <nil>
	// 1 1 <nil>
	// 1 <nil>
}

func ExampleDB_Watch() {
	db, folder, remove := openExamples()
	defer remove()
	ctx := context.Background()
	for _, err := range db.Watch(ctx, folder) {
		if err != nil {
			log.Fatal(err)
		}
		for alarm, err := range db.Query(ctx, "//alarm") {
			fmt.Println(alarm.Value, err)
			return
		}
		if err := os.WriteFile(filepath.Join(folder, "new.xml"), []byte("<alarm>flood</alarm>"), 0o644); err != nil {
			log.Fatal(err)
		}
	}
	// Output: flood <nil>
}

func ExampleFunction() {
	db, _, remove := openExamples(xmledge.Function("initials", func(_ context.Context, arguments [][]xmledge.Item) (any, error) {
		var initials []string
		for _, name := range arguments[0] {
			initials = append(initials, name.Value[:1])
		}
		return initials, nil
	}))
	defer remove()
	for item, err := range db.Query(context.Background(), `string-join(go:initials(//boat/name))`) {
		fmt.Println(item.Value, err)
	}
	// Output: SMVT <nil>
}

// byID is a language in which a query is an ID. It is answered as XQuery, and so from the indexes.
type byID struct{}

func (byID) Name() string { return "id" }

func (byID) Compile(text string, options langs.Options) (langs.Query, error) {
	quoted := strings.NewReplacer("&", "&amp;", `"`, `""`).Replace(text)
	return xquerylite.Language{}.Compile(`//*[@id = "`+quoted+`"]`, options)
}

func ExampleLanguage() {
	db, _, remove := openExamples(xmledge.Language(byID{}))
	defer remove()
	for item, err := range db.Query(context.Background(), "vigil", xmledge.Lang("id")) {
		fmt.Println(item.Path, err)
	}
	// Output: /harbour[1]/boats[1]/boat[3] <nil>
}

func ExampleDB_Rows() {
	db, _, remove := openExamples()
	defer remove()
	for row, err := range db.Rows(context.Background(), xmledge.Selection{Table: "line", Wide: true, Where: "price > 150 and order_id = 1041"}) {
		fmt.Println(row.Columns["order_date"].Value, row.Columns["item"].Value, row.Columns["price"].Type, err)
	}
	// Output: 2025-03-03 Bilge pump, 24 V xs:decimal <nil>
}

func ExampleDB_SQL() {
	db, _, remove := openExamples()
	defer remove()
	for row, err := range db.SQL(context.Background(), "SELECT sum(quantity * price) AS total FROM line WHERE part LIKE :start", xmledge.Var("start", "HS%")) {
		fmt.Println(row.Columns["total"].Value, err)
	}
	// Output: 30 <nil>
}
