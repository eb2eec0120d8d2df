package test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/fsnotify/fsnotify"

	"xmledge/store"
)

// expect runs a command, and fails unless it ends with a status and prints a text.
func (b *box) expect(command *exec.Cmd, status int, text string) {
	b.t.Helper()
	report, _ := command.CombinedOutput()
	if command.ProcessState.ExitCode() != status || !strings.Contains(string(report), text) {
		b.t.Errorf("%s: got status %d and %q, want %d and %q", command, command.ProcessState.ExitCode(), report, status, text)
	}
}

// leaveLog has an edit stay in the write-ahead log, as a kill may leave it.
func (b *box) leaveLog() {
	before := b.read("x.db")
	st, err := store.Open(b.path("x.db"), store.Options{})
	b.must(err)
	snapshot, err := st.Snapshot()
	b.must(err)
	b.run("edit", "append", "data/a.xml", "--node", "1", "--xml", "<entry/>")
	log := b.read("x.db-wal")
	snapshot.Close()
	b.must(errors.Join(st.Close(), os.WriteFile(b.path("x.db"), []byte(before), 0o600), os.WriteFile(b.path("x.db-wal"), []byte(log), 0o600)))
}

func TestReadingNeedsNoRoomOnTheDisk(t *testing.T) {
	b := newBox(t)
	b.writeLog("data/a.xml", 3)
	b.run("index", "data")
	b.run("view", "add", "entries", "--rows", "//entry", "--column", "n=@n")
	full := func(line string) *exec.Cmd { return b.command("sh", "-c", "ulimit -f 0; exec xmledge "+line) }
	for _, entries := range []string{"3\n", "4\n"} {
		b.expect(full("query 'count(//entry)'"), 0, entries)
		b.expect(full("sql 'SELECT count(*) FROM view_entries'"), 0, entries)
		b.expect(full("check"), 0, "ok")
		b.expect(full("compact"), 2, "disk")
		b.leaveLog()
	}
	b.expectAnswersOfTheFiles()
}

// asOwner returns commands of a user to whom permissions apply. Root first gives the box to nobody.
func (b *box) asOwner() func(args ...string) *exec.Cmd {
	const nobody = 65534
	program, attributes := programPath("xmledge"), &syscall.SysProcAttr{}
	if os.Geteuid() == 0 {
		attributes.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
		b.must(errors.Join(os.Chmod(programFolder, 0o755), os.Chmod(filepath.Dir(b.home), 0o755)))
		b.must(filepath.Walk(b.home, func(path string, _ os.FileInfo, _ error) error { return os.Chown(path, nobody, nobody) }))
	}
	return func(args ...string) *exec.Cmd {
		command := b.command(program, args...)
		command.SysProcAttr = attributes
		return command
	}
}

func TestReadingNeedsNoRightToWrite(t *testing.T) {
	b := newBox(t)
	b.writeLog("data/a.xml", 3)
	b.run("index", "data")
	defer os.Chmod(b.home, 0o755)
	for _, entries := range []string{"3\n", "4\n"} {
		owner := b.asOwner()
		b.must(os.Chmod(b.home, 0o555))
		b.expect(owner("query", "count(//entry)"), 0, entries)
		b.expect(owner("check"), 0, "ok")
		b.expect(owner("compact"), 2, b.home+" has the mode -r-xr-xr-x")
		b.must(os.Chmod(b.home, 0o755))
		b.leaveLog()
	}
	b.expectAnswersOfTheFiles()
}

func TestAFileThatShutsTheOwnerOutIsNamed(t *testing.T) {
	b := newBox(t)
	b.writeLog("data/a.xml", 3)
	b.run("index", "data")
	b.leaveLog()
	for _, obstacle := range []struct {
		name string
		mode os.FileMode
	}{{"x.db-shm", 0o400}, {"x.db-shm", 0}, {"x.db-lock", 0}} {
		b.must(os.WriteFile(b.path(obstacle.name), []byte("..."), 0o600))
		owner := b.asOwner()
		b.must(os.Chmod(b.path(obstacle.name), obstacle.mode))
		b.expect(owner("query", "count(//entry)"), 0, "4\n")
		b.expect(owner("compact"), 2, b.path(obstacle.name)+" has the mode")
		b.must(os.Remove(b.path(obstacle.name)))
	}
	if os.Geteuid() == 0 {
		owner := b.asOwner()
		b.run("compact")
		b.expect(owner("compact"), 0, "compacted")
		b.must(os.Chown(b.path("x.db-lock"), 0, 0))
		b.expect(owner("compact"), 2, b.path("x.db-lock")+" belongs to root")
	}
}

func TestCompactUsesTheStoresDisk(t *testing.T) {
	b := newBox(t)
	b.writeLog("data/a.xml", 50000) // The store must outgrow SQLite's cache.
	b.run("index", "data")
	b.must(os.Mkdir(b.path("tmp"), 0o755))
	watcher, err := fsnotify.NewWatcher()
	b.must(errors.Join(err, watcher.Add(b.home), watcher.Add(b.path("tmp"))))
	defer watcher.Close()
	compact := b.command(programPath("xmledge"), "compact")
	compact.Env = append(compact.Env, "SQLITE_TMPDIR="+b.path("tmp"))
	b.expect(compact, 0, "compacted")
	b.must(os.WriteFile(b.path("end"), nil, 0o644))
	beside := false
	for event := <-watcher.Events; event.Name != b.path("end"); event = <-watcher.Events {
		if filepath.Dir(event.Name) != b.home {
			t.Fatalf("compact used %s", event.Name)
		}
		beside = beside || strings.Contains(event.Name, "x.db-temp-")
	}
	if !beside {
		t.Error("compact needed no temporary file, so this test shows nothing")
	}
}
