package web

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"xmledge/internal/app/output"
	"xmledge/internal/model/result"
)

const (
	jsonLines = "application/x-ndjson"
	plainText = "text/plain; charset=utf-8"
)

// A delivery is the form in which a request wants its results.
type delivery struct {
	Format    string `json:"format"`
	Raw       bool   `json:"raw"`
	Delimiter string `json:"delimiter"`
	BOM       bool   `json:"bom"`
	download  bool
}

func deliveryIn(p *parameters) delivery {
	return delivery{p.text("format"), p.flag("raw"), p.text("delimiter"), p.flag("bom"), p.flag("download")}
}

// options lets the fields of CSV imply that format.
func (d delivery) options() (options output.Options, err error) {
	options = output.Options{Format: cmp.Or(d.Format, "jsonl"), Raw: d.Raw, BOM: d.BOM}
	if d.Delimiter == "" && !d.BOM {
		return options, nil
	}
	if options.Format = cmp.Or(d.Format, "csv"); options.Format != "csv" {
		return options, refuse(http.StatusBadRequest, `"delimiter" and "bom" are only for the format csv`)
	}
	options.Delimiter, err = output.ParseDelimiter(cmp.Or(d.Delimiter, ","))
	return options, blameRequest(err)
}

// deliver sets the headers, with name as that of the file to save.
func (s *Server) deliver(w http.ResponseWriter, d delivery, name string) (*stream, output.Options, error) {
	options, err := d.options()
	if err != nil {
		return nil, options, err
	}
	options.Plugins = s.engine.Setup().Formats
	contentType, extension := describeFormat(options.Format)
	if d.download {
		offerAsFile(w, name+"."+extension)
	}
	return newStream(w, contentType), options, nil
}

// describeFormat calls whatever a plugin writes plain text, so no browser runs it.
func describeFormat(format string) (contentType, extension string) {
	switch format {
	case "jsonl":
		return jsonLines, format
	case result.Data:
		return jsonLines, "jsonl"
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
	out, options, err := s.deliver(w, d, "results")
	if err != nil {
		return err
	}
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
