package output

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"strconv"

	"xmledge/internal/live/standing"
	"xmledge/langs"
	"xmledge/store"
)

// Tail writes the rows of the standing query called name, as pages gives them.
func Tail(ctx context.Context, env *langs.Env, w io.Writer, format Options, name string, pages func(show func([]store.StandingRow) error) error) error {
	if format.Format == "jsonl" {
		if format.Terminal {
			w = Guard(w)
		}
		return pages(func(rows []store.StandingRow) error {
			var lines []byte
			for _, row := range rows {
				lines = standing.AppendLine(lines, name, row)
			}
			_, err := w.Write(lines)
			return err
		})
	}
	format.Columns = []string{"row", "time", "place", "result"}
	out, err := New(ctx, env, w, format)
	if err != nil {
		return err
	}
	return out.End(pages(func(rows []store.StandingRow) error {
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
