package web

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"xmledge/internal/app/output"
)

const (
	jsonLines = "application/x-ndjson"
	plainText = "text/plain; charset=utf-8"
)

// A delivery is the form in which a request wants its results.
type delivery struct {
	Format   string `json:"format"`
	Raw      bool   `json:"raw"`
	download bool
}

func deliveryIn(p *parameters) delivery {
	return delivery{p.text("format"), p.flag("raw"), p.flag("download")}
}

// deliver sets the headers, with name as that of the file to save.
func (s *Server) deliver(w http.ResponseWriter, d delivery, name string) (*stream, output.Options) {
	format := cmp.Or(d.Format, "jsonl")
	contentType, extension := describeFormat(format)
	if d.download {
		offerAsFile(w, name+"."+extension)
	}
	return newStream(w, contentType), output.Options{Format: format, Raw: d.Raw, Plugins: s.engine.Setup().Formats}
}

// describeFormat calls whatever a plugin writes plain text, so no browser runs it.
func describeFormat(format string) (contentType, extension string) {
	switch format {
	case "jsonl":
		return jsonLines, format
	case "json":
		return "application/json", format
	case "xml":
		return "application/xml; charset=utf-8", format
	case "csv":
		return "text/csv; charset=utf-8", format
	}
	return plainText, "txt"
}

func (s *Server) serveQuery(w http.ResponseWriter, r *http.Request) error {
	q, d, err := readQuery(r)
	if err != nil {
		return err
	}
	request, err := q.request()
	if err != nil {
		return err
	}
	out, options := s.deliver(w, d, "results")
	return out.end(s.runQuery(r.Context(), func() error { return s.engine.Queries.Send(r.Context(), request, output.To(out, options)) }))
}

func readQuery(r *http.Request) (question, delivery, error) {
	if r.Method != http.MethodPost {
		p := parametersOf(r)
		q, d := questionIn(p), deliveryIn(p)
		p.refuseOthers()
		return q, d, p.err
	}
	var body struct {
		question
		delivery
	}
	err := readJSON(r, &body)
	return body.question, body.delivery, err
}

func (s *Server) serveExplain(w http.ResponseWriter, r *http.Request) error {
	var q question
	if err := readJSON(r, &q); err != nil {
		return err
	}
	request, err := q.request()
	if err != nil {
		return err
	}
	var plan string
	err = s.runQuery(r.Context(), func() (err error) {
		plan, err = s.engine.Queries.Explain(r.Context(), request)
		return err
	})
	if err != nil {
		return err
	}
	return sendJSON(w, map[string]string{"plan": plan})
}

// runQuery runs a query when its turn comes, and times it.
func (s *Server) runQuery(ctx context.Context, query func() error) error {
	return s.queries.run(ctx, func() error {
		defer s.metrics.timeQuery(time.Now())
		return blameRequest(query())
	})
}
