package web

import (
	"cmp"
	"math"
	"net/http"

	"xmledge/internal/engine"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

const (
	usualResults = 20
	mostResults  = 500
	mostNotices  = 20
	resultBytes  = 2 << 10 // of one result's value, and of its XML
	fieldValues  = 20
)

// A resultPage is some of a query's results, each cut to a size fit for a list.
type resultPage struct {
	Items   []*shownItem `json:"items"`
	More    bool         `json:"more"`
	Notices []string     `json:"notices"`
	Stats   engine.Stats `json:"stats"`
}

type shownItem struct {
	Type      string `json:"type"`
	Name      string `json:"name,omitempty"`
	Value     string `json:"value"`
	XML       string `json:"xml,omitempty"`
	Truncated bool   `json:"truncated,omitempty"`
	*place
	Score   *float64 `json:"score,omitempty"`
	Snippet []piece  `json:"snippet,omitempty"`
	Fields  []field  `json:"fields,omitempty"`
	Cells   []cell   `json:"cells,omitempty"`
}

// A place is where a stored node is.
type place struct {
	File  fileName `json:"file"`
	Line  int64    `json:"line"`
	Label string   `json:"label"`
	Path  string   `json:"path"`
}

// A piece is a run of a snippet.
type piece struct {
	Text  string `json:"text"`
	Match bool   `json:"match,omitempty"`
}

type field struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

type cell struct {
	Name string     `json:"name"`
	Item *shownItem `json:"item"`
}

func (s *Server) serveResults(w http.ResponseWriter, r *http.Request) error {
	var body struct {
		question
		Offset int `json:"offset"`
	}
	if err := readJSON(r, &body); err != nil {
		return err
	}
	size := cmp.Or(body.Limit, usualResults)
	if size < 0 || size > mostResults || body.Offset < 0 || body.Offset >= math.MaxInt32-mostResults {
		return refuse(http.StatusBadRequest, `"limit" must be from 1 to %d, and "offset" a number of results to skip`, mostResults)
	}
	request, err := body.request()
	if err != nil {
		return err
	}
	page := &resultPage{Items: []*shownItem{}, Notices: []string{}}
	request.Options.Limit, request.Stats, request.Notice = body.Offset+size+1, &page.Stats, page.notice
	err = s.runQuery(r.Context(), func() error { return s.engine.Queries.Each(r.Context(), request, page.collector(body.Offset, size)) })
	if err != nil {
		return err
	}
	return sendJSON(w, page)
}

func (p *resultPage) notice(text string) {
	if len(p.Notices) < mostNotices {
		text, _ = cut(text, resultBytes)
		p.Notices = append(p.Notices, text)
	}
}

func (p *resultPage) collector(skip, size int) func(langs.Item) error {
	return func(item langs.Item) error {
		switch {
		case skip > 0:
			skip--
		case len(p.Items) < size:
			p.Items = append(p.Items, resultOf(item))
		default:
			p.More = true
		}
		return nil
	}
}

func resultOf(item langs.Item) *shownItem {
	r := &shownItem{Type: "xs:string"}
	switch item := item.(type) {
	case nil:
		return nil
	case tree.Node:
		return nodeResult(item)
	case langs.Hit:
		return hitResult(item)
	case langs.Row:
		return rowResult(item)
	case langs.Atom:
		r.Type = item.Type
	}
	r.Value, r.Truncated = cut(item.String(), resultBytes)
	return r
}

func nodeResult(n tree.Node) *shownItem {
	xml := clip{room: resultBytes}
	_ = n.WriteXML(&xml) // A full clip is the only failure.
	value := startOfValue(n, resultBytes)
	return &shownItem{Type: n.Kind().String(), Name: n.Name().String(), Value: value, XML: xml.text.String(), Truncated: xml.clipped, place: placeOf(n)}
}

func startOfValue(n tree.Node, size int) string {
	value := clip{room: size}
	for text := range n.Texts() {
		if _, full := value.WriteString(text); full != nil {
			break
		}
	}
	return value.text.String()
}

func placeOf(n tree.Node) *place {
	if !n.Document().Stored() {
		return nil
	}
	label, path := n.Address()
	return &place{fileName(n.Document().File), n.Line(), label.String(), path}
}

func hitResult(hit langs.Hit) *shownItem {
	r := nodeResult(hit.Node)
	if !math.IsNaN(hit.Score) && !math.IsInf(hit.Score, 0) {
		r.Score = &hit.Score
	}
	r.Snippet, r.Fields = piecesOf(hit.Snippet, hit.Marks), fieldsOf(hit.Fields)
	return r
}

func piecesOf(snippet string, marks [][2]int) (pieces []piece) {
	done := 0
	add := func(end int, match bool) {
		if end > done {
			pieces, done = append(pieces, piece{snippet[done:end], match}), end
		}
	}
	for _, mark := range marks {
		add(mark[0], false)
		add(mark[1], true)
	}
	add(len(snippet), false)
	return pieces
}

func fieldsOf(fields []langs.Field) (short []field) {
	for _, f := range fields {
		values := make([]string, min(len(f.Values), fieldValues))
		for i := range values {
			values[i], _ = cut(f.Values[i], attributeBytes)
		}
		short = append(short, field{f.Name, values})
	}
	return short
}

func rowResult(row langs.Row) *shownItem {
	r := &shownItem{Type: "row"}
	for i, name := range row.Names {
		r.Cells = append(r.Cells, cell{name, resultOf(row.Items[i])})
	}
	return r
}
