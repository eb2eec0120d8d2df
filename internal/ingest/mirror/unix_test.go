//go:build unix

package mirror

import (
	"os"
	"runtime"
	"syscall"
	"testing"
)

func TestLinksPipesAndOddNames(t *testing.T) {
	f := newFixture(t, files{"d/a.xml": "<a>1</a>", "line\nbreak %_?.xml": "<a>2</a>", "folder.xml/b.xml": "<a>3</a>"})
	want := files{"d/a.xml": "1", "link.xml": "1", "line\nbreak %_?.xml": "2", "folder.xml/b.xml": "3"}
	if runtime.GOOS == "linux" {
		f.write("\xff\xfe/\xe9.xml", "<a>4</a>")
		want["\xff\xfe/\xe9.xml"] = "4"
	}
	for link, target := range (files{"d/loop": "..", "self.xml": "self.xml", "dangling.xml": "nowhere", "link.xml": "d/a.xml"}) {
		must(t, os.Symlink(target, f.path(link)))
	}
	must(t, syscall.Mkfifo(f.path("pipe.xml"), 0o644))
	f.index(Result{Indexed: len(want)})
	f.index(Result{Unchanged: len(want)})
	f.expect(want)
}

func TestTheStoreInsideItsFolderIsNeverOpened(t *testing.T) {
	f := newFixture(t, files{"store.xml-2.xml": "<a>1</a>", "b.xml": `<!DOCTYPE b SYSTEM "store.xml"><b/>`})
	f.Mirror = newMirror(t, f.path("store.xml"))
	must(t, os.Symlink("store.xml", f.path("soft.xml")))
	must(t, os.Link(f.path("store.xml"), f.path("hard.xml")))
	f.index(Result{Indexed: 2})
	f.expectRemark("it may not be read")
	f.expect(files{"store.xml-2.xml": "1", "b.xml": ""})
	if f.Matters(f.path("store.xml-wal"), false) {
		t.Error("the store's own writes would wake a watcher")
	}
}

func TestUnreadableFilesAndFoldersAreListedAndLoseNothing(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("nothing is unreadable to root")
	}
	f := newFixture(t, files{"a.xml": "<a>1</a>", "d/b.xml": "<a>2</a>"})
	f.index(Result{Indexed: 2})
	chmod := func(mode os.FileMode) {
		must(t, os.Chmod(f.path("a.xml"), mode))
		must(t, os.Chmod(f.path("d"), mode))
	}
	chmod(0)
	f.index(Result{Failed: 2})
	f.index(Result{Failed: 2})
	f.expectRemark("permission denied")
	f.expect(files{"a.xml": "!1", "d/": "!", "d/b.xml": "2"})
	chmod(0o755)
	f.index(Result{Unchanged: 2})
	f.expect(files{"a.xml": "1", "d/b.xml": "2"})
}

func TestAFolderUnderTwoNamesIsWarnedOf(t *testing.T) {
	f := newFixture(t, map[string]string{"a/in/a.xml": "<a/>", "a/.hidden/b.xml": "<a/>", "b/c.xml": "<a/>"})
	for link, to := range map[string]string{"inner": "a/in", "hidden": "a/.hidden", "a/out": "../b", "same": "a"} {
		must(t, os.Symlink(to, f.path(link)))
	}
	f.index(Result{Indexed: 3}, "a", "hidden", "a/out")
	expect := func(want int) {
		t.Helper()
		if got, err := f.Twins(); err != nil || len(got) != want {
			t.Errorf("got %q, %v; want %d warnings", got, err, want)
		}
	}
	expect(0)
	f.index(Result{Indexed: 1}, "inner")
	expect(1)
	f.index(Result{Indexed: 1}, "same")
	expect(3)
}
