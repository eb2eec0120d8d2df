//go:build unix

package test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

var kills = flag.Int("kills", 20, "how many times each crash test kills the program")

// A box is a folder of logs and their store, worked on by the real binary.
type box struct {
	t      *testing.T
	home   string
	random *rand.Rand
}

func newBox(t *testing.T) *box {
	t.Parallel()
	b := &box{t, t.TempDir(), rand.New(rand.NewPCG(7, 7))}
	b.must(os.Mkdir(b.path("data"), 0o755))
	return b
}

func (b *box) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *box) path(name string) string { return filepath.Join(b.home, name) }

func (b *box) command(program string, args ...string) *exec.Cmd {
	command := exec.Command(program, args...)
	command.Dir = b.home
	command.Env = []string{"HOME=" + b.home, "XMLEDGE_DB=" + b.path("x.db"), "PATH=" + programFolder + ":" + os.Getenv("PATH")}
	return command
}

func (b *box) run(args ...string) string {
	b.t.Helper()
	output, err := b.command(programPath("xmledge"), args...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		b.t.Fatalf("%s: %v\n%s%s", args, err, output, exit.Stderr)
	}
	b.must(err)
	return string(output)
}

func (b *box) timed(args ...string) time.Duration {
	b.t.Helper()
	start := time.Now()
	b.run(args...)
	return time.Since(start)
}

// kill starts the program and kills it at a random moment of a span. It reports whether it was still running.
func (b *box) kill(span time.Duration, args ...string) bool {
	command := b.command(programPath("xmledge"), args...)
	b.must(command.Start())
	timer := time.AfterFunc(time.Duration(b.random.Int64N(int64(span))), func() { command.Process.Kill() })
	defer timer.Stop()
	command.Wait()
	return !command.ProcessState.Exited()
}

func (b *box) read(name string) string {
	content, err := os.ReadFile(b.path(name))
	b.must(err)
	return string(content)
}

func (b *box) writeLog(name string, entries int) string {
	var log strings.Builder
	for range entries {
		fmt.Fprintf(&log, "<entry n='%d'>word%d and word%d</entry>\n", b.random.IntN(1e6), b.random.IntN(999), b.random.IntN(1e5))
	}
	content := "<log><head/>\n" + log.String() + "</log>"
	b.must(os.WriteFile(b.path(name), []byte(content), 0o644))
	return content
}

func (b *box) expectAnswersOfTheFiles() {
	b.t.Helper()
	const query = `count(//entry), sum(//entry[@n < 5000]/@n), count(search("word7"))`
	if got, want := b.run("query", query), b.run("query", query, "--in", "data"); got != want {
		b.t.Fatalf("the store answers\n%sand the files\n%s", got, want)
	}
	b.run("check")
}

func TestKillsLoseNothing(t *testing.T) {
	b := newBox(t)
	change := func() map[string]string {
		next := map[string]string{}
		for i, entries := range []int{3, 300, 12000} {
			name := fmt.Sprintf("data/%d.xml", i)
			next[name] = b.writeLog(name, entries)
		}
		return next
	}
	stored := change()
	// The least memory makes a large document take several transactions.
	span, killed := b.timed("index", "data", "--memory", "16MB"), 0
	for round := range *kills {
		next := change()
		args := [][]string{{"index", "data"}, {"watch", "data", "--listen", "off"}, {"index", "data"}, {"compact"}, {"rebuild"}}[round%5]
		if b.kill(span*3/2, append(args, "--memory", "16MB")...) {
			killed++
		}
		b.run("check")
		for name := range stored {
			got := b.run("get", name)
			if got != stored[name] && got != next[name] {
				t.Fatalf("after a kill of %s, %s is neither its old version nor its new", args[0], name)
			}
			stored[name] = got
		}
		if round%4 == 3 {
			b.run("index", "data")
			b.expectAnswersOfTheFiles()
			stored = next
		}
	}
	if killed == 0 {
		t.Error("every kill came too late")
	}
}

func TestAKilledEditLeavesTheOldFileOrTheNew(t *testing.T) {
	b := newBox(t)
	const name = "data/log.xml"
	b.writeLog(name, 12000)
	b.run("index", "data")
	head := strings.TrimSpace(b.run("query", "label(//head)"))
	span, made := b.timed("edit", "insert-after", name, "--node", head, "--xml", "<first/>"), 0
	for round := range *kills {
		old, entry := b.read(name), fmt.Sprintf("<entry n='%d'/>", round)
		b.kill(span*3/2, "edit", "insert-after", name, "--node", head, "--xml", entry)
		now := b.read(name)
		if now != old && now != strings.Replace(old, "<head/>", "<head/>"+entry, 1) {
			t.Fatal("the file is neither the old one nor the new")
		}
		b.run("check")
		if b.run("index", "data"); b.run("get", name) != now {
			t.Fatal("the store did not catch up with the file")
		}
		if now != old {
			if made++; made%2 == 0 {
				if b.run("edit", "undo", name); b.read(name) != old {
					t.Fatal("the edit could not be undone")
				}
			}
		}
	}
	t.Logf("%d of %d edits were made before the kill", made, *kills)
	b.run("edit", "delete", name, "--node", head)
	if entries, _ := os.ReadDir(b.path("data")); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
	b.expectAnswersOfTheFiles()
}

func TestAStoreThatCannotGrowLosesNothing(t *testing.T) {
	b := newBox(t)
	small := b.writeLog("data/a.xml", 3)
	b.run("index", "data")
	b.writeLog("data/a.xml", 60000)
	report, err := b.command("sh", "-c", "ulimit -f 1000 && exec xmledge index data").CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 2 || !strings.Contains(string(report), "disk") {
		t.Errorf("got %v: %s", err, report)
	}
	if b.run("check"); b.run("get", "data/a.xml") != small {
		t.Error("the last good version is gone")
	}
	b.run("index", "data")
	b.expectAnswersOfTheFiles()
}
