//go:build unix

package stream

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"xmledge/internal/model/window"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
	"xmledge/store"
)

// A trial runs one query, and gathers what comes of it.
type trial struct {
	t        *testing.T
	folder   string
	clock    clock
	options  Options
	job      Job
	snapshot *store.Snapshot
	session  window.Session

	results, faults, notices []string
}

// A clock stands still unless time has been allowed to pass, and then leaps to whatever is due.
type clock struct{ now, limit time.Time }

func (c *clock) Now() time.Time { return c.now }

func (c *clock) allow(length time.Duration) { c.limit = c.now.Add(length) }

func (c *clock) isMoving() bool { return c.now.Before(c.limit) }

func (c *clock) Sleep(ctx context.Context, until time.Time, wake <-chan struct{}) {
	if c.isMoving() {
		c.now = earlier(until, c.limit)
		return
	}
	SystemClock{}.Sleep(ctx, time.Time{}, wake)
}

func newTrial(t *testing.T, query string) *trial {
	t.Helper()
	compiled, err := xquerylite.Language{}.CompileStream(query, langs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r := &trial{t: t, clock: clock{now: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)}}
	r.options = Options{
		Clock: &r.clock, MaxPaths: 1000, Settle: time.Millisecond, Own: func(string) bool { return false },
		Scan: func(file, _ string) xmlscan.Options { return xmlscan.Options{File: filepath.Base(file)} },
	}
	r.job = Job{
		Query: compiled, Sources: map[string]string{},
		Report: func(err error) { r.faults = append(r.faults, err.Error()) },
		Notice: func(text string) { r.notices = append(r.notices, text) },
		Answer: window.Options{
			Budget: 64 << 20,
			Open:   func() (*langs.Env, func(), error) { return &langs.Env{Snapshot: r.snapshot}, func() {}, nil },
			Emit: func(item langs.Item) error {
				r.results = append(r.results, textOf(item))
				return nil
			},
		},
	}
	return r
}

func textOf(item langs.Item) string {
	if node, ok := item.(tree.Node); ok {
		return node.XML()
	}
	return item.String()
}

func (r *trial) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *trial) path(name string) string {
	if r.folder == "" {
		r.folder = r.t.TempDir()
	}
	return filepath.Join(r.folder, name)
}

func (r *trial) append(name, text string) {
	r.t.Helper()
	r.must(os.MkdirAll(filepath.Dir(r.path(name)), 0o700))
	file, err := os.OpenFile(r.path(name), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	r.must(err)
	_, err = file.WriteString(text)
	r.must(cmp.Or(err, file.Close()))
}

// file makes a file the source of that name.
func (r *trial) file(name, text string) *trial {
	r.append(name, text)
	r.job.Sources[name] = r.path(name)
	return r
}

// A pipe is the writing end of a named pipe, which is opened on first use.
type pipe struct {
	*trial
	name string
	end  *os.File
}

// pipe makes a named pipe the source of that name.
func (r *trial) pipe(name string) *pipe {
	r.job.Sources[name] = r.path(name)
	r.must(syscall.Mkfifo(r.path(name), 0o600))
	p := &pipe{trial: r, name: name}
	r.t.Cleanup(p.close)
	return p
}

// write also stops the clock, so that the run next waits for the text.
func (p *pipe) write(text string) {
	p.clock.allow(0)
	var err error
	if p.end == nil {
		p.end, err = os.OpenFile(p.path(p.name), os.O_WRONLY, 0)
		p.must(err)
	}
	_, err = p.end.WriteString(text)
	p.must(err)
}

func (p *pipe) close() {
	if p.end != nil {
		p.end.Close()
		p.end = nil
	}
}

func (p *pipe) send(text, want string) scene { return scene{func() { p.write(text) }, want} }

func (r *trial) wait(length time.Duration, want string) scene {
	return scene{func() { r.clock.allow(length) }, want}
}

func (r *trial) run() error {
	ctx, cancel := context.WithTimeout(r.t.Context(), time.Minute) // Only a test that would hang comes to this.
	defer cancel()
	err := Check(r.job.Query, r.job.Sources, r.options)
	if err == nil {
		r.session, err = r.job.Prepare(ctx, r.options)
	}
	if err == nil {
		err = cmp.Or(Run(ctx, r.options, &r.job), r.job.Err)
	}
	return err
}

// A scene is something done to the sources, and the results that must then come, without anything further.
// It lasts a second, in which files are looked at again, unless it sets the clock itself.
type scene struct {
	do   func() // nil for how things begin
	want string // separated by spaces
}

var errPlayed = fmt.Errorf("all scenes have been played")

// play runs the query, and goes on to each scene when the sources are idle and the results of the one before have come.
func (r *trial) play(scenes ...scene) {
	r.t.Helper()
	var want []string
	if scenes[0].do == nil {
		want, scenes = strings.Fields(scenes[0].want), scenes[1:]
	}
	r.options.Pause = func(now time.Time, idle bool) (time.Time, error) {
		switch {
		case !idle || r.clock.isMoving() || len(r.results) < len(want):
			return time.Time{}, nil
		case len(scenes) == 0 || !slices.Equal(r.results, want):
			return now, errPlayed
		}
		r.clock.allow(time.Second)
		scenes[0].do()
		want, scenes = append(want, strings.Fields(scenes[0].want)...), scenes[1:]
		return time.Time{}, nil
	}
	if err := r.run(); err != nil && err != errPlayed || len(scenes) > 0 || !slices.Equal(r.results, want) {
		r.t.Fatalf("with %d scenes to go, got %q, want %q; error %v; faults %q", len(scenes), r.results, want, err, r.faults)
	}
}

func (r *trial) expect(results string, faults ...string) {
	r.t.Helper()
	r.must(r.run())
	if got := strings.Join(r.results, " "); got != results {
		r.t.Errorf("got %s, want %s", got, results)
	}
	r.expectFaults(faults...)
}

func (r *trial) expectFaults(want ...string) {
	r.t.Helper()
	if !slices.EqualFunc(r.faults, want, strings.Contains) {
		r.t.Errorf("got the faults %q, want %q", r.faults, want)
	}
}

func (r *trial) expectError(parts ...string) {
	r.t.Helper()
	err := r.run()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			r.t.Errorf("got the error %v, want one with %q", err, part)
		}
	}
}

// records returns a root with n children, each made from its number.
func records(n int, format string) string {
	var text strings.Builder
	for i := 1; i <= n; i++ {
		text.WriteString(strings.ReplaceAll(format, "#", fmt.Sprint(i)))
	}
	return "<all>" + text.String() + "</all>"
}
