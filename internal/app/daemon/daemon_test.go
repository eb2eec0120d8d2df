package daemon

import (
	"context"
	"errors"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"xmledge/internal/engine"
	"xmledge/internal/ingest/mirror"
)

func TestChangesMadeWhileItWasDownAreFoundAtStart(t *testing.T) {
	f := newFixture(t)
	f.write("a.xml", "<a>1</a>")
	f.write("b.xml", "<a>2</a>")
	f.start(Options{})
	f.stop()
	f.write("a.xml", "<a>3</a>")
	must(t, os.Remove(f.path("b.xml")))
	f.write("d/e/c.xml", "<a>4</a>")
	f.start(Options{})
	// Nothing is pending, so there is no need to wait.
	if got := f.texts(f.engine); len(got) != 2 || got["a.xml"] != "3" || got["d/e/c.xml"] != "4" {
		t.Errorf("got %q", got)
	}
}

func TestASlowCopyNeverShowsHalfAFile(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells whether a file is still open for writing")
	}
	f := newFixture(t)
	f.start(Options{})
	file, err := os.Create(f.path("slow.xml"))
	must(t, err)
	began := time.Now()
	_, err = file.WriteString("<a>first ")
	must(t, err)
	f.write("quick.xml", "<a>1</a>")
	f.awaitStatus("the other file", func(s *engine.Status) bool { return s.Documents == 1 })
	// A writer that rests for seconds, as on a busy machine, is taken to have stalled.
	if got := f.texts(f.engine); len(got) != 1 && time.Since(began) < 3*time.Second {
		t.Errorf("got %q", got)
	}
	_, err = file.WriteString("half</a>")
	must(t, errors.Join(err, file.Close()))
	f.awaitTexts(files{"slow.xml": "first half", "quick.xml": "1"})
}

func TestFoldersMoveWithoutBeingIndexedAgain(t *testing.T) {
	f := newFixture(t)
	f.write("../outside/in/a.xml", "<a>1</a>")
	f.start(Options{})
	f.move("../outside", "d")
	f.awaitTexts(files{"d/in/a.xml": "1"})
	f.move("d", "e")
	f.awaitLog("1 renamed")
	f.write("e/in/b.xml", "<a>2</a>")
	f.awaitTexts(files{"e/in/a.xml": "1", "e/in/b.xml": "2"})
}

func TestADTDIsFollowed(t *testing.T) {
	f := newFixture(t)
	f.write("a.xml", `<!DOCTYPE a SYSTEM "types/a.dtd"><a>&e;</a>`)
	f.start(Options{})
	f.awaitTexts(files{"a.xml": "!"})
	for _, value := range []string{"one", "two"} {
		f.write("types/a.dtd", `<!ENTITY e "`+value+`">`)
		f.awaitTexts(files{"a.xml": value})
	}
}

func TestAFolderGoesOfflineAndReturns(t *testing.T) {
	f := newFixture(t)
	f.write("a.xml", "<a>1</a>")
	f.start(Options{})
	f.move(".", "../away")
	f.awaitLog("is offline")
	f.awaitStatus("offline", func(s *engine.Status) bool { return s.Pending == 0 && s.Folders[0].Offline != "" })
	f.awaitTexts(files{"a.xml": "1"})
	f.write("../away/b.xml", "<a>2</a>")
	f.move("../away", ".")
	f.awaitTexts(files{"a.xml": "1", "b.xml": "2"})
}

func TestPollingAndArchiving(t *testing.T) {
	f := newFixture(t)
	f.write("a.xml", "<a>1</a>")
	f.start(Options{Watching: mirror.Watching{Archive: new(true), Poll: new(30 * time.Millisecond)}})
	f.awaitTexts(files{"a.xml": "1"})
	must(t, os.Remove(f.path("a.xml")))
	f.write("b.xml", "<a>2</a>")
	f.awaitLog("1 archived")
	f.awaitTexts(files{"a.xml": "1", "b.xml": "2"})
}

func TestBadSettingsLeaveTheOldOnesInForce(t *testing.T) {
	f := newFixture(t)
	f.write("old.xml", "<a>caf\xe9</a>")
	f.start(Options{})
	f.hangUp(quickSettings + "setle = 1\n")
	f.awaitLog("settings.toml:3: ")
	f.hangUp(quickSettings + "[[folder]]\npath = 'ROOT'\nencoding = 'klingon'\n")
	f.awaitLog("settings.toml:5: folder.encoding")
	f.write("b.xml", "<a>2</a>")
	f.awaitTexts(files{"old.xml": "!", "b.xml": "2"})
	f.hangUp(quickSettings + "[[folder]]\npath = 'ROOT'\nencoding = 'latin1'\n")
	f.awaitTexts(files{"old.xml": "café", "b.xml": "2"})
}

func TestServicesSeeChangesFromAnyProcess(t *testing.T) {
	f := newFixture(t)
	var revision atomic.Int64
	f.start(Options{Services: []Service{func(ctx context.Context, d *Daemon) error {
		for state := range d.States(ctx) {
			revision.Store(state.Revision)
		}
		return nil
	}}})
	f.write("../other.xml", "<a/>")
	_, err := f.open("store.db").Documents.Index(t.Context(), []string{f.path("../other.xml")}, mirror.Observer{})
	must(t, err)
	f.awaitStatus("the service", func(s *engine.Status) bool { return s.Revision > 0 && s.Revision == revision.Load() })
}

func TestAFailingServiceStopsTheDaemon(t *testing.T) {
	f := newFixture(t)
	broken := errors.New("broken")
	options := Options{Log: NewLog(&f.log), Services: []Service{func(context.Context, *Daemon) error { return broken }}}
	if err := Run(t.Context(), f.engine, options); err != broken {
		t.Errorf("got %v", err)
	}
}

func TestTheLogShowsControlCharacters(t *testing.T) {
	var text strings.Builder
	NewLog(&text).With("with", "\a").Warn("a\x1b[2J\nb", "cause", errors.New("\r"))
	if want := `WARN a\x1b[2J\x0ab cause="\r" with="\a"` + "\n"; !strings.HasSuffix(text.String(), want) {
		t.Errorf("got %q", text.String())
	}
}

func TestItEndsWhenItsStoreIsTakenAway(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be removed")
	}
	f := newFixture(t)
	remove := func(_ context.Context, d *Daemon) error { return os.Remove(d.StorePath()) }
	err := Run(t.Context(), f.engine, Options{Folders: []string{f.root}, Log: NewLog(&f.log), Services: []Service{remove}})
	if err == nil || !strings.Contains(err.Error(), "removed or replaced") {
		t.Errorf("got %v", err)
	}
}
