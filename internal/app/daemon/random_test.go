package daemon

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"xmledge/internal/ingest/mirror"
)

var seeds = flag.Uint64("seeds", 4, "how many series of random file operations to try")

// An actor does random things to a folder. Many of them fail, as a rename onto a
// folder does, and that is as good as doing nothing.
type actor struct {
	*fixture
	random *rand.Rand
}

func (a actor) pick(choices ...string) string { return choices[a.random.IntN(len(choices))] }

func (a actor) folder() string {
	return a.path(a.pick(".", ".", "d", "e", "d/e", "d/e/f", "d.xml", ".hidden", "../outside"))
}

func (a actor) file() string {
	return filepath.Join(a.folder(), a.pick("a.xml", "b.XML", "d.xml", "c.dat", "d-1.xml", "a.xml.tmp"))
}

func (a actor) content() []byte {
	n := a.random.IntN(10)
	return []byte(a.pick(
		fmt.Sprintf("<a>%d</a>", n), fmt.Sprintf("<?xml version='1.0'?><a>%d</a>", n), "<a>cut short", "",
		fmt.Sprintf("<?xml version='1.0'?><!DOCTYPE a SYSTEM '%sa.dtd'><a>%d&e;</a>", a.pick("", "../", "d/"), n),
	))
}

func (a actor) act() {
	file, folder := a.file(), a.folder()
	switch a.random.IntN(12) {
	case 0, 1, 2:
		_ = os.MkdirAll(filepath.Dir(file), 0o755)
		_ = os.WriteFile(file, a.content(), 0o644)
	case 3: // an atomic save
		_ = os.WriteFile(a.path(".saving"), a.content(), 0o644)
		_ = os.Rename(a.path(".saving"), file)
	case 4: // a rewrite that hides its time
		if info, err := os.Stat(file); err == nil && info.Mode().IsRegular() {
			_ = os.WriteFile(file, a.content(), 0o644)
			_ = os.Chtimes(file, info.ModTime(), info.ModTime())
		}
	case 5:
		_ = os.WriteFile(filepath.Join(folder, "a.dtd"), fmt.Appendf(nil, "<!ENTITY e '%d'>", a.random.IntN(10)), 0o644)
	case 6, 7:
		_ = os.Rename(file, a.file())
	case 8, 9:
		if folder != a.root {
			_ = os.Rename(folder, a.folder())
		}
	case 10:
		_ = os.Remove(a.pick(file, file, filepath.Join(folder, "a.dtd")))
	case 11:
		if folder != a.root && a.random.IntN(3) == 0 {
			_ = os.RemoveAll(folder)
		}
	}
}

func TestRandomFileOperationsEndAsAFreshIndexDoes(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			f := newFixture(t)
			a := actor{f, rand.New(rand.NewPCG(seed, 9))}
			f.start(Options{})
			compared := 0
			for round := range 4 {
				for range 100 {
					a.act()
					if a.random.IntN(12) == 0 { // Pauses only vary how the changes fall into batches.
						time.Sleep(time.Duration(a.random.IntN(30)) * time.Millisecond)
					}
				}
				fresh := f.open(fmt.Sprintf("fresh%d.db", round))
				_, err := fresh.Documents.Index(t.Context(), []string{f.root}, mirror.Observer{})
				must(t, err)
				f.awaitTexts(f.texts(fresh))
				compared += len(f.texts(fresh))
			}
			if compared == 0 {
				t.Error("the folder was always empty")
			}
			f.expectNoDamage()
		})
	}
}
