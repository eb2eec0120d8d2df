// Package test runs the real binary end to end. Each file under scripts/ is a
// testscript; commands_test.go adds the commands that wait and start daemons.
package test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

var update = flag.Bool("update", false, "rewrite the files in scripts that a failing cmp names")

// programFolder holds the binary under test.
var programFolder string

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) (err error) {
	if programFolder, err = os.MkdirTemp("", "xmledge-test-"); err != nil {
		return err
	}
	defer os.RemoveAll(programFolder)
	build := exec.Command("go", "build", "-buildvcs=false", "-o", programFolder, "xmledge/cmd/xmledge")
	if report, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, report)
	}
	m.Run()
	return nil
}

func TestScripts(t *testing.T) {
	dependOnSources(t)
	testscript.Run(t, testscript.Params{Dir: "scripts", Setup: isolate, Cmds: commands(), UpdateScripts: *update})
}

// dependOnSources looks at every source file, so that go test does not reuse a
// result from before the program changed.
func dependOnSources(t *testing.T) {
	t.Helper()
	err := filepath.Walk("..", func(path string, info os.FileInfo, err error) error {
		if err == nil && info.Name() == ".git" && info.IsDir() {
			return filepath.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// isolate gives a script the binary, its own home and store, and $REPO.
func isolate(env *testscript.Env) error {
	repo, err := filepath.Abs("..")
	env.Setenv("REPO", repo)
	env.Setenv("PATH", programFolder+string(os.PathListSeparator)+env.Getenv("PATH"))
	for _, name := range []string{"HOME", "USERPROFILE", "AppData", "LocalAppData"} {
		env.Setenv(name, filepath.Join(env.WorkDir, "home"))
	}
	env.Setenv("XMLEDGE_DB", filepath.Join(env.WorkDir, "store", "xmledge.db"))
	env.Setenv("TZ", "UTC")
	env.Values[sessionKey{}] = &session{environment: &env.Vars}
	return err
}
