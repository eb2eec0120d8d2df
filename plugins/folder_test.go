package plugins

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func constant(name string, value any) string {
	return fmt.Sprintf("xmledge.func(%q, function() return %v end)\n", name, value)
}

func TestABrokenFileKeepsItsLastGoodVersion(t *testing.T) {
	f := newFixture(t)
	f.write("p.lua", constant("n", 1))
	before := f.set
	if f.reload(); f.set != before {
		t.Error("a folder that has not changed gave another set")
	}
	f.write("p.lua", constant("n", 2)) // of the same size, and perhaps the same time
	for source, want := range map[string]string{
		constant("n", 3) + "if then":       "p.lua:2: syntax error near 'then'",
		constant("n", 3) + "\nerror('no')": "p.lua:3: no",
		"":                                 "p.lua:1: registers nothing",
		strings.Repeat(" ", 300<<10):       "p.lua: is longer than the limit",
	} {
		f.write("p.lua", source)
		if got := f.problems(); !strings.HasPrefix(got, want) || !strings.HasSuffix(got, "goes on serving)") {
			t.Errorf("got %s, want %s", got, want)
		}
		f.expect(xquery("lua:n()"), "2")
	}
	f.write("p.lua", constant("n", 4))
	if f.expect(xquery("lua:n()"), "4"); f.problems() != "" {
		t.Error(f.problems())
	}
	f.must(os.Remove(f.path("p.lua")))
	if f.reload(); f.set.Registry.Functions["n"] != nil {
		t.Error("the function outlived its file")
	}
}

func TestOnlyLuaFilesInTheFolderItselfLoad(t *testing.T) {
	f := newFixture(t)
	f.must(os.Mkdir(f.path("below.lua"), 0o700))
	for _, name := range []string{".hidden.lua", "p.lua~", "p.txt", "below.lua/p.lua"} {
		f.write(name, constant("n", 1))
	}
	if f.write("types.lua", Annotations()); len(f.set.Registry.Functions) > 0 || f.problems() != "" {
		t.Errorf("got %v and %s", f.set.Offers, f.problems())
	}
}

func TestNothingLoadsFromAWatchedFolder(t *testing.T) {
	f, home := newFixture(t), t.TempDir()
	f.options.Watched = func() ([]string, error) { return []string{filepath.Join(home, "inbox")}, nil }
	for folder, loads := range map[string]bool{"inbox": false, "inbox/plugins": false, "inbox/.config/plugins": true, "inbox-plugins": true, ".": true} {
		f.options.Settings.Dir = filepath.Join(home, folder)
		f.must(os.MkdirAll(f.options.Settings.Dir, 0o700))
		f.write("p.lua", constant("n", 1))
		if loaded := f.set.Registry.Functions["n"] != nil; loaded != loads || loaded == strings.Contains(f.problems(), "in the watched folder") {
			t.Errorf("%s: loaded is %v, with %q", folder, loaded, f.problems())
		}
	}
	f.options.Settings.Dir = t.TempDir()
	if os.Symlink(filepath.Join(home, "inbox", "p.lua"), f.path("link.lua")) == nil {
		if f.reload(); f.set.Registry.Functions["n"] != nil {
			t.Error("a link led into the watched folder")
		}
	}
}

func TestNamesThatClash(t *testing.T) {
	f := newFixture(t)
	f.write("b.lua", constant("n", 2)+constant("other", 3)+`xmledge.format("json", tostring) xmledge.language("xquery", tostring)`)
	f.write("a.lua", constant("n", 1)+`xmledge.format("markdown", function() return "mine" end)`)
	f.expect(xquery("lua:n(), lua:other()"), "1\n3")
	f.expect(question{lang: "xquery", text: "1", format: "markdown"}, "mine")
	want := `b.lua:1: the func "n" is registered already, at a.lua:1
b.lua:3: the format "json" is built in: choose another name
b.lua:3: the language "xquery" is built in: choose another name`
	if got := f.problems(); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestAViewIsMadeAgainWhenItsPluginsChange(t *testing.T) {
	f := newFixture(t, "<r/>")
	view := `xmledge.view("v", {columns = {"%s"}, rows = function(doc, emit) emit(doc:value("lua:n()")) end})`
	f.write("n.lua", constant("n", 1))
	f.write("v.lua", fmt.Sprintf(view, "a"))
	f.expectView("v", "a", "1")
	f.write("v.lua", fmt.Sprintf(view, "b"))
	f.expectView("v", "b", "1")
	f.write("n.lua", constant("n", 2))
	f.expectView("v", "b", "2")
}

func TestCheck(t *testing.T) {
	f := newFixture(t)
	f.write("p.lua", `helper = 1
		-- Tells the time.
		xmledge.func("time", function() return os.time() + helper + math.pi end)
		xmledge.view("v", {columns = {"a:when"}, rows = print})`)
	offers, faults, warnings := Check(t.Context(), f.options, f.path("p.lua"))
	got := f.short(fmt.Sprint(len(offers), faults, warnings))
	want := `1 [p.lua:4: the column a has the unknown type "when": choose from text, integer, real, boolean, decimal, date, timestamp] [p.lua:3: warning: plugins have no global named os]`
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	for _, path := range []string{f.path("missing.lua"), f.options.Settings.Dir} {
		if _, faults, _ := Check(t.Context(), f.options, path); len(faults) != 1 {
			t.Errorf("%s: got %v", path, faults)
		}
	}
}

func TestEverySkeletonWorks(t *testing.T) {
	f := newFixture(t, `<r id="1"><deep><a>sea</a></deep><b>the sea</b></r>`)
	for _, kind := range Kinds() {
		_, err := Create(f.options, kind, "my-"+kind)
		f.must(err)
	}
	if f.reload(); f.problems() != "" {
		t.Fatal(f.problems())
	}
	f.expect(question{lang: "keyword", text: "sea", rank: "my-ranker"}, "the sea\nsea")
	f.expectView("my-view", "file,root,elements", "/d/a.xml,r,4")
	f.expect(question{lang: "xquery", text: "//b, 7", format: "my-format"}, "1. the sea\n2. 7\n2 in all")
	f.expect(xquery("lua:my-func(//b), lua:my-func(())"), "2\n0")
	f.expect(question{lang: "my-language", text: "id = 1"}, "seathe sea")
	for _, c := range [][3]string{{"func", "my-func", "exists"}, {"func", "../up", "bad name"}, {"format", "csv", "built in"}, {"sorter", "s", "unknown kind"}} {
		if _, err := Create(f.options, c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%v: got %v", c, err)
		}
	}
}
