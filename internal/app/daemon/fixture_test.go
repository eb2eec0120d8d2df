package daemon

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"xmledge/internal/engine"
	"xmledge/langs"
)

// A fixture is a folder and a store, on which daemons can be started.
type fixture struct {
	t          *testing.T
	home, root string
	engine     *engine.Engine
	log        syncBuilder
	reload     chan os.Signal
	stop       func()
}

type syncBuilder struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *syncBuilder) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *syncBuilder) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const quickSettings = "[watch]\nsettle = '20ms'\n"

func newFixture(t *testing.T) *fixture {
	t.Parallel()
	home := t.TempDir()
	f := &fixture{t: t, home: home, root: filepath.Join(home, "root"), reload: make(chan os.Signal, 1)}
	must(t, os.Mkdir(f.root, 0o755))
	f.write("../settings.toml", quickSettings)
	f.engine = f.open("store.db")
	return f
}

func (f *fixture) open(store string) *engine.Engine {
	e, err := engine.Open(engine.Options{DB: filepath.Join(f.home, store), Config: f.path("../settings.toml"), Plugins: f.path("../plugins")})
	must(f.t, err)
	f.t.Cleanup(func() { must(f.t, e.Close()) })
	return e
}

// start runs a daemon on the folder until stop is called or the test ends.
func (f *fixture) start(options Options) {
	ctx, cancel := context.WithCancel(context.Background())
	options.Folders, options.Log, options.Reload = []string{f.root}, NewLog(&f.log), f.reload
	ended := make(chan error)
	go func() { ended <- Run(ctx, f.engine, options) }()
	f.stop = sync.OnceFunc(func() {
		cancel()
		must(f.t, <-ended)
	})
	f.t.Cleanup(f.stop)
	f.awaitStatus("the daemon to be up to date", func(s *engine.Status) bool { return s.Daemon != nil && s.Pending == 0 })
}

func (f *fixture) hangUp(settings string) {
	f.write("../settings.toml", strings.ReplaceAll(settings, "ROOT", filepath.ToSlash(f.root)))
	f.reload <- syscall.SIGHUP
}

func (f *fixture) path(name string) string { return filepath.Join(f.root, name) }

func (f *fixture) write(name, content string) {
	f.t.Helper()
	must(f.t, os.MkdirAll(filepath.Dir(f.path(name)), 0o755))
	must(f.t, os.WriteFile(f.path(name), []byte(content), 0o644))
}

func (f *fixture) move(from, to string) { f.t.Helper(); must(f.t, os.Rename(f.path(from), f.path(to))) }

// await waits until complaint returns "".
func (f *fixture) await(complaint func() string) {
	f.t.Helper()
	for deadline := time.Now().Add(10 * time.Second); complaint() != ""; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.t.Fatalf("%s\n%s", complaint(), f.log.String())
		}
	}
}

func (f *fixture) awaitStatus(what string, holds func(*engine.Status) bool) {
	f.t.Helper()
	f.await(func() string {
		if status, err := f.engine.Upkeep.Status(-1); err != nil || !holds(status) {
			return fmt.Sprintf("still waiting for %s: %+v, %v", what, status, err)
		}
		return ""
	})
}

func (f *fixture) awaitLog(part string) {
	f.t.Helper()
	f.await(func() string {
		if !strings.Contains(f.log.String(), part) {
			return "the log lacks " + part
		}
		return ""
	})
}

type files = map[string]string

// texts returns the string value of each document by name, or "!" if its file has failed.
func (f *fixture) texts(e *engine.Engine) files {
	f.t.Helper()
	texts := files{}
	must(f.t, e.Read(func(env *langs.Env) error {
		for file, err := range env.Snapshot.Files("") {
			if err != nil {
				return err
			}
			name := filepath.ToSlash(strings.TrimPrefix(file.Path, f.root))[1:]
			if texts[name] = "!"; file.Failure == nil {
				document, err := env.Snapshot.Document(file.Path)
				if err != nil {
					return err
				}
				texts[name] = document.Root().String()
			}
		}
		return nil
	}))
	return texts
}

func (f *fixture) awaitTexts(want files) {
	f.t.Helper()
	f.await(func() string {
		if got := f.texts(f.engine); !maps.Equal(got, want) {
			return fmt.Sprintf("the store has\n%q, want\n%q", got, want)
		}
		return ""
	})
}

func (f *fixture) expectNoDamage() {
	f.t.Helper()
	must(f.t, f.engine.Read(func(env *langs.Env) error {
		return env.Snapshot.Check(f.t.Context(), func(problem string) { f.t.Error(problem) })
	}))
}
