package engine

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"xmledge/internal/ingest/history"
	"xmledge/internal/ingest/mirror"
	"xmledge/internal/model/diff"
	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/langs"
	"xmledge/store"
)

// Diff passes to emit the changes between two versions of a file. A to of 0 is the newest, and a from of 0 the one before to.
func (h History) Diff(ctx context.Context, name string, from, to int, keys []diff.Key, emit func(diff.Change) error) (err error) {
	log, err := h.Log(name)
	if err != nil {
		return err
	}
	if to == 0 {
		to = log[len(log)-1].Number
	}
	if from == 0 {
		from = max(to-1, 1)
	}
	older, err := history.Numbered(log, from)
	if err != nil {
		return err
	}
	newer, err := history.Numbered(log, to)
	if err != nil || from == to {
		return err
	}
	past, err := h.restored(ctx, eachNamed(older, newer))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, past.Close()) }()
	return past.Read(func(env *langs.Env) error {
		return diff.Compare(ctx, rootAt(env.Snapshot, nameOf(older)), rootAt(env.Snapshot, nameOf(newer)), keys, emit)
	})
}

// rootAt returns no node if there is no such document.
func rootAt(snapshot *store.Snapshot, path string) tree.Node {
	document, err := snapshot.Document(path)
	if errors.Is(err, store.ErrNoDocument) {
		return tree.Node{}
	}
	return tree.Must(document, err).Root()
}

// DiffPaths passes to emit the changes between two files, or between the files of two folders or containers. It
// needs no store. Among many, a file that cannot be read is told to the observer and not compared.
func (h History) DiffPaths(ctx context.Context, older, newer string, keys []diff.Key, observer mirror.Observer, emit func(diff.Change) error) (err error) {
	paths := []string{older, newer}
	for i, path := range paths {
		if paths[i], err = filepath.Abs(path); err != nil {
			return err
		}
	}
	both, err := h.engine.throwAway()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, both.Close()) }()
	m, err := both.Documents.Mirror()
	if err == nil {
		_, err = m.Index(ctx, []string{paths[0], paths[1]}, observer)
	}
	if err != nil {
		return err
	}
	return both.Read(func(env *langs.Env) error {
		from, fromErr := prefixOf(env.Snapshot, paths[0])
		to, toErr := prefixOf(env.Snapshot, paths[1])
		switch {
		case fromErr != nil || toErr != nil:
			return errors.Join(fromErr, toErr)
		case from == "" && to == "":
			return diff.Compare(ctx, rootAt(env.Snapshot, paths[0]), rootAt(env.Snapshot, paths[1]), keys, emit)
		case from == "" || to == "":
			return fmt.Errorf("only one of %s and %s is a folder or a container: name two of those, or two files", older, newer)
		}
		return diffFolders(ctx, env.Snapshot, from, to, keys, emit)
	})
}

// prefixOf returns what begins the paths in a folder or container, or "" for a document.
func prefixOf(snapshot *store.Snapshot, path string) (string, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return strings.TrimSuffix(path, string(filepath.Separator)) + string(filepath.Separator), nil
	}
	file, err := snapshot.File(path)
	switch {
	case errors.Is(err, store.ErrNoDocument), err == nil && file.Failure != nil:
		return "", fmt.Errorf("%s could not be read, so nothing has been compared", path)
	case file.IsContainer():
		return path + xmlfiles.MemberMark, nil
	}
	return "", err
}

// diffFolders gives the files of the newer folder in order, and then those that it has lost.
func diffFolders(ctx context.Context, snapshot *store.Snapshot, from, to string, keys []diff.Key, emit func(diff.Change) error) error {
	for _, prefix := range []string{to, from} {
		for file, err := range snapshot.Files(prefix) {
			if err != nil {
				return err
			}
			name := file.Path[len(prefix):]
			older, newer := recordAt(snapshot, from+name), recordAt(snapshot, to+name)
			if older.Failure != nil || newer.Failure != nil || prefix == from && newer.Revision != 0 {
				continue
			}
			err = diff.Compare(ctx, rootAt(snapshot, from+name), rootAt(snapshot, to+name), keys, func(change diff.Change) error {
				change.File = name
				return emit(change)
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// recordAt returns a file's record, or else that of a folder or container around it which could not be read.
func recordAt(snapshot *store.Snapshot, path string) store.File {
	for end := len(path); end > 0; end = strings.LastIndexAny(path[:end-1], "!"+string(filepath.Separator)) + 1 {
		file, err := snapshot.File(strings.TrimSuffix(path[:end], "!"))
		if !errors.Is(err, store.ErrNoDocument) && (end == len(path) || file.Failure != nil || err != nil) {
			return tree.Must(file, err)
		}
	}
	return store.File{}
}

// ChangeColumns name the items of a ChangeRow.
func ChangeColumns(withFile bool) []string {
	if withFile {
		return []string{"change", "file", "path", "old", "new"}
	}
	return []string{"change", "path", "old", "new"}
}

// ChangeRow describes a change. What was added has no old value, and what was removed no new one.
func ChangeRow(change diff.Change) langs.Row {
	text := func(value string, present bool) langs.Item {
		if !present {
			return nil
		}
		return langs.Atom{Type: "xs:string", Value: value}
	}
	items := []langs.Item{text(string(change.Kind), true)}
	if change.File != "" {
		items = append(items, text(result.FileName(change.File), true))
	}
	items = append(items, text(change.Path, true), text(change.Old, change.Kind != diff.Added), text(change.New, change.Kind != diff.Removed))
	return langs.Row{Names: ChangeColumns(change.File != ""), Items: items}
}
