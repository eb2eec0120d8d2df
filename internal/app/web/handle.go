package web

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"xmledge/conf"
)

// grace is the time beyond its limit that a request has to send its error.
const grace = 2 * time.Second

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	for _, r := range slices.Concat(s.routes(), s.pageRoutes(), []route{{"/", noRoute(mux), 0}}) {
		mux.HandleFunc(r.pattern, func(w http.ResponseWriter, request *http.Request) { s.handle(r, w, request) })
	}
	return mux
}

// noRoute tells a wrong method from a wrong path.
func noRoute(mux *http.ServeMux) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		allowed := slices.DeleteFunc([]string{http.MethodGet, http.MethodPost, http.MethodDelete}, func(method string) bool {
			_, pattern := mux.Handler(&http.Request{Method: method, URL: r.URL})
			return pattern == "/"
		})
		if len(allowed) == 0 {
			return refuse(http.StatusNotFound, "there is no such route; /api/openapi.json lists them")
		}
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		return refuse(http.StatusMethodNotAllowed, "this route takes %s", strings.Join(allowed, " or "))
	}
}

func (s *Server) handle(to route, w http.ResponseWriter, r *http.Request) {
	settings, answer := &s.engine.Settings().HTTP, &response{ResponseWriter: w}
	defer func() { s.metrics.countRequest(to.pattern, answer.status) }()
	setProtectiveHeaders(w.Header())
	err := s.admit(to, r, settings)
	if err == nil {
		r.Body = http.MaxBytesReader(w, r.Body, int64(settings.MaxBody))
		err = s.serveInTime(to, answer, r, settings.Timeout.Duration)
	} else if r.ContentLength != 0 {
		w.Header().Set("Connection", "close") // Do not wait for the body of a refused request.
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(grace))
	}
	if err != nil {
		s.fail(answer, r, err)
	}
}

func (s *Server) admit(to route, r *http.Request, settings *conf.HTTP) error {
	if err := cmp.Or(s.hosts.check(r, settings.Hosts), checkOrigin(r)); err != nil {
		return err
	}
	if to.traits&public == 0 {
		if err := s.access.check(r); err != nil {
			return err
		}
	}
	if r.ContentLength > int64(settings.MaxBody) {
		return tooLarge(int64(settings.MaxBody))
	}
	return nil
}

// serveInTime also limits the connection, or a client that stops reading would hold a snapshot for good.
func (s *Server) serveInTime(to route, w http.ResponseWriter, r *http.Request, limit time.Duration) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.daemon.Log().Error("a request panicked", "route", to.pattern, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	if limit == 0 || to.traits&endless != 0 {
		return to.serve(w, r)
	}
	ctx, cancel := context.WithTimeoutCause(r.Context(), limit, outOfTime(limit))
	defer cancel()
	connection, deadline := http.NewResponseController(w), time.Now().Add(limit+grace)
	if err := cmp.Or(connection.SetReadDeadline(deadline), connection.SetWriteDeadline(deadline)); err != nil {
		return context.Canceled
	}
	return to.serve(w, r.WithContext(ctx))
}

type outOfTime time.Duration

func (o outOfTime) Error() string {
	return fmt.Sprintf("the request was stopped at the time limit of %s (timeout under [http] in the settings)", time.Duration(o))
}

func (outOfTime) Unwrap() error { return context.DeadlineExceeded }

// fail reports an error. If part of the answer has been sent it breaks the
// connection, so that the part cannot pass for the whole.
func (s *Server) fail(w *response, r *http.Request, err error) {
	p := problemOf(err)
	if p.status == http.StatusInternalServerError && r.Context().Err() == nil {
		s.daemon.Log().Error("a request failed", "route", r.Pattern, "error", err)
	}
	if w.status == 0 {
		p.send(w)
		return
	}
	w.status = p.status
	if w.Header().Get("Content-Type") == jsonLines {
		_ = json.NewEncoder(w).Encode(p)
	}
	_ = http.NewResponseController(w).Flush()
	panic(http.ErrAbortHandler)
}

// response notes the status that was sent.
type response struct {
	http.ResponseWriter
	status int
}

func (r *response) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

func (r *response) Write(data []byte) (int, error) {
	r.status = cmp.Or(r.status, http.StatusOK)
	return r.ResponseWriter.Write(data)
}

func (r *response) Unwrap() http.ResponseWriter { return r.ResponseWriter }
