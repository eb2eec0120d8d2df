package mirror

import (
	"os"
	"runtime"
	"testing"

	"xmledge/indexers"
)

// openToAppend holds a file open for writing until the test ends.
func (f *fixture) openToAppend(name string) *os.File {
	file, err := os.OpenFile(f.path(name), os.O_WRONLY|os.O_APPEND, 0)
	must(f.t, err)
	f.t.Cleanup(func() { file.Close() })
	return file
}

func TestOnlyALogThatIsHeldOpenMayEndInsideARecord(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells whether a file is open for writing")
	}
	const log = "<e>1</e><e>2</e><e>3"
	f := newFixture(t, files{"open.xml": log, "closed.xml": log, "rooted.xml": "<r>" + log})
	writer := f.openToAppend("open.xml")
	f.openToAppend("rooted.xml")
	if !f.IsLog(f.path("open.xml")) || f.IsLog(f.path("rooted.xml")) {
		t.Error("the logs are not told from the other files")
	}
	f.index(Result{Indexed: 1, Failed: 2})
	f.expectRemark("open.xml:1:17: warning: the file ends inside a record")

	must(t, writer.Close())
	w, err := f.store.Write(t.Context())
	must(t, err)
	must(t, indexers.Rebuild(t.Context(), w, indexers.Options{}))
	must(t, w.Close())
	f.expect(files{"open.xml": "12", "closed.xml": "!", "rooted.xml": "!"})

	f.withFlags(Flags{Recover: new(true)}, func() { f.index(Result{Indexed: 1}, "rooted.xml") })
	if !f.IsLog(f.path("rooted.xml")) {
		t.Error("a file that is read with recovery is no log")
	}
}

func TestALogMayGrowButNotChangeWhileItIsRead(t *testing.T) {
	for name, c := range map[string]struct {
		before, after string
		skipped       bool
	}{
		"grown":     {"<e>1</e><e>2</e>", "<e>1</e><e>2</e><e>3</e>", false},
		"rewritten": {"<e>1</e><e>2</e>", "<e>7</e><e>8</e><e>9</e>", true},
		"no log":    {"<e>1</e>", "<e>1</e><!--2-->", true},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, files{"a.xml": c.before})
			f.watch(false)
			skipped, changed := false, false
			observer := Observer{Again: func(string) { skipped = true }, Progress: func(p Progress) {
				if p.Bytes > 0 && !changed {
					changed = true
					f.write("a.xml", c.after)
				}
			}}
			_, err := f.Refresh(t.Context(), []string{f.root}, observer)
			must(t, err)
			if skipped != c.skipped {
				t.Errorf("got skipped = %t", skipped)
			}
		})
	}
}
