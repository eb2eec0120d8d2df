package web

import (
	"cmp"
	"context"
	"io"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"xmledge/internal/app/export"
	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/live/tables"
	"xmledge/internal/live/views"
	"xmledge/langs"
)

// noticeHeader carries each remark on a table's values: as a header, or after a long answer has begun as a trailer.
const noticeHeader = "Xmledge-Notice"

// notice adds a remark to an answer. It is quoted in ASCII, which is all that a header may hold.
func (s *stream) notice(text string) {
	const most = 20
	key := noticeHeader
	if s.started {
		key = http.TrailerPrefix + key
	}
	if header := s.w.Header(); len(header[key]) < most {
		header[key] = append(header[key], strconv.QuoteToASCII(text))
	}
}

// tableOptionsIn reads the choice of columns and rows.
func tableOptionsIn(p *parameters) (options tables.Options) {
	options = tables.Options{Wide: p.flag("wide"), Keys: p.flag("keys"), Columns: p.all("column"), Where: p.text("where")}
	var err error
	options.Types, err = tables.ParseTypes(p.all("type"))
	p.require(err == nil, "type: %v", err)
	return options
}

func (s *Server) serveTables(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	names, options := p.all("table"), tableOptionsIn(p)
	if p.refuseOthers(); p.err != nil {
		return p.err
	}
	infos := []tables.Info{}
	err := s.runQuery(r.Context(), func() error {
		return s.engine.Tables.Select(r.Context(), engine.TableRequest{}, names, options, func(_ context.Context, _ *langs.Env, selections []*tables.Selection) error {
			for _, selection := range selections {
				infos = append(infos, selection.Info())
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	return sendJSON(w, map[string]any{"tables": infos})
}

// fileTypes are the media types of the formats that are written to a file before they are sent.
var fileTypes = map[string]string{
	"xlsx":    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	"parquet": "application/vnd.apache.parquet",
	"sqlite":  "application/vnd.sqlite3",
}

func (s *Server) serveExport(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	names, options, d, limit := p.all("table"), tableOptionsIn(p), deliveryIn(p), p.number("limit", 0, math.MaxInt32)
	p.require(len(names) == 1 || d.Format == "xlsx" || d.Format == "sqlite", `give one "table", or the format xlsx or sqlite for several or all`)
	if p.refuseOthers(); p.err != nil {
		return p.err
	}
	name := cmp.Or(strings.Trim(strings.Join(names, " "), "/"), "tables")
	out, format, err := s.deliver(w, d, name)
	if err != nil {
		return err
	}
	write := func(ctx context.Context, env *langs.Env, selections []*tables.Selection) error {
		format.Columns = selections[0].Names()
		return output.Write(ctx, env, out, format, output.Limited(limit, output.RowsOf(selections[0], format.Format)))
	}
	if fileTypes[d.Format] != "" && format.Plugins()[d.Format] == nil {
		options.Keys = options.Keys || len(names) != 1 || d.Format == "sqlite"
		write = func(ctx context.Context, env *langs.Env, selections []*tables.Selection) error {
			w.Header().Set("Content-Type", fileTypes[d.Format])
			offerAsFile(w, name+"."+d.Format)
			return sendFile(ctx, env, out, selections, d.Format, limit)
		}
	}
	return out.end(s.runQuery(r.Context(), func() error {
		return s.engine.Tables.Select(r.Context(), engine.TableRequest{Notice: out.notice}, names, options, write)
	}))
}

// sendFile exports to a private folder, and sends the file from there.
func sendFile(ctx context.Context, env *langs.Env, w io.Writer, selections []*tables.Selection, format string, limit int) error {
	folder, err := os.MkdirTemp("", "xmledge-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	target, err := export.ParseTarget(filepath.Join(folder, "tables."+format), "")
	if err == nil {
		_, err = export.To(ctx, env, target, selections, export.Options{Limit: limit})
	}
	if err != nil {
		return err
	}
	file, err := os.Open(target.Path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(w, file)
	return err
}

func (s *Server) serveSQL(w http.ResponseWriter, r *http.Request) error {
	var body struct {
		SQL   string         `json:"sql"`
		Vars  map[string]any `json:"vars"`
		Types []string       `json:"types"`
		Limit uint32         `json:"limit"`
		delivery
	}
	if err := readJSON(r, &body); err != nil {
		return err
	}
	request, err := sqlRequest(body.SQL, body.Vars, body.Types)
	if err != nil {
		return blameRequest(err)
	}
	out, format, err := s.deliver(w, body.delivery, "results")
	if err != nil {
		return err
	}
	return out.end(s.runQuery(r.Context(), func() error {
		return s.engine.Tables.SQL(r.Context(), request, func(rows views.Rows) error {
			for _, warning := range rows.Warnings {
				out.notice(warning)
			}
			format.Columns = rows.Names
			return output.Write(r.Context(), s.engine.Env(), out, format, output.Limited(int(body.Limit), rows.Each))
		})
	}))
}

func sqlRequest(text string, variables map[string]any, types []string) (r engine.SQLRequest, err error) {
	r = engine.SQLRequest{Text: text, Variables: map[string][]langs.Item{}}
	for name, value := range variables {
		items, ok := itemsOf(value)
		if _, isText := value.(string); isText {
			items[0] = langs.Atom{Type: "xs:string", Value: items[0].String()} // JSON has said that it is no number.
		} else if !ok {
			return r, refuse(http.StatusBadRequest, "the variable %q must be a string, a number, true, false or null", name)
		}
		r.Variables[strings.TrimLeft(name, ":$@")] = items
	}
	r.Types, err = tables.ParseTypes(types)
	return r, err
}
