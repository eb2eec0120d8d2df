package engine

import (
	"context"
	"errors"
	"path/filepath"
	"strings"

	"xmledge/internal/ingest/edit"
	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// editQueries answers the queries of one edit, from the snapshot that it edits.
type editQueries struct {
	ctx              context.Context
	selection, value langs.Query // nil if the request has none
	env, valueEnv    *langs.Env
	paths            map[string]bool // to which the selection is confined; empty for all
	emptyValues      int
}

func (d Documents) newEditQueries(ctx context.Context, r edit.Request, env *langs.Env) (q *editQueries, err error) {
	setup := d.engine.Setup()
	q = &editQueries{ctx: ctx, env: env, valueEnv: setup.env(), paths: map[string]bool{}}
	env.Variables, env.Notice = r.Variables, r.Notice
	q.valueEnv.Variables, q.valueEnv.Snapshot = r.Variables, env.Snapshot
	if r.ValueOf != "" {
		if q.value, err = setup.compileForEdit(r, "", r.ValueOf); err != nil {
			return nil, err
		}
	}
	if r.Select == "" {
		return q, nil
	}
	if q.selection, err = setup.compileForEdit(r, r.Language, r.Select); err != nil {
		return nil, err
	}
	q.selection = d.engine.pool.Query(q.selection)
	return q, q.confine(r.Paths)
}

// compileForEdit fails only with a *langs.Error, which tells a fault of the request from one of the files.
func (s *Setup) compileForEdit(r edit.Request, language, text string) (langs.Query, error) {
	query, err := s.compile(Request{Language: language, Text: text, Options: r.Options, Variables: r.Variables})
	if err != nil && !errors.As(err, new(*langs.Error)) {
		err = &langs.Error{Message: err.Error(), Offset: -1}
	}
	return query, err
}

// confine keeps the selection to some files and folders. One file alone is also the query's context.
func (q *editQueries) confine(names []string) error {
	for _, name := range names {
		if folder, ok := storedFolder(q.env.Snapshot, name); ok {
			q.paths[folder] = true
			continue
		}
		file, err := FindFile(q.env.Snapshot, name)
		if err != nil {
			return err
		}
		if q.paths[file.Path] = true; len(names) == 1 {
			document, err := q.env.Snapshot.Document(file.Path)
			if err != nil {
				return err
			}
			q.env.Context = document.Root()
		}
	}
	return nil
}

// storedFolder returns a folder's path as the store knows it, if it has files below it.
func storedFolder(snapshot *store.Snapshot, name string) (string, bool) {
	path, _ := filepath.Abs(name) // FindFile reports what goes wrong here.
	for _, folder := range []string{path, withoutLinks(path)} {
		for _, err := range snapshot.Files(strings.TrimSuffix(folder, string(filepath.Separator)) + string(filepath.Separator)) {
			return folder, err == nil
		}
	}
	return "", false
}

func (q *editQueries) admits(path string) bool {
	for len(q.paths) > 0 && !q.paths[path] {
		folder := filepath.Dir(path)
		if folder == path {
			return false
		}
		path = folder
	}
	return true
}

func (q *editQueries) selectNodes(emit func(langs.Item) error) error {
	latest, admitted := "", false
	return q.run(q.selection, q.env, func(item langs.Item) error {
		if node, ok := result.NodeOf(item); ok && node.Document().Stored() {
			if path := node.Document().File; path != latest {
				latest, admitted = path, q.admits(path)
			}
			if !admitted {
				return nil
			}
		}
		return emit(item)
	})
}

// valueOf joins the items with spaces, as XQuery does when it makes text.
func (q *editQueries) valueOf(node tree.Node) (string, error) {
	var values []string
	q.valueEnv.Context = node
	err := q.run(q.value, q.valueEnv, func(item langs.Item) error {
		values = append(values, item.String())
		return nil
	})
	if values == nil {
		q.emptyValues++
	}
	return strings.Join(values, " "), err
}

func (q *editQueries) noticeEmptyValues() {
	if q.emptyValues > 0 {
		q.env.Noticef("the value's query gives nothing for %d of the nodes, which makes them empty", q.emptyValues)
	}
}

func (q *editQueries) run(query langs.Query, env *langs.Env, emit func(langs.Item) error) error {
	err := langs.Run(q.ctx, query, env, 0, emit)
	if err != nil && q.ctx.Err() != nil {
		return context.Cause(q.ctx)
	}
	return err
}
