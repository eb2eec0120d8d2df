package views

import (
	"slices"
	"strings"
	"testing"

	"xmledge/store"
)

func (f *fixture) sqlWarnings(text string) (warnings []string, err error) {
	err = f.SQL(f.t.Context(), f.Snapshot(), text, store.SQLReader{Memory: 0}, func(answer Rows) error {
		warnings = answer.Warnings
		_, err := collect(answer.Each)
		return err
	})
	return warnings, err
}

func TestAColumnThatTurnsToTextIsNamedWithItsCause(t *testing.T) {
	f := newFixture(t, 0)
	var log []string
	f.Log = func(line string) { log = append(log, line) }
	f.Put("/a.xml", "<r><x>95</x></r>")
	f.add(table("v", "/r", "x=x", "kept:text=x", "number=number(x)"))
	for _, file := range []string{"/b.xml", "/c.xml"} {
		f.Put(file, "<r><x>n/a</x></r>")
		f.update()
	}
	if len(log) != 1 || !strings.Contains(log[0], `column x of the view v is text, because /b.xml gave "n/a"`) || !strings.Contains(log[0], "x=number(x)") {
		t.Fatalf("logged %q", log)
	}
	for text, want := range map[string][]string{"SELECT 1 FROM view_v WHERE x > 50": log, "SELECT number FROM view_v": nil} {
		if got, err := f.sqlWarnings(text); !slices.Equal(got, want) || err != nil {
			t.Errorf("%s: got %q, %v", text, got, err)
		}
	}
}

func TestOnlyDoubtfulColumnsAreWarnedOf(t *testing.T) {
	for values, warned := range map[string]bool{
		"n/a 1 2": true, "1 - - - -": true, "a b c d e 1 2 3 4 5 6": true,
		"1 2.5": false, "Emma Ulysses": false, "Emma 1984 Ulysses": false,
	} {
		f := newFixture(t, 0)
		f.Put("/a.xml", "<r><x>"+strings.ReplaceAll(values, " ", "</x><x>")+"</x></r>")
		f.add(table("v", "//x", "x=."))
		if info, _, err := f.read("v"); (len(info.Warnings) > 0) != warned || err != nil {
			t.Errorf("%s: got %q, %v", values, info.Warnings, err)
		}
	}
}

func TestAColumnThatMatchesNothingIsNamed(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/a.xml", "<r><price/></r>")
	f.add(table("v", "/r", "price=price", "typo:real=prise"))
	if got := f.expect("v", "NULL,NULL").Warnings; len(got) != 1 || !strings.Contains(got[0], "typo of the view v matches nothing") || !strings.Contains(got[0], "did you mean price?") {
		t.Errorf("got %q", got)
	}
	f.Put("/b.xml", "<r><prise>2</prise></r>")
	f.update()
	if got := f.expect("v", "NULL,NULL | NULL,2").Warnings; got != nil {
		t.Errorf("got %q", got)
	}
}

func TestDoubleQuotesAreForNames(t *testing.T) {
	f := newFixture(t, 0)
	f.Put("/a.xml", "<r><c>95</c></r>")
	f.add(table("v", "/r", "c:text=c", "two words=c"))
	const from = `SELECT count(*) FROM view_v WHERE `
	for _, text := range []string{from + `"c" = "two words" -- "no"`, `SELECT "c" AS "a""b", '"no"' FROM "view_v" ORDER BY "a""b"`, `PRAGMA table_info("view_v")`} {
		if warnings, err := f.sqlWarnings(text); warnings != nil || err != nil {
			t.Errorf("%s: got %q, %v", text, warnings, err)
		}
	}
	for _, condition := range []string{
		`c = "95"`, `"95" = c`, `"c"="95"`, `view_v."c" = "95"`, `c NOT IN ("1", "2")`, `c LIKE "9%"`, `c IS NOT "x"`, `c BETWEEN "90" AND "99"`,
		`CASE c WHEN "95" THEN 1 END`, `lower(c) >= "9" AND c <> "it's"`,
	} {
		f.expectSQL(from+condition, "1")
		if warnings, _ := f.sqlWarnings(from + condition); len(warnings) != 1 || !strings.Contains(warnings[0], "taken as text") {
			t.Errorf("%s: got %q", condition, warnings)
		}
	}
	for _, text := range []string{
		`SELECT "typo" FROM view_v`, `SELECT sum("typo") FROM view_v`, `SELECT c FROM view_v ORDER BY "typo"`, `SELECT c FROM view_v GROUP BY c, "typo"`,
		from + `"typo" > 50`, from + `"typo" > -5`, from + `50 < "typo"`, from + `"typo" = 'x'`, from + `"typo" = "95"`, from + `"typo" IS NOT NULL`, from + `c = "typo" + 1`,
		from + `"typo" IN (1, 2)`, from + `"typo" IN ("a")`, from + `c = "95" AND "typo"`, from + `c BETWEEN 1 AND 2 AND "typo"`, from + `c IN (SELECT "typo")`,
		from + `CASE WHEN "typo" THEN 1 END`, from + `"typo" LIKE 'a%'`,
	} {
		if got, err := f.sql(text); err == nil || !strings.Contains(err.Error(), "no such column: typo") {
			t.Errorf("%s: got %q, %v", text, got, err)
		}
	}
}
