package views

import (
	"fmt"
	"strings"
	"testing"

	"xmledge/store"
)

func TestColumnsTakeTheTypeOfTheirValues(t *testing.T) {
	f := newFixture(t, 0)
	for _, c := range []struct{ values, column, wantType, want string }{
		{"1| -20 |", "v=.", "INTEGER", "1 | -20 | NULL"},
		{"1|7.50", "v=.", "REAL", "1 | 7.5"},
		{"1|7.50||n/a", "v=.", "TEXT", "1 | 7.50 |  | n/a"},
		{"|a", "v=.", "TEXT", " | a"},
		{"12|007", "v=.", "TEXT", "12 | 007"},
		{"1e5", "v=.", "TEXT", "1e5"},
		{"+44", "v=.", "TEXT", "+44"},
		{"4111111111111111111", "v=.", "TEXT", "4111111111111111111"},
		{"1|2", "v=string()", "TEXT", "1 | 2"},
		{"1|2", "v=. > 1", "BOOLEAN", "false | true"},
		{"1|2", "v=if (. = 1) then true() else 5", "TEXT", "true | 5"},
		{"1|x", "v=number()", "REAL", "1 | NULL"},
		{"1", "v=(1000000.5, 1 div 0e0)[1]", "REAL", "1000000.5"},
		{"1", "v=1 div 0e0", "REAL", "INF"},
		{"1", "v=(., 2, 'c')", "TEXT", "1; 2; c"},
		{"1", "v=xs:date('2025-01-31')", "TEXT", "2025-01-31"},
		{"1", "v=missing", "", "NULL"},
		{"1.10", "v:text=.", "TEXT", "1.10"},
		{"007|2.0|", "v:integer=.", "INTEGER", "7 | 2 | NULL"},
		{"1e3", "v:REAL=.", "REAL", "1000"},
		{"true|0", "v:boolean=.", "BOOLEAN", "true | false"},
	} {
		// The values come in one document, and then one at a time in their own.
		values := strings.Split(c.values, "|")
		f.Put("/d/all.xml", "<r><v>"+strings.Join(values, "</v><v>")+"</v></r>")
		f.add(table("t", "//v", c.column))
		f.expect("t", c.want)
		f.Remove("/d/all.xml")
		f.add(table("t", "//v", c.column))
		for i, value := range values {
			f.Put(fmt.Sprintf("/d/%d.xml", i), "<v>"+value+"</v>")
			f.update()
		}
		f.expect("t", c.want)
		f.expectSQL("SELECT type FROM pragma_table_info('view_t') WHERE name = 'v'", c.wantType)
		for i := range values {
			f.Remove(fmt.Sprintf("/d/%d.xml", i))
		}
	}
}

func TestBadDefinitionsAreRefused(t *testing.T) {
	f := newFixture(t, 0)
	f.add(table("taken", "/*", "a=1"))
	for want, d := range map[string]store.ViewDefinition{
		"cannot name a view":           table(`x"; DROP TABLE documents; --`, "/*", "a=1"),
		`"" cannot name a view`:        table("", "/*", "a=1"),
		"cannot name a column":         table("v", "/*", `a" TEXT); DROP TABLE documents; --=1`),
		"kept for the store's own use": table("v", "/*", "_FILE=1"),
		"two columns are named A":      table("v", "/*", "a=1", "A=2"),
		`unknown type "when"`:          table("v", "/*", "a:when=1"),
		"want NAME=EXPR":               table("v", "/*", "a"),
		"from 1 to 1000 columns":       table("v", "/*"),
		"the rows: query:1:":           table("v", "//[", "a=1"),
		"the column a: query:1:":       table("v", "/*", "a=1 +"),
		"would repeat them":            table("v", "collection()//a", "a=1"),
		"collection() would repeat":    table("v", "for $a in collection()//a return $a/b", "a=1"),
		"the function lua:none()":      table("v", "/*", "a=lua:none(.)"),
		"not a tree":                   pathView("v", "v(y) :- x (a) y, y (a) x"),
		"no plugin registers the view": {Name: "v", Kind: store.PluginView, Text: "none"},
		"named taken already":          table("TAKEN", "/*", "a=1"),
	} {
		if got := f.refusal(func(w *store.Writer) error { return f.Add(t.Context(), w, d, false) }); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	f.expectSQL("SELECT name FROM views", "taken")
}

func TestNamesThatSQLKeepsAreSafe(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/d/a.xml", `<r>'); DROP TABLE documents; --</r>`)
	f.add(table("주문-select", "/r", "order=.", "unit price=2", "rowid=9"))
	f.expectSQL(`SELECT "order", "unit price", rowid, _file FROM "view_주문-select"`, `'); DROP TABLE documents; --,2,9,/d/a.xml`)
}

func TestSQLOnlyReads(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/d/a.xml", `<r><v>1</v><v>2</v></r>`)
	f.add(table("t", "//v", "v=."))
	copied := t.TempDir() + "/copy.db"
	for _, text := range []string{
		"DELETE FROM view_t", "DROP TABLE view_t", "CREATE TEMP TABLE x (a)", "WITH x AS (SELECT 1) UPDATE view_t SET v = 0",
		"PRAGMA query_only = OFF", "PRAGMA user_version = 9", "COMMIT", "ATTACH '" + copied + "' AS other", "VACUUM INTO '" + copied + "'",
	} {
		if _, err := f.sql(text); err == nil || !strings.Contains(err.Error(), "read-only") {
			t.Errorf("%s: got %v", text, err)
		}
	}
	for _, text := range []string{"", "-- nothing", "SELECT 1; DELETE FROM view_t"} {
		if _, err := f.sql(text); err == nil || !strings.Contains(err.Error(), "exactly one") {
			t.Errorf("%s: got %v", text, err)
		}
	}
	f.expectSQL("SELECT sum(v), ';', x'0aff', NULL FROM view_t; -- done", "3,;,0AFF,NULL")
	if got := strings.Join(distinctNames([]string{"a", "a", "a_2", "a"}), " "); got != "a a_3 a_2 a_4" {
		t.Errorf("got the names %s", got)
	}
}

func TestSQLNamesTheTablesThatThereAre(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/d/a.xml", `<r/>`)
	f.add(table("a-b", "/r", "v=1"))
	for _, text := range []string{"SELECT * FROM ab", "SELECT * FROM view_a-b"} {
		if _, err := f.sql(text); err == nil || !strings.HasSuffix(err.Error(), `tables are: "view_a-b"`) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestRowsSearchTheDocumentAtHand(t *testing.T) {
	f := newFixture(t, 0)
	f.PutAll(map[string]string{"/d/a.xml": `<r>sea</r>`, "/d/b.xml": `<r>salt</r>`})
	f.add(table("t", `search("sea")`, "v=."))
	f.expectSQL("SELECT v, _file FROM view_t", "sea,/d/a.xml")
}
