package export

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"xmledge/internal/live/tables"
	"xmledge/internal/storetest"
	"xmledge/langs"
)

const orders = `<orders>
<order no="7" paid="true" on="31.01.2024" at="2024-01-31T10:30:00+01:00" card="1234567890123456" big="-12345678901234567890.12">
	<note>=1+1</note><zip>007</zip><line><price>0.10</price><size>1</size><size/></line><line><price>-2.5</price></line></order>
<order no="8" on="01.02.1850"/></orders>`

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func exportTo(t *testing.T, xml, path string, options Options, names ...string) error {
	fixture := storetest.New(t, 32<<10)
	fixture.Put("/a.xml", xml)
	env := &langs.Env{Snapshot: fixture.Snapshot()}
	target, err := ParseTarget(path, options.Format)
	check(t, err)
	selections, err := tables.Open(t.Context(), env, false).Select(names, tables.Options{Keys: target.NeedsKeys(len(names))})
	check(t, err)
	_, err = To(t.Context(), env, target, selections, options)
	return err
}

func expect(t *testing.T, got any, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf(" got %v\nwant %s", got, want)
	}
}

func TestSpreadsheetCellsAreTyped(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.xlsx")
	check(t, exportTo(t, orders, path, Options{}, "order"))
	book, err := excelize.OpenFile(path)
	check(t, err)
	rows, err := book.GetRows("order")
	check(t, err)
	expect(t, rows, "[[no paid on at card big note zip] [7 TRUE 2024-01-31 2024-01-31 09:30:00 1234567890123456 -12345678901234567890.12 =1+1 007] [8  1850-02-01]]")
	kinds := ""
	for _, column := range "ABCDEFGH" {
		kind, _ := book.GetCellType("order", string(column)+"2")
		kinds += map[excelize.CellType]string{excelize.CellTypeUnset: "n", excelize.CellTypeBool: "b", excelize.CellTypeInlineString: "s"}[kind]
	}
	expect(t, kinds, "nbnnssss")
	panes, err := book.GetPanes("order")
	expect(t, fmt.Sprint(panes.Freeze, panes.YSplit, err), "true 1 <nil>")
}

func TestDatabaseHasKeys(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.sqlite")
	check(t, exportTo(t, orders, path, Options{}))
	db, err := sql.Open("sqlite", path)
	check(t, err)
	defer db.Close()
	for query, want := range map[string]string{
		`SELECT group_concat(concat_ws(' ', no, typeof(price), price, size), '; ') FROM line JOIN "order" ON line._parent = "order"._id`: "7 real 0.1 [1,null]; 7 real -2.5",
		`SELECT concat_ws(' ', paid, "on", big, zip) FROM "order" LIMIT 1`:                                                               "1 2024-01-31 -12345678901234567890.12 007",
		`SELECT "table" || (SELECT count(*) FROM pragma_foreign_key_check) FROM pragma_foreign_key_list('line')`:                         "order0",
	} {
		var got string
		check(t, db.QueryRow(query).Scan(&got))
		expect(t, got, want)
	}
}

func TestParquetIsTypedAndExact(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "out")
	check(t, exportTo(t, orders, folder, Options{Format: "parquet"}))
	for name, want := range map[string]string{
		"line":  "price DECIMAL(18,2) 10 -250; size INT(64,true) 1 <null> <null>; ",
		"order": "no INT(64,true) 7 8; paid BOOLEAN true <null>; on DATE 19753 -43798; at TIMESTAMP(isAdjustedToUTC=true,unit=MICROS) 1706693400000000 <null>; card INT(64,true) 1234567890123456 <null>; big DECIMAL(38,2) ffffffffffffffbd12edc4f427dfc5ec <null>; note STRING =1+1 <null>; zip STRING 007 <null>; ",
	} {
		file, err := os.Open(filepath.Join(folder, name+".parquet"))
		check(t, err)
		reader, rows := parquet.NewReader(file), make([]parquet.Row, 3)
		count, _ := reader.ReadRows(rows)
		got := ""
		for number, path := range reader.Schema().Columns()[3:] {
			leaf, _ := reader.Schema().Lookup(path...)
			got += fmt.Sprint(path[0], " ", leaf.Node.Type())
			for _, row := range rows[:count] {
				for _, value := range row {
					if value.Column() == number+3 && value.Kind() == parquet.FixedLenByteArray {
						got += fmt.Sprintf(" %x", value.ByteArray())
					} else if value.Column() == number+3 {
						got += " " + value.String()
					}
				}
			}
			got += "; "
		}
		expect(t, got, want)
		file.Close()
	}
}

func TestATargetAppearsWholeOrNotAtAll(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "a.xlsx")
	check(t, os.WriteFile(path, []byte("old"), 0o600))
	if err := exportTo(t, orders, path, Options{}); !errors.Is(err, fs.ErrExist) {
		t.Errorf("without force: got %v", err)
	}
	long := "<r><e>a</e><e>" + strings.Repeat("𝄞", 16384) + "</e></r>"
	expect(t, exportTo(t, long, path, Options{Force: true}, "e"), "export to "+path+": row 2 of e.e is longer than the 32767 characters that a cell holds; "+
		"choose less with --where, --columns or --limit, or export to .csv, .parquet or .sqlite")
	expect(t, exportTo(t, orders, filepath.Join(folder, "all.csv"), Options{}), "a .csv file holds one table, and there are 3: name one, or export to a folder, .xlsx or .sqlite")
	entries, _ := os.ReadDir(folder)
	text, _ := os.ReadFile(path)
	expect(t, fmt.Sprint(entries, string(text)), "[- a.xlsx]old")

	check(t, exportTo(t, orders, path, Options{Force: true}))
	book, err := excelize.OpenFile(path)
	check(t, err)
	expect(t, book.GetSheetList(), "[order line orders]")
}
