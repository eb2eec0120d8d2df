package engine

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"strconv"
	"time"

	"xmledge/internal/app/output"
	"xmledge/internal/live/standing"
	"xmledge/langs"
	"xmledge/store"
)

// TailRequest asks for a standing query's rows.
type TailRequest struct {
	Name string
	// After is the ID after which they begin.
	After int64
	// Limit is the most rows wanted, 0 for all.
	Limit  int
	Follow bool
	// Missed is told of rows that were dropped before they could be shown.
	Missed func(rows int64)
}

// tailEvery is the time between looks for new rows.
const tailEvery = 100 * time.Millisecond

// Tail writes a standing query's rows. If it follows them, the end of ctx is no error.
func (e *Engine) Tail(ctx context.Context, r TailRequest, w io.Writer, format output.Options) error {
	if format.Format == "jsonl" {
		if format.Terminal {
			w = output.Guard(w)
		}
		return e.eachPage(ctx, r, func(rows []store.StandingRow) error {
			var lines []byte
			for _, row := range rows {
				lines = standing.AppendLine(lines, r.Name, row)
			}
			_, err := w.Write(lines)
			return err
		})
	}
	format.Columns = []string{"row", "time", "place", "result"}
	out, err := e.output(ctx, nil, w, format)
	if err != nil {
		return err
	}
	return out.End(e.eachPage(ctx, r, func(rows []store.StandingRow) error {
		for _, row := range rows {
			if err := out.Write(langs.Row{Names: format.Columns, Items: cellsOf(row)}); err != nil {
				return err
			}
		}
		return out.Flush()
	}))
}

// cellsOf shows a hit by its snippet, an element as XML, and anything else by its value.
func cellsOf(row store.StandingRow) []langs.Item {
	var item struct {
		Type, XML, Snippet, File string
		Line                     int
	}
	place, result := row.File, row.Value
	if json.Unmarshal([]byte(row.JSON), &item) == nil { // The members of a row may be anything.
		if item.Line > 0 {
			place = item.File + ":" + strconv.Itoa(item.Line)
		}
		if item.Type == "element" || item.Type == "document" {
			result = cmp.Or(item.Snippet, item.XML, result)
		}
	}
	text := func(value string) langs.Item { return langs.Atom{Type: "xs:string", Value: value} }
	return []langs.Item{
		langs.Atom{Type: "xs:integer", Value: strconv.FormatInt(row.ID, 10)}, text(row.Time.Format(standing.TimeLayout)), text(place), text(result),
	}
}

func (e *Engine) eachPage(ctx context.Context, r TailRequest, show func([]store.StandingRow) error) error {
	const pageRows = 500
	for shown := 0; r.Limit == 0 || shown < r.Limit; {
		rows, err := e.StandingRows(r.Name, r.After, min(pageRows, cmp.Or(r.Limit, shown+pageRows)-shown))
		if err == nil && len(rows) > 0 {
			if missed := rows[0].ID - r.After - 1; missed > 0 && r.After > 0 {
				r.Missed(missed)
			}
			r.After, shown, err = rows[len(rows)-1].ID, shown+len(rows), show(rows)
		}
		switch {
		case err != nil || !r.Follow && (len(rows) == 0 || ctx.Err() != nil):
			return cmp.Or(err, ctx.Err())
		case ctx.Err() != nil:
			return nil
		case len(rows) == 0:
			select {
			case <-ctx.Done():
			case <-time.After(tailEvery):
			}
		}
	}
	return nil
}
