package web

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"strconv"
	"time"

	"xmledge/internal/app/daemon"
	"xmledge/internal/engine"
)

const (
	usualRows = 100
	mostRows  = 1000
	// rowsEvery is how often a quiet standing query is asked for new rows.
	rowsEvery = 200 * time.Millisecond
)

// A standingRow is one result of a standing query.
type standingRow struct {
	ID     int64           `json:"id"`
	Time   time.Time       `json:"time"`
	File   fileName        `json:"file,omitempty"`
	Result json.RawMessage `json:"result"`
}

func (s *Server) serveStandings(w http.ResponseWriter, r *http.Request) error {
	var infos []engine.StandingInfo
	if err := s.reads.run(r.Context(), func() (err error) {
		infos, err = s.engine.Standing.List()
		return err
	}); err != nil {
		return err
	}
	return sendJSON(w, map[string]any{"queries": infos})
}

func (s *Server) serveStandingRows(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	after, limit := rowID(p, p.text("after")), p.number("limit", usualRows, mostRows)
	if p.err != nil {
		return p.err
	}
	rows, err := s.standingRows(r.Context(), r.PathValue("name"), after, max(limit, 1))
	if err != nil {
		return err
	}
	return sendJSON(w, map[string]any{"rows": rows})
}

// serveStandingEvents sends the rows after an ID, and then each new one.
func (s *Server) serveStandingEvents(w http.ResponseWriter, r *http.Request) error {
	p, name := parametersOf(r), r.PathValue("name")
	after := rowID(p, cmp.Or(r.Header.Get("Last-Event-ID"), p.text("after")))
	if p.err != nil {
		return p.err
	}
	rows, err := s.standingRows(r.Context(), name, after, mostRows)
	if err != nil {
		return err
	}
	after = max(after, 0) // If counting from the end found no rows, there are none, and all to come are new.
	return sendEvents(w, r, func(ctx context.Context, send func(event) error) (err error) {
		for ; err == nil; rows, err = s.standingRows(ctx, name, after, mostRows) {
			for _, row := range rows {
				if after, err = row.ID, send(event{"row", strconv.FormatInt(row.ID, 10), row}); err != nil {
					return err
				}
			}
			if len(rows) == 0 {
				daemon.Sleep(ctx, rowsEvery)
			}
			if ctx.Err() != nil {
				return nil
			}
		}
		return err
	})
}

// rowID reads where rows begin: after an ID, or if it is negative, that many from the end.
func rowID(p *parameters, text string) int64 {
	id, err := strconv.ParseInt(cmp.Or(text, "0"), 10, 64)
	p.require(err == nil, "after: got %q, want a row's ID, or a negative number of rows from the end", text)
	return id
}

func (s *Server) standingRows(ctx context.Context, name string, after int64, limit int) ([]standingRow, error) {
	rows := []standingRow{}
	err := s.reads.run(ctx, func() error {
		stored, err := s.engine.Standing.Rows(name, after, limit)
		for _, row := range stored {
			rows = append(rows, standingRow{row.ID, row.Time, fileName(row.File), json.RawMessage(row.JSON)})
		}
		return err
	})
	return rows, err
}
