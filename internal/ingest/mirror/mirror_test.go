package mirror

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"xmledge/watch"
)

func TestFilesComeChangeAndGo(t *testing.T) {
	f := newFixture(t, files{
		"a.xml": "<a>1</a>", "a/b.XML": "<a>2</a>", "a-c.dat": "<?xml version='1.0'?><a>3</a>",
		"plain.txt": "text", ".hidden.xml": "<a/>", "a.xml~": "<a/>", ".git/x.xml": "<a/>",
	})
	f.index(Result{Indexed: 3})
	f.index(Result{Unchanged: 3})
	f.write("a.xml", "<a>four</a>")
	f.write("a-c.dat", "no longer XML")
	f.remove("a")
	f.index(Result{Indexed: 1, Removed: 2})
	f.expect(files{"a.xml": "four"})
}

func TestARewriteWithTheSameSizeAndTimeIsSeen(t *testing.T) {
	f := newFixture(t, files{"a.xml": "<a>1</a>"})
	info, err := os.Stat(f.path("a.xml"))
	must(t, err)
	f.index(Result{Indexed: 1})
	f.write("a.xml", "<a>2</a>")
	must(t, os.Chtimes(f.path("a.xml"), info.ModTime(), info.ModTime()))
	f.index(Result{Indexed: 1})
	f.expect(files{"a.xml": "2"})
}

func TestAMalformedFileKeepsItsLastGoodVersion(t *testing.T) {
	f := newFixture(t, files{"a.xml": "<a>1</a>", "b.xml": "<b>"})
	f.index(Result{Indexed: 1, Failed: 1})
	f.write("a.xml", "<a>\n2</b>")
	f.index(Result{Failed: 2})
	f.index(Result{Failed: 2})
	f.expectRemark("a.xml:2:2: ")
	f.expect(files{"a.xml": "!1", "b.xml": "!"})
	f.write("a.xml", "<a>1</a>")
	f.remove("b.xml")
	f.index(Result{Unchanged: 1})
	f.expect(files{"a.xml": "1"})
}

func TestRenamedFilesAreNotReadAgain(t *testing.T) {
	const withDTD = `<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>`
	f := newFixture(t, files{
		"old/a.xml": withDTD, "old/a.dtd": `<!ENTITY % m SYSTEM "m.ent">%m;`, "old/m.ent": `<!ENTITY e "one">`,
		"b.xml": "<b>2</b>", "c.xml": "<c>3</c>", "other/a.dtd": `<!ENTITY e "other">`,
	})
	f.index(Result{Indexed: 3})
	f.move("old", "new")
	f.move("b.xml", "c.xml")
	f.index(Result{Renamed: 2})
	f.index(Result{Unchanged: 2})
	f.expect(files{"new/a.xml": "one", "c.xml": "2"})

	f.move("new/a.xml", "other/a.xml")
	f.index(Result{Indexed: 1, Removed: 1, Unchanged: 1})
	f.expect(files{"other/a.xml": "other", "c.xml": "2"})
}

func TestADTDThatArrivesOrChangesHasItsDocumentsReadAgain(t *testing.T) {
	f := newFixture(t, files{"d/a.xml": `<!DOCTYPE a SYSTEM "../types/a.dtd"><a>&e;</a>`, "b.xml": "<b/>"})
	f.watch(false)
	f.refresh(".")
	f.expect(files{"d/a.xml": "!", "b.xml": ""})
	if !f.Matters(f.path("types/a.dtd"), false) || f.Matters(f.path("types/other.dtd"), false) {
		t.Error("exactly the DTD that was asked for should matter")
	}
	f.write("types/a.dtd", `<!ENTITY e "one">`)
	f.refresh("types")
	f.expect(files{"d/a.xml": "one", "b.xml": ""})
	f.write("types/a.dtd", `<!ENTITY e "two">`)
	f.refresh("types/a.dtd")
	f.expect(files{"d/a.xml": "two", "b.xml": ""})
}

func TestAWiderFolderReachesMoreDTDs(t *testing.T) {
	f := newFixture(t, files{"d/a.xml": `<!DOCTYPE a SYSTEM "../a.dtd"><a>&e;</a>`, "a.dtd": `<!ENTITY e "one">`})
	f.index(Result{Failed: 1}, "d")
	f.index(Result{Indexed: 1})
	f.index(Result{Unchanged: 1}, "d/a.xml")
	f.remove("d")
	f.index(Result{Removed: 1})
}

func TestAMissingFolderIsOfflineAndLosesNothing(t *testing.T) {
	f := newFixture(t, files{"a.xml": "<a>1</a>"})
	f.index(Result{Indexed: 1})
	must(t, os.Rename(f.root, f.root+"-away"))
	f.index(Result{Offline: 1})
	must(t, os.Mkdir(f.root, 0o755)) // as a mount point looks without its volume
	f.index(Result{Offline: 1})
	f.expectRemark("an empty folder has taken its place")
	f.expect(files{"a.xml": "1"})

	f.remove(".")
	must(t, os.Rename(f.root+"-away", f.root))
	f.index(Result{Unchanged: 1})
	f.remove("a.xml")
	f.index(Result{Removed: 1})
}

func TestAnArchiveKeepsDocumentsUntilTheyAreForgotten(t *testing.T) {
	f := newFixture(t, files{"a.xml": "<a>same</a>", "b.xml": "<b>2</b>", "bad.xml": "<"})
	f.watch(true)
	f.index(Result{Indexed: 2, Failed: 1})
	f.write("equal.xml", "<a>same</a>")
	f.remove("a.xml")
	f.remove("bad.xml")
	f.move("b.xml", "c.xml")
	f.index(Result{Indexed: 1, Renamed: 1, Archived: 1})
	f.watch(false)
	f.index(Result{Unchanged: 2})
	f.expect(files{"a.xml": "same", "equal.xml": "same", "c.xml": "2"})

	done, err := f.Forget(t.Context(), f.path("a.xml"))
	if err != nil || done != (Forgotten{Files: 1}) {
		t.Errorf("got %+v, %v", done, err)
	}
	f.expect(files{"equal.xml": "same", "c.xml": "2"})
}

func TestAForgottenFolderIsNoLongerRefreshed(t *testing.T) {
	f := newFixture(t, files{"a/x.xml": "<a/>", "ab.xml": "<a/>"})
	f.watch(false)
	f.refresh(".")
	if done, _ := f.Forget(t.Context(), f.path("a")); done != (Forgotten{Files: 1, StillWatched: f.root}) {
		t.Errorf("got %+v", done)
	}
	f.expect(files{"ab.xml": ""})
	if done, _ := f.Forget(t.Context(), f.root); done != (Forgotten{Files: 1, Folders: 1}) {
		t.Errorf("got %+v", done)
	}
	f.refresh(".")
	f.expect(files{})
}

func TestChangedSettingsHaveTheirFilesReadAgain(t *testing.T) {
	f := newFixture(t, files{"old.xml": "<a>caf\xe9</a>", "deep.xml": "<a><a><a>3</a></a></a>", "space.xml": " <?xml version='1.0'?><a/>"})
	f.configure("[limits]\ndepth = 2")
	f.index(Result{Indexed: 1, Failed: 2})
	f.configure("")
	f.index(Result{Indexed: 1, Unchanged: 1, Failed: 1})
	f.configure("[[folder]]\npath = 'ROOT'\nencoding = 'latin1'\nstrict = true\nexclude = ['deep.*']")
	f.index(Result{Indexed: 1, Removed: 1, Failed: 1})
	f.expect(files{"old.xml": "café", "space.xml": "!"})
}

func TestWhatAUserNamesStaysThoughAWalkWouldPassItBy(t *testing.T) {
	f := newFixture(t, files{"a.txt": "<a>1</a>", ".hidden/b.xml": "<b>2</b>", ".other/c.xml": "<c>3</c>", "d.dtd": "<d/>"})
	f.index(Result{Indexed: 4}, "a.txt", ".hidden", ".other/c.xml", "d.dtd")
	f.write("a.txt", "<a>one</a>")
	f.remove("d.dtd")
	f.index(Result{Indexed: 1, Unchanged: 2, Removed: 1})
	f.expect(files{"a.txt": "one", ".hidden/b.xml": "2", ".other/c.xml": "3"})
	if _, err := f.Index(t.Context(), []string{f.path("never")}, Observer{}); err == nil {
		t.Error("a path with nothing there or in the store was accepted")
	}
}

func TestAFileThatChangesBeforeItIsReadIsTriedAgain(t *testing.T) {
	f := newFixture(t, files{"a.xml": "<a>1</a>"})
	changes := 0
	changing := Observer{Hold: func(watch.Entry) bool {
		if changes++; changes < 3 {
			f.write("a.xml", "<a>"+strings.Repeat("2", changes+1)+"</a>")
		}
		return false
	}}
	result, err := f.Index(t.Context(), []string{f.root}, changing)
	if err != nil || result != (Result{Indexed: 1}) || changes != 3 {
		t.Errorf("got %+v, %v after %d looks", result, err, changes)
	}
	f.expect(files{"a.xml": "222"})
}

func TestAListingGoesOnAcrossPages(t *testing.T) {
	f := newFixture(t, nil)
	const n = pageRows + 50
	for i := range n {
		f.write(fmt.Sprintf("d/%d.xml", i), fmt.Sprintf("<a>%d</a>", i%7))
	}
	f.index(Result{Indexed: n})
	f.move("d", "e")
	f.index(Result{Renamed: n})
	f.remove("e")
	f.index(Result{Removed: n})
}

func TestMoreChangesThanMemoryHoldsAreMadeInRounds(t *testing.T) {
	f := newFixture(t, nil)
	f.maxArrivals, f.maxDepartures = 3, 4
	want := files{}
	for i := range 11 {
		f.write(fmt.Sprintf("d/%d.xml", i), fmt.Sprintf("<a>%d</a>", i))
		want[fmt.Sprintf("e/%d.xml", i)] = fmt.Sprint(i)
	}
	f.index(Result{Indexed: 11})
	f.move("d", "e")
	f.index(Result{Renamed: 4, Indexed: 7, Removed: 7})
	f.expect(want)
}
