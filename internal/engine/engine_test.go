package engine

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"xmledge/conf"
	"xmledge/internal/ingest/mirror"
	"xmledge/langs"
)

// openWithSettings opens an engine on a new folder, and returns what rewrites its settings.
func openWithSettings(t *testing.T, options Options, settings string) (e *Engine, rewrite func(string)) {
	t.Helper()
	folder := t.TempDir()
	options.Config, options.DB = filepath.Join(folder, "xmledge.toml"), filepath.Join(folder, "x.db")
	rewrite = func(text string) {
		if err := os.WriteFile(options.Config, []byte(text), 0o600); err != nil {
			t.Error(err)
		}
	}
	rewrite(settings)
	e, err := Open(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { e.Close() })
	return e, rewrite
}

func answerTo(ctx context.Context, e *Engine, r Request) (string, error) {
	var values []string
	err := e.Queries.Each(ctx, r, func(item langs.Item) error {
		values = append(values, item.String())
		return nil
	})
	return strings.Join(values, " "), err
}

func TestReloadKeepsOptionsAndSurvivesMistakes(t *testing.T) {
	e, rewrite := openWithSettings(t, Options{Memory: 64 * conf.MB}, "limits.query = 4")
	request := Request{Text: "1 to 3"}
	if _, err := answerTo(t.Context(), e, request); err == nil {
		t.Error("the limit did not hold")
	}
	rewrite("memory = '1GB'")
	if err := e.Config.Reload(); err != nil {
		t.Fatal(err)
	}
	rewrite("limits.query = 4\n[[fragment]]\ntype = 'a'\npath = '/a['")
	if err := e.Config.Reload(); err == nil {
		t.Error("a bad rule was accepted")
	}
	if got, err := answerTo(t.Context(), e, request); got != "1 2 3" || e.Settings().Memory != 64*conf.MB {
		t.Errorf("got %q, %v, with %s of memory", got, err, e.Settings().Memory)
	}
}

func TestTheShorterTimeoutHolds(t *testing.T) {
	const endless = "count((1 to 4000000000)[. mod 7 = 9])"
	for setting, asked := range map[string]time.Duration{"5ms": time.Hour, "1h": 5 * time.Millisecond, "0s": 5 * time.Millisecond} {
		e, _ := openWithSettings(t, Options{}, "query.timeout = '"+setting+"'")
		_, err := answerTo(t.Context(), e, Request{Text: endless, Timeout: asked})
		if timeout, ok := errors.AsType[*TimeoutError](err); !ok || timeout.Limit != 5*time.Millisecond || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s and %s: got %v", setting, asked, err)
		}
	}
}

func TestQueriesRunWhileTheStoreAppearsAndSettingsChange(t *testing.T) {
	e, _ := openWithSettings(t, Options{}, "")
	var group sync.WaitGroup
	ctx, cancel := context.WithCancel(t.Context())
	defer group.Wait()
	defer cancel()
	for range 3 {
		group.Go(func() {
			for got := ""; got != "7" && ctx.Err() == nil; {
				var err error
				if got, err = answerTo(ctx, e, Request{Text: "/n"}); err != nil && ctx.Err() == nil && !strings.Contains(err.Error(), "XPDY0002") {
					t.Error(err)
					return
				}
				if err := e.Config.Reload(); err != nil {
					t.Error(err)
				}
			}
		})
	}
	if _, err := e.Documents.IndexStream(ctx, "a.xml", strings.NewReader("<n>7</n>"), mirror.Observer{}); err != nil {
		t.Fatal(err)
	}
	group.Wait()
}
