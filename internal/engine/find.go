package engine

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
)

// FindFile returns the record of a file that has a good version, given its
// name as a user types it. The error for any other name says what is known of it.
func FindFile(snapshot *store.Snapshot, name string) (store.File, error) {
	path, err := filepath.Abs(name)
	if err != nil {
		return store.File{}, err
	}
	file, err := snapshot.File(path)
	if errors.Is(err, store.ErrNoDocument) {
		file, err = snapshot.File(withoutLinks(path))
	}
	if errors.Is(err, store.ErrNoDocument) {
		return file, fmt.Errorf("%s: %w%s", path, err, namesakes(snapshot, filepath.Base(path)))
	}
	if err == nil && file.Revision == 0 && file.Failure != nil {
		return file, fmt.Errorf("%s: %w, because it could not be read: %s", file.Path, store.ErrNoDocument, file.Failure.Message)
	}
	if err == nil && file.IsContainer() {
		return file, fmt.Errorf("%s: %w, because it is a container: name one of its members, which `xmledge documents` lists, as %s%sNAME", file.Path, store.ErrNoDocument, filepath.Base(file.Path), xmlfiles.MemberMark)
	}
	return file, err
}

// withoutLinks resolves the symbolic links in as much of a path as still exists.
func withoutLinks(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if folder := filepath.Dir(path); folder != path {
		return filepath.Join(withoutLinks(folder), filepath.Base(path))
	}
	return path
}

// namesakes offers a few documents of that name in other folders.
func namesakes(snapshot *store.Snapshot, name string) string {
	var found []string
	for file, err := range snapshot.Files("") {
		if err != nil || len(found) == 3 {
			break
		}
		if file.Revision != 0 && strings.EqualFold(filepath.Base(file.Path), name) {
			found = append(found, file.Path)
		}
	}
	if found == nil {
		return ""
	}
	return "; did you mean " + strings.Join(found, " or ") + "?"
}
