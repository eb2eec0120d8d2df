package web

import (
	"context"
	"net/http"
	"time"

	"xmledge/internal/app/daemon"
	"xmledge/internal/engine"
	"xmledge/langs"
	"xmledge/store"
)

const (
	usualFailures = 100
	mostFailures  = 10_000
	// statusEvery is the least time between two status events.
	statusEvery = 200 * time.Millisecond
)

func (s *Server) state() (now daemon.State) {
	for now = range s.daemon.States(context.Background()) {
		break
	}
	return now
}

// serveHealth says only whether the store can be read and written, since it needs no token.
func (s *Server) serveHealth(w http.ResponseWriter, r *http.Request) error {
	if _, err := s.read(r, func(*langs.Env) (any, error) { return nil, nil }); err != nil {
		return refuse(http.StatusServiceUnavailable, "the store cannot be read")
	}
	if s.state().Error != "" {
		return refuse(http.StatusServiceUnavailable, "the store cannot be written")
	}
	return sendJSON(w, map[string]string{"status": "ok"})
}

func (s *Server) serveStatus(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	limit := p.number("failed", usualFailures, mostFailures)
	if p.err != nil {
		return p.err
	}
	status, err := s.status(r.Context(), limit)
	if err != nil {
		return err
	}
	return sendJSON(w, status)
}

type documentList struct {
	Total     int64          `json:"total"`
	Documents []documentInfo `json:"documents"`
}

func (s *Server) serveFailures(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	limit := p.number("limit", usualFailures, mostFailures)
	if p.err != nil {
		return p.err
	}
	return s.answer(w, r, func(env *langs.Env) (any, error) { return listFailures(env.Snapshot, limit) })
}

func listFailures(snapshot *store.Snapshot, limit int) (list documentList, err error) {
	list.Documents = []documentInfo{}
	if _, list.Total, err = snapshot.Counts(); err != nil {
		return list, err
	}
	for file, err := range snapshot.Failures() {
		if err != nil || len(list.Documents) == limit {
			return list, err
		}
		list.Documents = append(list.Documents, documentInfoOf(file))
	}
	return list, nil
}

func (s *Server) serveWarnings(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	limit := p.number("limit", usualFailures, mostFailures)
	if p.err != nil {
		return p.err
	}
	return s.answer(w, r, func(env *langs.Env) (any, error) {
		files, total, err := env.Snapshot.Warned(limit)
		list := documentList{total, []documentInfo{}}
		for _, file := range files {
			list.Documents = append(list.Documents, documentInfoOf(file))
		}
		return list, err
	})
}

// status takes the progress from the daemon itself, which knows before other processes do.
func (s *Server) status(ctx context.Context, maxFailed int) (status *engine.Status, err error) {
	state := s.state()
	err = s.reads.run(ctx, func() (err error) {
		status, err = s.engine.Upkeep.Status(maxFailed)
		return err
	})
	if err != nil {
		return nil, err
	}
	status.Pending = state.Pending
	status.Daemon = &engine.DaemonStatus{
		PID: state.PID, Started: state.Started, Done: state.Done, Total: state.Total, Error: state.Error, PluginErrors: state.PluginErrors,
	}
	return status, nil
}

// serveEvents sends the status at once, and again whenever the daemon's state changes.
func (s *Server) serveEvents(w http.ResponseWriter, r *http.Request) error {
	return sendEvents(w, r, func(ctx context.Context, send func(event) error) error {
		for range s.daemon.States(ctx) {
			status, err := s.status(ctx, 0)
			if err == nil {
				err = send(event{name: "status", data: status})
			}
			if err != nil {
				return err
			}
			daemon.Sleep(ctx, statusEvery)
		}
		return nil
	})
}
