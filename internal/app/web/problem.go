package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"xmledge/internal/engine"
	"xmledge/internal/ingest/history"
	"xmledge/internal/live/tables"
	"xmledge/internal/live/views"
	"xmledge/langs"
	"xmledge/store"
)

// statusClosed is the customary code for a request whose client went away.
const statusClosed = 499

// A problem is an error as the API reports it.
type problem struct {
	status  int
	Message string `json:"error"`
	Code    string `json:"code,omitempty"`
	Hint    string `json:"hint,omitempty"`
	Line    int    `json:"line,omitempty"`
	Column  int    `json:"column,omitempty"`
}

func (p *problem) Error() string { return p.Message }

func refuse(status int, format string, args ...any) error {
	return &problem{status: status, Message: fmt.Sprintf(format, args...)}
}

// blameRequest marks an error as the request's fault, unless more is known about it.
func blameRequest(err error) error {
	if err == nil || problemOf(err).status != http.StatusInternalServerError || errors.Is(err, store.ErrDamaged) {
		return err
	}
	return refuse(http.StatusBadRequest, "%v", err)
}

func problemOf(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	if e, ok := errors.AsType[*langs.Error](err); ok {
		line, column := e.Place()
		return &problem{http.StatusBadRequest, e.Message, e.Code, e.Hint, line, column}
	}
	p := &problem{status: http.StatusInternalServerError, Message: err.Error()}
	switch {
	case errors.Is(err, store.ErrNoDocument), errors.Is(err, history.ErrNotKept), is[*views.NotFoundError](err), is[*tables.NotFoundError](err), is[*engine.NoStandingError](err):
		p.status = http.StatusNotFound
	case errors.Is(err, store.ErrNeedsRebuild), is[*views.StaleError](err):
		p.status = http.StatusServiceUnavailable
	case errors.Is(err, context.DeadlineExceeded):
		p.status = http.StatusGatewayTimeout
	case errors.Is(err, context.Canceled):
		p.status = statusClosed
	}
	return p
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

func (p *problem) send(w http.ResponseWriter) {
	w.Header().Del("Content-Disposition")
	switch p.status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Bearer realm="xmledge"`)
	case http.StatusTooManyRequests:
		w.Header().Set("Retry-After", "1")
	}
	_ = sendJSONAs(w, p.status, p) // It fails only if the client has gone.
}
