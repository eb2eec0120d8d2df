//go:build unix

package test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// shownRepository stands for the repository's path in the manual's output.
const shownRepository = "/home/me/xmledge"

// reader types what the manual says, in the repository, with a home of their own.
type reader struct {
	t                *testing.T
	repository, home string
}

func newReader(t *testing.T) reader {
	repository, err := filepath.Abs("..")
	if err == nil {
		repository, err = filepath.EvalSymlinks(repository)
	}
	if err != nil {
		t.Fatal(err)
	}
	return reader{t, repository, t.TempDir()}
}

// TestManual starts the README's daemon, and then runs each "$ " line of the
// console blocks and compares its output. With -update it rewrites the output.
func TestManual(t *testing.T) {
	t.Parallel()
	r := newReader(t)
	r.startDaemon(regexp.MustCompile(`(?m)^go run \S+ watch [^#\n]*`).FindString(r.read("README.md")))
	for _, page := range []string{"README.md", "docs/cli.md", "docs/search.md", "docs/tables.md", "docs/fragments.md", "docs/streams.md"} {
		r.follow(page)
	}
}

func (r reader) read(page string) string {
	text, err := os.ReadFile(filepath.Join(r.repository, page))
	if err != nil {
		r.t.Fatal(err)
	}
	return string(text)
}

func (r reader) command(line string) *exec.Cmd {
	command := exec.Command("sh", "-c", strings.ReplaceAll(line, "go run ./cmd/xmledge", "xmledge"))
	command.Dir = r.repository
	command.Env = []string{"HOME=" + r.home, "PATH=" + programFolder + ":" + os.Getenv("PATH")}
	return command
}

func (r reader) run(line string) string {
	shown, _ := r.command(line).CombinedOutput() // The manual shows errors too.
	return strings.ReplaceAll(string(shown), r.repository, shownRepository)
}

// serve runs a daemon until the test ends.
func (r reader) serve(daemon *exec.Cmd) {
	if err := daemon.Start(); err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(func() {
		_ = daemon.Process.Signal(os.Interrupt) // If it has ended, Wait says how.
		if err := daemon.Wait(); err != nil {
			r.t.Errorf("%s: %v", daemon, err)
		}
	})
}

func (r reader) startDaemon(line string) {
	r.serve(r.command("exec " + line + " --listen 127.0.0.1:0"))
	settled := regexp.MustCompile(`"documents":[1-9].*"pending":0,"failed":\[\]`)
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		if status := r.run("xmledge status --format json"); settled.MatchString(status) {
			return
		} else if time.Now().After(deadline) {
			r.t.Fatalf("%s: the status is still %s", line, status)
		}
	}
}

func (r reader) follow(page string) {
	blocks := 0
	text := regexp.MustCompile("(?s)```console\n.*?```").ReplaceAllStringFunc(r.read(page), func(block string) string {
		blocks++
		replayed := r.replay(block)
		if replayed != block && !*update {
			r.t.Errorf("%s says\n%s\nbut it is\n%s\nRun go test ./test -run Manual -update to rewrite it.", page, block, replayed)
		}
		return replayed
	})
	if blocks == 0 {
		r.t.Errorf("%s has no console block", page)
	}
	if *update {
		if err := os.WriteFile(filepath.Join(r.repository, page), []byte(text), 0o644); err != nil {
			r.t.Fatal(err)
		}
	}
}

func (r reader) replay(block string) string {
	replayed := "```console\n"
	for line := range strings.Lines(block) {
		if typed, ok := strings.CutPrefix(line, "$ "); ok {
			replayed += line + r.run(typed)
		}
	}
	return replayed + "```"
}
