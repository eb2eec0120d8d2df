package web

import (
	"math"
	"net/http"
	"path/filepath"
	"time"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/model/diff"
	"xmledge/internal/model/result"
	"xmledge/langs"
)

type versionInfo struct {
	Version int       `json:"version"`
	Time    time.Time `json:"time"`
	Bytes   int64     `json:"bytes"`
	Deleted bool      `json:"deleted"`
}

// keptFileIn reads the path of a file, which may have been deleted.
func keptFileIn(p *parameters) string {
	file := result.ParseFileName(p.required("file"))
	p.require(filepath.IsAbs(file), "file: got %q, want an absolute path", file)
	return file
}

func (s *Server) serveVersions(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	file := keptFileIn(p)
	if p.refuseOthers(); p.err != nil {
		return p.err
	}
	var versions []versionInfo
	err := s.reads.run(r.Context(), func() error {
		log, err := s.engine.History.Log(file)
		for _, v := range log {
			versions = append(versions, versionInfo{v.Number, v.Time, v.File.Size, v.Deleted})
		}
		return err
	})
	if err != nil {
		return err
	}
	return sendJSON(w, map[string]any{"versions": versions})
}

func (s *Server) serveVersion(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	file, number := keptFileIn(p), p.number("version", 0, math.MaxInt32)
	p.require(number > 0, `the parameter "version" is required, and counts from 1`)
	if p.refuseOthers(); p.err != nil {
		return p.err
	}
	out := newStream(w, "application/octet-stream")
	offerAsFile(w, filepath.Base(file))
	return out.end(s.reads.run(r.Context(), func() error {
		v, err := s.engine.History.Version(file, number, time.Time{})
		if err != nil {
			return err
		}
		return s.engine.History.Write(out, v)
	}))
}

func (s *Server) serveDiff(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	file, from, to, d := keptFileIn(p), p.number("from", 0, math.MaxInt32), p.number("to", 0, math.MaxInt32), deliveryIn(p)
	keys, err := diff.ParseKeys(p.all("key"))
	p.require(err == nil, "%v", err)
	if p.refuseOthers(); p.err != nil {
		return p.err
	}
	out, options, err := s.deliver(w, d, "changes")
	if err != nil {
		return err
	}
	options.Columns = engine.ChangeColumns(false)
	return out.end(s.runQuery(r.Context(), func() error {
		return output.Write(r.Context(), s.engine.Env(), out, options, func(emit func(langs.Item) error) error {
			return s.engine.History.Diff(r.Context(), file, from, to, keys, func(change diff.Change) error { return emit(engine.ChangeRow(change)) })
		})
	}))
}
