package web

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"xmledge/internal/app/daemon"
	"xmledge/internal/engine"
)

// patience is how long a test waits for what should come at once.
const patience = 45 * time.Second

const fleet = `<!DOCTYPE fleet [<!ATTLIST boat id ID #REQUIRED skipper IDREF #REQUIRED> <!ATTLIST person id ID #REQUIRED>]>
<fleet>
  <boat id="petrel" skipper="ines"><name>Storm Petrel</name><note>New bilge pump</note><sail>jib</sail><sail>main</sail></boat>
  <boat id="vigil" skipper="oskar"><name>Vigil</name><note>Tows in fog</note></boat>
  <person id="ines"><name>Inês</name></person>
  <person id="oskar"><name>Oskar</name></person>
</fleet>
`

const logbook = `<log><entry boat="../fleet.xml#petrel">The pump failed</entry><entry>Fog all day</entry></log>`

var harbour = map[string]string{"fleet.xml": fleet, "logs/march.xml": logbook}

func TestMain(m *testing.M) {
	os.Unsetenv("XMLEDGE_TOKEN")
	m.Run()
}

// A site is a running daemon with its server, on a folder and a port of its own.
type site struct {
	*Server
	t      *testing.T
	home   string
	folder string
	client *http.Client
	stop   func()
}

// startSite returns once the files are indexed. Those named ../plugins/*.lua become plugins.
func startSite(t *testing.T, settings string, files map[string]string) *site {
	t.Helper()
	home, err := filepath.EvalSymlinks(t.TempDir())
	check(t, err)
	s := &site{t: t, home: home, folder: filepath.Join(home, "data"), client: &http.Client{
		Transport:     &http.Transport{TLSClientConfig: &tls.Config{}},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	check(t, os.Mkdir(s.folder, 0o700))
	s.write("../settings.toml", settings)
	for name, text := range files {
		s.write(name, text)
	}
	s.run()
	eventually(t, "the files are indexed", func() bool { return s.state().Pending == 0 })
	return s
}

func (s *site) run() {
	e, err := engine.Open(engine.Options{
		Config: filepath.Join(s.home, "settings.toml"), DB: filepath.Join(s.home, "store.db"),
		Plugins: s.path("../plugins"), Listen: "127.0.0.1:0",
	})
	check(s.t, err)
	listening, ended := make(chan *Server), make(chan struct{})
	serve := func(ctx context.Context, d *daemon.Daemon) error {
		server, err := Listen(d, "test")
		if err != nil {
			return err
		}
		listening <- server
		return server.Serve(ctx)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer close(ended)
		defer e.Close()
		options := daemon.Options{Folders: []string{s.folder}, Log: slog.New(slog.DiscardHandler), Services: []daemon.Service{serve, daemon.KeepStanding}}
		if err := daemon.Run(ctx, e, options); err != nil {
			s.t.Error(err)
		}
	}()
	s.stop = func() {
		s.client.CloseIdleConnections()
		cancel()
		<-ended
	}
	s.t.Cleanup(s.stop)
	select {
	case s.Server = <-listening:
	case <-ended:
		s.t.FailNow()
	}
}

func (s *site) path(name string) string { return filepath.Join(s.folder, name) }

func (s *site) write(name, text string) {
	s.t.Helper()
	check(s.t, os.MkdirAll(filepath.Dir(s.path(name)), 0o700))
	check(s.t, os.WriteFile(s.path(name), []byte(text), 0o600))
}

func (s *site) contents(name string) string {
	s.t.Helper()
	text, err := os.ReadFile(s.path(name))
	check(s.t, err)
	return string(text)
}

// at returns the query string that names a node.
func (s *site) at(name, label string) string {
	return "?" + url.Values{"file": {s.path(name)}, "label": {label}}.Encode()
}

// request makes a request that carries the token. A body that is not a string is sent as JSON.
func (s *site) request(method, target string, body any) *http.Request {
	s.t.Helper()
	text, isText := body.(string)
	if !isText && body != nil {
		encoded, err := json.Marshal(body)
		check(s.t, err)
		text = string(encoded)
	}
	r, err := http.NewRequestWithContext(s.t.Context(), method, s.address.String()+target[1:], strings.NewReader(text))
	check(s.t, err)
	r.Header.Set("Authorization", "Bearer "+s.access.token)
	return r
}

type object = map[string]any

// A reply is a whole response.
type reply struct {
	*http.Response
	t    *testing.T
	text string
}

// send also checks the reply against the OpenAPI description.
func (s *site) send(r *http.Request) reply {
	s.t.Helper()
	response, err := s.client.Do(r)
	check(s.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	check(s.t, err)
	got := reply{response, s.t, string(body)}
	got.checkDescribed()
	return got
}

func (s *site) get(target string) reply {
	s.t.Helper()
	return s.send(s.request(http.MethodGet, target, nil))
}

func (s *site) post(target string, body any) reply {
	s.t.Helper()
	return s.send(s.request(http.MethodPost, target, body))
}

// want checks the status, and that the body holds each text.
func (r reply) want(status int, texts ...string) reply {
	r.t.Helper()
	if r.StatusCode != status {
		r.t.Fatalf("%s %s: status %d, want %d: %.500s", r.Request.Method, r.Request.URL.RequestURI(), r.StatusCode, status, r.text)
	}
	for _, text := range texts {
		if !strings.Contains(r.text, text) {
			r.t.Errorf("%s %s: no %s in %.2000s", r.Request.Method, r.Request.URL.RequestURI(), text, r.text)
		}
	}
	return r
}

func (r reply) into(value any) {
	r.t.Helper()
	r.want(http.StatusOK)
	check(r.t, json.Unmarshal([]byte(r.text), value))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %#v, want %#v", what, got, want)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("timed out waiting until %s", what)
		}
	}
}
