package web

import (
	"net/http"

	"xmledge/langs"
)

// serveHealth says only whether the store can be read, since it needs no token.
func (s *Server) serveHealth(w http.ResponseWriter, r *http.Request) error {
	if err := s.read(r, func(*langs.Env) error { return nil }); err != nil {
		return refuse(http.StatusServiceUnavailable, "the store cannot be read")
	}
	return sendJSON(w, map[string]string{"status": "ok"})
}

// read calls use on a snapshot when the request's turn comes.
func (s *Server) read(r *http.Request, use func(*langs.Env) error) error {
	return s.reads.run(r.Context(), func() error { return s.engine.Read(use) })
}
