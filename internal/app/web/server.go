// Package web is the daemon's HTTP API and the page that uses it.
//
// Every request passes the checks in handle.go. Routes read through the engine
// and the store, never from the file system. The page is the embedded folder
// page/: plain JavaScript modules and CSS, served as they are.
//
// Requests come in, and JSON, results and events go out. Start with routes.go.
package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"time"

	"xmledge/internal/app/daemon"
	"xmledge/internal/engine"
)

const (
	headerTimeout = 10 * time.Second
	idleTimeout   = 2 * time.Minute
	stopTimeout   = 700 * time.Millisecond
)

// Server serves one daemon's page and API.
type Server struct {
	daemon   *daemon.Daemon
	engine   *engine.Engine
	version  string
	listener net.Listener
	http     *http.Server
	address  url.URL
	access   access
	hosts    hosts
	// Browsing has slots of its own, so that slow queries do not stop the page.
	tokenSource    string
	queries, reads slots
	metrics        metrics
}

// Listen opens the port that the settings name. Serve must follow.
func Listen(d *daemon.Daemon, version string) (*Server, error) {
	e := d.Engine()
	settings := e.Settings().HTTP
	token, tokenSource, err := loadToken(cmp.Or(settings.TokenFile, d.StorePath()+".token"))
	if err != nil {
		return nil, err
	}
	secure, err := tlsConfig(settings)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return nil, fmt.Errorf("serve the page: %w; choose another address with --listen, or none with --listen off", err)
	}
	s := &Server{
		daemon: d, engine: e, version: version, listener: listener, address: browserAddress(settings, listener),
		access: newAccess(token), tokenSource: tokenSource, hosts: newHosts(settings.Listen),
		queries: make(slots, settings.MaxQueries), reads: make(slots, settings.MaxQueries),
		metrics: metrics{started: time.Now()},
	}
	s.http = &http.Server{
		Handler: s.handler(), TLSConfig: secure,
		ReadHeaderTimeout: headerTimeout, IdleTimeout: idleTimeout,
		ErrorLog: slog.NewLogLogger(d.Log().Handler(), slog.LevelDebug),
	}
	if secure == nil && s.hosts.anyAddress {
		d.Log().Warn("the token and the documents cross the network unencrypted: set tls_cert and tls_key under [http]", "listen", settings.Listen)
	}
	return s, nil
}

// Address returns that of the page, which then asks for the token.
func (s *Server) Address() string { return s.address.String() }

// TokenSource names the file or the variable that holds the token.
func (s *Server) TokenSource() string { return s.tokenSource }

// Link returns the address that opens the page and signs it in. It holds the token.
func (s *Server) Link() string {
	link := s.address
	link.RawQuery = url.Values{"token": {s.access.token}}.Encode()
	return link.String()
}

// Serve answers until ctx ends. That cancels the requests, and it waits for them.
func (s *Server) Serve(ctx context.Context) error {
	requests, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	s.http.BaseContext = func(net.Listener) context.Context { return requests }
	failed := make(chan error, 1)
	go func() { failed <- s.accept() }()
	var err error
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	cancel(refuse(http.StatusServiceUnavailable, "the daemon is stopping"))
	s.stop()
	return err
}

func (s *Server) accept() error {
	defer s.listener.Close()
	if s.http.TLSConfig != nil {
		return s.http.ServeTLS(s.listener, "", "")
	}
	return s.http.Serve(s.listener)
}

// stop returns once no request is using the engine, or can begin to.
func (s *Server) stop() {
	ctx, cancel := context.WithTimeout(context.Background(), stopTimeout)
	defer cancel()
	if errors.Is(s.http.Shutdown(ctx), context.DeadlineExceeded) {
		s.http.Close()
	}
	s.listener.Close()
	s.queries.takeAll()
	s.reads.takeAll()
}
