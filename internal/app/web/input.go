package web

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"xmledge/conf"
)

// byteOrderMark begins the files that many Windows programs save.
const byteOrderMark = "\uFEFF"

// readJSON reads a body of one JSON object, whatever its Content-Type says.
// Reading to the end is also what lets the server notice a closed connection.
func readJSON(r *http.Request, into any) error {
	body := bufio.NewReaderSize(r.Body, 16)
	if mark, _ := body.Peek(len(byteOrderMark)); string(mark) == byteOrderMark {
		_, _ = body.Discard(len(mark)) // It is buffered.
	}
	decoder := json.NewDecoder(body)
	decoder.DisallowUnknownFields()
	decoder.UseNumber()
	if err := decoder.Decode(into); err != nil {
		return bodyProblem(err)
	}
	switch _, err := decoder.Token(); {
	case err == nil:
		return refuse(http.StatusBadRequest, "the body must be one JSON object, but more follows it")
	case err != io.EOF:
		return bodyProblem(err)
	}
	return nil
}

func bodyProblem(err error) error {
	if e, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return tooLarge(e.Limit)
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && e.Field != "" {
		field := e.Field[strings.LastIndexByte(e.Field, '.')+1:]
		return refuse(http.StatusBadRequest, "%q must be %s", field, describeType(e.Type))
	} else if ok || err == io.EOF {
		return refuse(http.StatusBadRequest, "the body must be a JSON object")
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return refuse(http.StatusRequestTimeout, "the body did not arrive within the time limit")
	}
	if field, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		return refuse(http.StatusBadRequest, "unknown field %s", field)
	}
	return refuse(http.StatusBadRequest, "the body is not valid JSON: %v", err)
}

func tooLarge(limit int64) error {
	return refuse(http.StatusRequestEntityTooLarge, "the body is over the limit of %s (max_body under [http] in the settings)", conf.Size(limit))
}

func describeType(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Map:
		return "an object"
	}
	return "a whole number"
}

// parameters reads a request's query string, and keeps the first mistake in err.
type parameters struct {
	values map[string][]string
	known  []string // the names asked for so far
	err    error
}

// parametersOf takes a semicolon as itself, since queries are full of them.
func parametersOf(r *http.Request) *parameters {
	values, err := url.ParseQuery(strings.ReplaceAll(r.URL.RawQuery, ";", "%3B"))
	p := &parameters{values: values}
	p.require(err == nil, "the query string is malformed: %v", err)
	return p
}

func (p *parameters) all(name string) []string {
	p.known = append(p.known, name)
	return p.values[name]
}

// refuseOthers keeps a misspelt parameter from changing the answer unnoticed.
func (p *parameters) refuseOthers() {
	for _, name := range slices.Sorted(maps.Keys(p.values)) {
		p.require(slices.Contains(p.known, name), "unknown parameter %q", name)
	}
}

func (p *parameters) text(name string) string {
	if values := p.all(name); len(values) > 0 {
		return values[0]
	}
	return ""
}

func (p *parameters) required(name string) string {
	text := p.text(name)
	p.require(text != "", "the parameter %q is required", name)
	return text
}

// number returns a whole number from 0 to most, or fallback if there is none.
func (p *parameters) number(name string, fallback, most int) int {
	text := p.text(name)
	if text == "" {
		return fallback
	}
	n, err := strconv.Atoi(text)
	p.require(err == nil && 0 <= n && n <= most, "%s: got %q, want a whole number from 0 to %d", name, text, most)
	return n
}

func (p *parameters) flag(name string) bool {
	text := p.text(name)
	on, err := strconv.ParseBool(text)
	p.require(err == nil || text == "", "%s: got %q, want true or false", name, text)
	return on
}

func (p *parameters) require(ok bool, format string, args ...any) {
	if !ok && p.err == nil {
		p.err = refuse(http.StatusBadRequest, format, args...)
	}
}
