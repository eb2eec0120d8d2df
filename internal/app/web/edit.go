package web

import (
	"errors"
	"net/http"

	"xmledge/internal/ingest/edit"
	"xmledge/langs"
	"xmledge/store"
)

type editRequest struct {
	Action   edit.Action `json:"action"`
	File     fileName    `json:"file"`
	Label    string      `json:"label"`
	XML      *string     `json:"xml"`
	Revision int64       `json:"revision"`
}

type editAnswer struct {
	File     fileName `json:"file"`
	Label    string   `json:"label"`
	Revision int64    `json:"revision"`
	Warning  string   `json:"warning,omitempty"`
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
	if err != nil {
		return err
	}
	// The engine would also take a name relative to the daemon's folder, or one through a link.
	if _, err := s.storedFile(r, request.File); err != nil {
		return err
	}
	var result edit.Result
	if err := s.queries.run(r.Context(), func() (err error) {
		result, err = s.engine.Documents.Edit(r.Context(), request)
		return editProblem(err)
	}); err != nil {
		return err
	}
	file, _ := s.storedFile(r, result.File) // The edit is made, even if its revision cannot be had.
	answer := editAnswer{File: fileName(result.File), Label: result.Label, Revision: file.Revision}
	if result.Warning != nil {
		answer.Warning = result.Warning.Error()
	}
	return sendJSON(w, answer)
}

func (e editRequest) request() (edit.Request, error) {
	request := edit.Request{File: string(e.File), Action: e.Action, Node: e.Label, Revision: e.Revision}
	switch {
	case e.Action.Check() != nil:
		return request, blameRequest(e.Action.Check())
	case e.File == "":
		return request, refuse(http.StatusBadRequest, `"file" is required`)
	case e.Action == edit.Undo && e.Label != "":
		return request, refuse(http.StatusBadRequest, `undo takes no "label": it undoes the file's last edit`)
	case e.Action != edit.Undo && e.Label == "":
		return request, refuse(http.StatusBadRequest, `%s needs "label"`, e.Action)
	case e.Action.TakesXML() && e.XML == nil:
		return request, refuse(http.StatusBadRequest, `%s needs "xml"`, e.Action)
	case !e.Action.TakesXML() && e.XML != nil:
		return request, refuse(http.StatusBadRequest, `%s takes no "xml"`, e.Action)
	case e.XML != nil:
		request.XML = *e.XML
	}
	return request, nil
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
