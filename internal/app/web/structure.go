package web

import (
	"math"
	"net/http"

	"xmledge/internal/engine"
	"xmledge/langs"
)

const (
	usualShapes = 100
	mostShapes  = 1000
)

func (s *Server) serveStructure(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	path, offset, limit := p.text("path"), p.number("offset", 0, math.MaxInt32), p.number("limit", usualShapes, mostShapes)
	if p.err != nil {
		return p.err
	}
	return s.answer(w, r, func(env *langs.Env) (any, error) {
		shape, err := engine.Structure(r.Context(), env.Snapshot, path, offset, limit)
		if shape == nil && err == nil {
			err = refuse(http.StatusNotFound, "no document has the path %s", path)
		}
		return shape, err
	})
}
