package edit

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// cutOff leaves the files a and b, and their journal, as a kill does after it has let some be renamed.
func cutOff(t *testing.T, folder string, renamed int) (journal string) {
	j := &Journal{path: filepath.Join(folder, "journal")}
	var replacements []*replacement
	for _, name := range []string{"a", "b"} {
		path := filepath.Join(folder, name)
		replacements = append(replacements, &replacement{path: path, real: path, before: xxh3.HashString128("old").Bytes(), after: xxh3.HashString128("new").Bytes()})
	}
	check(t, j.begin(replacements, false))
	for i, r := range replacements {
		check(t, errors.Join(os.WriteFile(r.real, []byte("old"), 0o600), os.WriteFile(r.staged(), []byte("new"), 0o600), os.Link(r.real, r.spare())))
		if i < renamed {
			check(t, os.Rename(r.staged(), r.real))
		}
	}
	return j.path
}

func TestRecoveryNeverOverwritesALaterChange(t *testing.T) {
	for _, c := range []struct {
		renamed             int
		changed, want, says string
	}{
		{0, "", "old old", "rolled back"},
		{1, "", "new new", "finished: it changed 2 files"},
		{0, "a", "mine old", "rolled back"},
		{1, "a", "mine new", "finished"},
		{1, "b", "old mine", "rolled back"},
		{2, "b", "new mine", "finished"},
	} {
		folder := t.TempDir()
		path := cutOff(t, folder, c.renamed)
		if c.changed != "" {
			check(t, os.WriteFile(filepath.Join(folder, c.changed), []byte("mine"), 0o600))
		}
		j, err := LockJournal(t.Context(), path, false)
		check(t, err)
		if _, err := LockJournal(t.Context(), path, false); err != ErrBusy {
			t.Errorf("a second lock: %v", err)
		}
		recovery, err := j.Recover(nil)
		check(t, err)
		j.Unlock()
		var got []string
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			content, _ := os.ReadFile(filepath.Join(folder, entry.Name()))
			got = append(got, string(content))
		}
		if strings.Join(got, " ") != c.want || !strings.Contains(recovery.String(), c.says) {
			t.Errorf("%+v: got %q: %s", c, got, recovery)
		}
	}
}
