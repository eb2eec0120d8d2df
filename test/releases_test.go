package test

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	_ "modernc.org/sqlite"
)

// release holds what the first release promised: its scripts, a program, and its API.
const release = "releases/0d7ed0f"

// TestReleasedScripts runs the release's own scripts against today's binary. The flag -update does not reach them.
func TestReleasedScripts(t *testing.T) {
	t.Parallel()
	dependOnSources(t)
	testscript.Run(t, testscript.Params{Dir: release + "/scripts", Setup: isolate, Cmds: commands()})
}

func TestReleasedScriptsAreFrozen(t *testing.T) {
	scripts, err := filepath.Glob(release + "/scripts/*")
	must(t, err)
	var sums strings.Builder
	for _, script := range scripts {
		text, err := os.ReadFile(script)
		must(t, err)
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(text), filepath.Base(script))
	}
	frozen, err := os.ReadFile(release + "/scripts.sha256")
	must(t, err)
	if sums.String() != string(frozen) {
		t.Errorf("A released script has changed; releases/README.md says when one may. The sums were\n%sand are now\n%s", frozen, &sums)
	}
}

// TestReleasedProgram covers what apidiff cannot see: the fields and methods of
// internal types that the released packages hand out.
func TestReleasedProgram(t *testing.T) {
	t.Parallel()
	runInAnotherModule(t, release+"/program")
}

// runInAnotherModule builds the main.go of a folder as a user's own module would, runs it
// in the repository with a scratch folder as its argument, and compares its output with the file called output.
func runInAnotherModule(t *testing.T, folder string) {
	t.Helper()
	dependOnSources(t)
	repository, err := filepath.Abs("..")
	must(t, err)
	read := func(path ...string) string {
		text, err := os.ReadFile(filepath.Join(path...))
		must(t, err)
		return string(text)
	}
	module := t.TempDir()
	manifest := strings.Replace(read(repository, "go.mod"), "module xmledge", "module user", 1) +
		fmt.Sprintf("require xmledge v0.0.0\nreplace xmledge => %q\n", repository)
	source := strings.Replace(read(folder, "main.go"), "//go:build ignore\n", "", 1)
	for name, text := range map[string]string{"go.mod": manifest, "go.sum": read(repository, "go.sum"), "main.go": source} {
		must(t, os.WriteFile(filepath.Join(module, name), []byte(text), 0o600))
	}
	build := exec.Command("go", "build", "-buildvcs=false", "-o", "user.exe")
	build.Dir = module
	if report, err := build.CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, report)
	}
	run := exec.Command(filepath.Join(module, "user.exe"), t.TempDir())
	run.Dir = repository
	got, err := run.CombinedOutput()
	if want := read(folder, "output"); err != nil || string(got) != want {
		t.Errorf("the program ended with %v and printed\n%swant\n%s", err, got, want)
	}
}

// relocate makes a released store believe that its files were in another folder.
func relocate(ts *testscript.TestScript, negated bool, args []string) {
	expect(ts, !negated && len(args) == 3, "relocate STORE FROM TO")
	db, err := sql.Open("sqlite", ts.MkAbs(args[0]))
	ts.Check(err)
	defer db.Close()
	for _, change := range []string{
		"UPDATE documents SET path = replace(path, ?1, ?2), root = replace(root, ?1, ?2)",
		"UPDATE notes SET key = replace(key, ?1, ?2)",
	} {
		_, err = db.Exec(change, args[1], args[2])
		ts.Check(err)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
