package web

import (
	"bytes"
	"errors"
	"net/http"
	"path/filepath"
	"strconv"

	"xmledge/internal/ingest/edit"
	"xmledge/langs"
	"xmledge/store"
)

type editRequest struct {
	Action edit.Action `json:"action"`
	DryRun bool        `json:"dry_run"`

	File     fileName `json:"file"`
	Label    string   `json:"label"`
	Revision int64    `json:"revision"`

	Select string         `json:"select"`
	Lang   string         `json:"lang"`
	Vars   map[string]any `json:"vars"`
	Paths  []fileName     `json:"paths"`
	Expect *int           `json:"expect"`

	XML     *string `json:"xml"`
	Value   *string `json:"value"`
	ValueOf string  `json:"value_of"`
	Name    string  `json:"name"`
}

type editAnswer struct {
	Nodes     int `json:"nodes"`
	Files     int `json:"files"`
	Unchanged int `json:"unchanged"`

	File     fileName `json:"file,omitempty"`
	Label    string   `json:"label,omitempty"`
	Revision int64    `json:"revision,omitempty"`
	Undone   string   `json:"undone,omitempty"`

	Diff      *string  `json:"diff,omitempty"`
	Truncated bool     `json:"truncated,omitempty"`
	Folder    fileName `json:"folder,omitempty"`

	Notices []string `json:"notices,omitempty"`
	Warning string   `json:"warning,omitempty"`
}

func (s *Server) checkEditing() error {
	if !s.engine.Settings().HTTP.Editing {
		return refuse(http.StatusForbidden, "editing is off: the owner can set editing = true under [http] in the settings")
	}
	return nil
}

func (s *Server) serveEdit(w http.ResponseWriter, r *http.Request) error {
	if err := s.checkEditing(); err != nil {
		return err
	}
	var body editRequest
	if err := readJSON(r, &body); err != nil {
		return err
	}
	request, err := body.request()
	if err == nil && request.File != "" {
		// The engine would also take a name relative to the daemon's folder, or one through a link.
		_, err = s.storedFile(r, request.File)
	}
	if err != nil {
		return err
	}
	var answer editAnswer
	var diff shortDiff
	request.Notice = func(text string) { answer.Notices = append(answer.Notices, text) }
	if body.DryRun {
		request.Preview = &edit.Preview{Diff: &diff, Text: true}
	}
	var result edit.Result
	if err := s.queries.run(r.Context(), func() (err error) {
		result, err = s.engine.Documents.Edit(r.Context(), request)
		return editProblem(err)
	}); err != nil {
		return err
	}
	if answer.take(result); body.DryRun {
		answer.Diff, answer.Truncated = new(string(diff.text)), diff.truncated
	}
	if result.File != "" {
		file, _ := s.storedFile(r, result.File) // The edit is made, even if its revision cannot be had.
		answer.Revision = file.Revision
	}
	return sendJSON(w, answer)
}

func (a *editAnswer) take(r edit.Result) {
	a.Nodes, a.Files, a.Unchanged = r.Nodes, r.Files, r.Unchanged
	a.File, a.Label, a.Undone, a.Folder = fileName(r.File), r.Label, r.Undone, fileName(r.Folder)
	if r.Warning != nil {
		a.Warning = r.Warning.Error()
	}
}

func (e editRequest) request() (edit.Request, error) {
	query, err := question{Query: &e.Select, Vars: e.Vars}.request()
	if err != nil {
		return edit.Request{}, err
	}
	r := edit.Request{
		Action: e.Action, File: string(e.File), Node: e.Label, Revision: e.Revision,
		Select: e.Select, Language: e.Lang, Variables: query.Variables, Expect: orZero(e.Expect),
		XML: orZero(e.XML), Value: orZero(e.Value), ValueOf: e.ValueOf, Name: e.Name,
	}
	for _, path := range e.Paths {
		if r.Paths = append(r.Paths, string(path)); !filepath.IsAbs(string(path)) {
			return r, refuse(http.StatusBadRequest, `each of "paths" must be an absolute path`)
		}
	}
	if e.Expect != nil && r.Expect < 1 {
		return r, refuse(http.StatusBadRequest, `"expect" must be 1 or more, since selecting nothing is always refused`)
	}
	given := r.Given()
	given[edit.XMLField], given[edit.ValueField] = e.XML != nil, e.Value != nil
	return r, blameRequest(r.Action.CheckFields(given, func(field edit.Field) string { return strconv.Quote(string(field)) }))
}

func orZero[T any](given *T) (value T) {
	if given != nil {
		value = *given
	}
	return value
}

const maxDiffBytes = 1 << 20

// shortDiff keeps the whole lines of a diff's first maxDiffBytes.
type shortDiff struct {
	text      []byte
	truncated bool
}

func (d *shortDiff) Write(p []byte) (int, error) {
	if !d.truncated {
		d.text = append(d.text, p[:min(len(p), maxDiffBytes+1)]...)
	}
	if len(d.text) > maxDiffBytes {
		d.text, d.truncated = d.text[:bytes.LastIndexByte(d.text[:maxDiffBytes], '\n')+1], true
	}
	return len(p), nil
}

func editProblem(err error) error {
	if errors.Is(err, edit.ErrChanged) {
		return refuse(http.StatusConflict, "%v", err)
	}
	if is[*edit.Refusal](err) {
		return refuse(http.StatusUnprocessableEntity, "%v", err)
	}
	return err
}

func (s *Server) storedFile(r *http.Request, path string) (file store.File, err error) {
	_, err = s.read(r, func(env *langs.Env) (_ any, err error) {
		file, err = env.Snapshot.File(path)
		return nil, err
	})
	return file, err
}
