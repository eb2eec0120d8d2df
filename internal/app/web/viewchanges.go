package web

import (
	"net/http"

	"xmledge/internal/engine"
	"xmledge/internal/live/tables"
	"xmledge/internal/live/views"
	"xmledge/langs"
	"xmledge/store"
)

// A viewRequest defines a view in one of four ways.
type viewRequest struct {
	Name    string `json:"name"`
	Replace bool   `json:"replace"`

	Table   string `json:"table"`
	Rows    string `json:"rows"`
	Regpath string `json:"regpath"`
	Plugin  string `json:"plugin"`

	// Columns are names with a table, and NAME=EXPR with rows.
	Columns []string `json:"columns"`
	Wide    bool     `json:"wide"`
	Types   []string `json:"types"`
}

func (s *Server) serveAddView(w http.ResponseWriter, r *http.Request) error {
	if err := s.checkEditing(); err != nil {
		return err
	}
	var body viewRequest
	if err := readJSON(r, &body); err != nil {
		return err
	}
	var info views.Info
	err := s.runQuery(r.Context(), func() error {
		definition, err := s.definitionOf(r, body)
		if err == nil {
			err = s.engine.Views.Add(r.Context(), definition, body.Replace)
		}
		if err != nil {
			return err
		}
		return s.engine.Views.Read(r.Context(), body.Name, func(table *views.Table, _ *langs.Env) error {
			rows, err := table.Count()
			info, info.Rows = table.Info, &rows
			return err
		})
	})
	if err != nil {
		return err
	}
	return sendJSONAs(w, http.StatusCreated, info)
}

func (s *Server) definitionOf(r *http.Request, v viewRequest) (d store.ViewDefinition, err error) {
	ways := 0
	for kind, text := range map[store.ViewKind]string{"": v.Table, store.TableView: v.Rows, store.RegpathView: v.Regpath, store.PluginView: v.Plugin} {
		if text != "" {
			d, ways = store.ViewDefinition{Name: v.Name, Kind: kind, Text: text, Expressions: v.Columns}, ways+1
		}
	}
	switch {
	case ways != 1:
		return d, refuse(http.StatusBadRequest, `give one of "table", "rows", "regpath" and "plugin"`)
	case v.Table == "" && (v.Wide || len(v.Types) > 0 || v.Rows == "" && len(v.Columns) > 0):
		return d, refuse(http.StatusBadRequest, `"wide" and "types" go with "table", and "columns" with "table" or "rows"`)
	case v.Table == "":
		return d, nil
	}
	options := tables.Options{Wide: v.Wide, Columns: v.Columns}
	if options.Types, err = tables.ParseTypes(v.Types); err != nil {
		return d, err
	}
	return s.engine.Tables.Definition(r.Context(), engine.TableRequest{}, v.Name, v.Table, options)
}

func (s *Server) serveDropView(w http.ResponseWriter, r *http.Request) error {
	err := s.checkEditing()
	if err == nil {
		err = s.runQuery(r.Context(), func() error { return s.engine.Views.Drop(r.Context(), r.PathValue("name")) })
	}
	if err == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return err
}
