package web

import (
	"net/http"
	"path/filepath"
	"strings"
	"time"

	"xmledge/internal/model/result"
	"xmledge/langs"
	"xmledge/store"
)

const (
	usualEntries = 100
	mostEntries  = 1000
	separator    = string(filepath.Separator)
)

// documentInfo is the store's record of a file. With no revision it has no good version.
type documentInfo struct {
	File     fileName  `json:"file"`
	Revision int64     `json:"revision"`
	Bytes    int64     `json:"bytes"`
	Modified time.Time `json:"modified,omitzero"`
	Encoding string    `json:"encoding,omitempty"`
	Failure  *remark   `json:"failure,omitempty"`
	Warnings []remark  `json:"warnings,omitempty"`
}

type remark struct {
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
	// Before and After are the text on the two sides of a failure.
	Before string `json:"before,omitempty"`
	After  string `json:"after,omitempty"`
}

func remarkOf(r store.Remark) remark {
	return remark{Line: r.Line, Column: r.Column, Message: r.Message}
}

func documentInfoOf(f store.File) documentInfo {
	info := documentInfo{File: fileName(f.Path), Revision: f.Revision, Bytes: f.Size, Modified: f.Modified, Encoding: f.Encoding}
	if f.Failure != nil {
		info.Failure = new(remarkOf(*f.Failure))
		info.Failure.Before, info.Failure.After = f.Excerpt.Before, f.Excerpt.After
	}
	for _, warning := range f.Warnings {
		info.Warnings = append(info.Warnings, remarkOf(warning))
	}
	return info
}

// A listing is part of what the store holds directly in one folder.
type listing struct {
	Folders   []fileName     `json:"folders"`
	Documents []documentInfo `json:"documents"`
	// Next, if not empty, is the value of after that gives the rest.
	Next fileName `json:"next,omitempty"`
}

func (s *Server) serveDocuments(w http.ResponseWriter, r *http.Request) error {
	p := parametersOf(r)
	folder, after, limit := result.ParseFileName(p.required("folder")), result.ParseFileName(p.text("after")), p.number("limit", usualEntries, mostEntries)
	if p.err != nil {
		return p.err
	}
	return s.answer(w, r, func(env *langs.Env) (any, error) { return listFolder(env.Snapshot, folder, after, max(limit, 1)) })
}

// listFolder jumps over the contents of subfolders, so their size costs nothing.
func listFolder(snapshot *store.Snapshot, folder, after string, limit int) (*listing, error) {
	l := &listing{Folders: []fileName{}, Documents: []documentInfo{}}
	prefix := strings.TrimSuffix(folder, separator) + separator
	for jumped := true; jumped; {
		jumped = false
		for file, err := range snapshot.FilesAfter(prefix, pastFolder(after)) {
			if err != nil {
				return nil, err
			}
			if len(l.Folders)+len(l.Documents) == limit {
				l.Next = fileName(after)
				return l, nil
			}
			if after, jumped = l.add(prefix, file); jumped {
				break
			}
		}
	}
	return l, nil
}

// add lists a file or the subfolder that it is in, and returns its path. A folder's ends in a separator.
func (l *listing) add(prefix string, file store.File) (path string, inSubfolder bool) {
	name, _, inSubfolder := strings.Cut(file.Path[len(prefix):], separator)
	if !inSubfolder {
		l.Documents = append(l.Documents, documentInfoOf(file))
		return file.Path, false
	}
	l.Folders = append(l.Folders, fileName(prefix+name))
	return prefix + name + separator, true
}

// pastFolder turns a folder's path into one that sorts after all inside it.
func pastFolder(path string) string {
	if strings.HasSuffix(path, separator) {
		return path + "\xff\xff\xff\xff"
	}
	return path
}
