package watch

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(text), 0o644))
}

func visible(path string, _ bool) bool { return !strings.HasPrefix(filepath.Base(path), ".") }

func walked(t *testing.T, root string) (names []string) {
	t.Helper()
	for entry, err := range Walk(root, visible) {
		must(t, err)
		names = append(names, filepath.ToSlash(strings.TrimPrefix(entry.Path, root+separator)))
	}
	return names
}

func TestWalkIsOrderedByTheBytesOfPaths(t *testing.T) {
	root := t.TempDir()
	want := []string{"B", "a b", "a-b/c", "a.x", "a/b.x", "a/b/c", "a0", "한글"}
	for _, name := range append([]string{".git/x", "a/.swap"}, want...) {
		write(t, filepath.Join(root, name), "")
	}
	if got := walked(t, root); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWalkFollowsLinksToFilesOnly(t *testing.T) {
	root := t.TempDir()
	write(t, filepath.Join(root, "sub", "file"), "")
	for link, target := range map[string]string{"sub/up": "..", "self": "self", "broken": "nowhere", "link": "sub/file"} {
		must(t, os.Symlink(target, filepath.Join(root, link)))
	}
	want := []string{"link", "sub/file"}
	if got := walked(t, root); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := walked(t, filepath.Join(root, "sub", "up")); !slices.Equal(got, want) {
		t.Errorf("from a link: got %q, want %q", got, want)
	}
}

func TestWalkReportsAMissingRoot(t *testing.T) {
	var errs []error
	for _, err := range Walk(filepath.Join(t.TempDir(), "gone"), visible) {
		errs = append(errs, err)
	}
	if len(errs) != 1 || !Absent(errs[0]) {
		t.Errorf("got %v", errs)
	}
}

func TestAStampIsUnreliableWithinTheClocksTick(t *testing.T) {
	fine, coarse := time.Unix(1000, 123_456_789), time.Unix(1000, 0)
	for _, c := range []struct {
		changed time.Time
		age     time.Duration
		want    bool
	}{{fine, time.Millisecond, false}, {fine, time.Second, true}, {coarse, time.Second, false}, {coarse, 3 * time.Second, true}} {
		if got := (Stamp{Changed: c.changed.UnixNano()}).Reliable(c.changed.Add(c.age)); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestLocateTellsOfflineFromEmptied(t *testing.T) {
	root := filepath.Join(t.TempDir(), "root")
	write(t, filepath.Join(root, "a"), "")
	anchor, err := Locate(root, Anchor{})
	must(t, err)
	expect := func(what string, last Anchor, cause string) {
		t.Helper()
		if _, err := Locate(root, last); (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", what, err, cause)
		}
	}
	expect("once a mount point", Anchor{Inode: 2, Mount: root}, "nothing is mounted at "+root)
	must(t, os.Remove(filepath.Join(root, "a")))
	expect("emptied", anchor, "")
	must(t, os.Rename(root, root+".away"))
	expect("missing", anchor, "no such file")
	must(t, os.Mkdir(root, 0o755))
	expect("swapped for an empty one", anchor, "empty folder")
	write(t, filepath.Join(root, "b"), "")
	expect("swapped for a full one", anchor, "")
}
