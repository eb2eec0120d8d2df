package web

import (
	"encoding/json"
	"math"
	"net/http"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"xmledge/internal/engine"
	"xmledge/internal/ingest/history"
	"xmledge/internal/model/result"
	"xmledge/langs"
)

// A question is a query and how to run it, as a request states them.
type question struct {
	Query   *string        `json:"query"`
	Lang    string         `json:"lang"`
	Vars    map[string]any `json:"vars"`
	Columns []string       `json:"columns"`
	Limit   int            `json:"limit"`
	Folder  fileName       `json:"folder"`
	Rank    string         `json:"rank"`
	Unit    string         `json:"unit"`
	Stem    string         `json:"stem"`
	Any     bool           `json:"any"`
	Strict  bool           `json:"strict"`
	NoIndex bool           `json:"no_index"`
	At      string         `json:"at"`
}

// questionIn reads a question from a query string, where variables are var=NAME=VALUE.
func questionIn(p *parameters) question {
	text := p.required("query")
	q := question{
		Query: &text, Lang: p.text("lang"), Vars: map[string]any{}, Limit: p.number("limit", 0, math.MaxInt32),
		Folder: fileName(result.ParseFileName(p.text("folder"))), Rank: p.text("rank"), Unit: p.text("unit"), Stem: p.text("stem"),
		Columns: p.all("column"), Any: p.flag("any"), Strict: p.flag("strict"), NoIndex: p.flag("no_index"), At: p.text("at"),
	}
	for _, binding := range p.all("var") {
		name, value, ok := strings.Cut(binding, "=")
		p.require(ok, "var: got %q, want NAME=VALUE", binding)
		earlier, _ := q.Vars[name].([]any)
		q.Vars[name] = append(earlier, value)
	}
	return q
}

func (q question) request() (engine.Request, error) {
	if q.Query == nil {
		return engine.Request{}, refuse(http.StatusBadRequest, `"query" is required`)
	}
	r := engine.Request{
		Language: q.Lang, Text: *q.Query, Columns: q.Columns, Variables: map[string][]langs.Item{},
		Options: langs.Options{Limit: q.Limit, Rank: q.Rank, Unit: q.Unit, Stem: q.Stem, Any: q.Any, Strict: q.Strict, NoIndex: q.NoIndex},
	}
	if q.At != "" {
		var err error
		if r.At, err = history.ParseTime(q.At, time.Now()); err != nil {
			return r, refuse(http.StatusBadRequest, `"at": %v`, err)
		}
	}
	if q.Folder != "" {
		r.Folder = filepath.Clean(string(q.Folder))
		if q.Lang != "keyword" || !filepath.IsAbs(r.Folder) {
			return r, refuse(http.StatusBadRequest, `"folder" must be an absolute path, and goes with the language keyword; in XQuery use collection("GLOB")`)
		}
	}
	for name, value := range q.Vars {
		items, ok := itemsOf(value)
		if !ok {
			return r, refuse(http.StatusBadRequest, "the variable %q must be a string, a number, true, false, null, or a list of those", name)
		}
		r.Variables[strings.TrimPrefix(name, "$")] = items
	}
	return r, nil
}

// itemsOf binds a JSON value as data. A string is untyped, as after --var.
func itemsOf(value any) (items []langs.Item, ok bool) {
	switch value := value.(type) {
	case nil:
		return nil, true
	case string:
		return []langs.Item{langs.Untyped(value)}, true
	case bool:
		return []langs.Item{langs.Atom{Type: "xs:boolean", Value: strconv.FormatBool(value)}}, true
	case json.Number:
		return []langs.Item{numberAtom(string(value))}, true
	case []any:
		for _, member := range value {
			more, ok := itemsOf(member)
			if !ok {
				return nil, false
			}
			items = append(items, more...)
		}
		return items, true
	}
	return nil, false
}

// numberAtom gives a number the type that it would have as a literal in XQuery.
func numberAtom(text string) langs.Atom {
	switch {
	case strings.ContainsAny(text, "eE"):
		return langs.Atom{Type: "xs:double", Value: text}
	case strings.Contains(text, "."):
		return langs.Atom{Type: "xs:decimal", Value: text}
	}
	return langs.Atom{Type: "xs:integer", Value: text}
}
