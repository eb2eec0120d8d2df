package web

import (
	"errors"
	"math"
	"net/http"

	"xmledge/internal/app/output"
	"xmledge/internal/live/views"
	"xmledge/langs"
)

// viewFailures is how many of a view's failed documents are named.
const viewFailures = 20

func (s *Server) serveViews(w http.ResponseWriter, r *http.Request) error {
	infos := []views.Info{}
	if err := s.reads.run(r.Context(), func() error {
		found, err := s.engine.Views.List(viewFailures)
		infos = append(infos, found...)
		return err
	}); err != nil {
		return err
	}
	return sendJSON(w, map[string]any{"views": infos})
}

// serveView streams all of a view's rows in an output format.
func (s *Server) serveView(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	d := deliveryIn(p)
	if p.err != nil {
		return p.err
	}
	out, options, err := s.deliver(w, d, r.PathValue("name"))
	if err != nil {
		return err
	}
	return out.end(s.readView(r, func(table *views.Table, env *langs.Env) error {
		options.Columns = table.Names()
		return blameRequest(output.Write(r.Context(), env, out, options, func(emit func(langs.Item) error) error {
			return table.Each(r.Context(), 0, emit)
		}))
	}))
}

// A viewPage is some of a view's rows, with their values cut to a size fit for a table.
type viewPage struct {
	View  views.Info   `json:"view"`
	Items []*shownItem `json:"items"`
	More  bool         `json:"more"`
}

func (s *Server) serveViewPage(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	offset, limit := p.number("offset", 0, math.MaxInt32), p.number("limit", usualResults, mostResults)
	if p.err != nil {
		return p.err
	}
	page := &viewPage{Items: []*shownItem{}}
	if err := s.readView(r, func(table *views.Table, _ *langs.Env) error {
		rows, err := table.Count()
		if err != nil {
			return err
		}
		page.View, page.View.Rows = table.Info, &rows
		return table.Each(r.Context(), int64(offset), page.collector(limit))
	}); err != nil && !errors.Is(err, errClipped{}) {
		return err
	}
	return sendJSON(w, page)
}

func (p *viewPage) collector(size int) func(langs.Item) error {
	return func(row langs.Item) error {
		if p.More = len(p.Items) == size; p.More {
			return errClipped{}
		}
		p.Items = append(p.Items, resultOf(row))
		return nil
	}
}

// readView takes a query's slot, since the view may have to be brought up to date.
func (s *Server) readView(r *http.Request, use func(*views.Table, *langs.Env) error) error {
	return s.queries.run(r.Context(), func() error { return s.engine.Views.Read(r.Context(), r.PathValue("name"), use) })
}
