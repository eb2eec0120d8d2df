package store

import (
	"database/sql"
	"iter"
	"strings"
	"time"

	"xmledge/internal/xml/xmlscan"
)

// Remark is a fault or a warning at a place in a file. Line is 0 if it has no place.
type Remark struct {
	Line, Column int
	Message      string
}

// File is the store's record of a file: the last attempt to read it, and its
// last good version. With both a Failure and a Revision it is stale.
type File struct {
	Path string
	// Container is the file on disk that holds a member, or else "". See also IsContainer.
	Container string
	Root      string // the folder that it was found in
	Stamp     []byte // whatever lets its finder tell that it has not changed
	Failure   *Remark
	Excerpt   xmlscan.Excerpt // the text around the Failure
	// Dependencies are the external resources that the last attempt asked for, without their Content.
	Dependencies []xmlscan.Dependency

	ID int64
	// Revision is the store's revision when the document last changed or was
	// renamed. It is 0, like all below, if the file has no good version.
	Revision      int64
	Size          int64
	Modified      time.Time
	Hash          [16]byte // XXH3-128 of the file's bytes
	Encoding      string
	Strict        bool   // it was read without repairs
	Recover       bool   // it was read on past its flaws
	XInclude      bool   // its xi:include elements were replaced
	GivenEncoding string // what it was to be read as, if it declared nothing
	Warnings      []Remark
}

const fileQuery = `SELECT path, root, stamp, error, ifnull(error_line, 0), ifnull(error_column, 0),
	ifnull(error_before, ''), ifnull(error_after, ''),
	iif(error IS NULL, dependencies, error_dependencies), id, ifnull(revision, 0), ifnull(size, 0), ifnull(modified, 0),
	hash, ifnull(encoding, ''), ifnull(strict, 0), ifnull(given_encoding, ''), warnings,
	ifnull(recover, 0), ifnull(xinclude, 0), ifnull(container, '') FROM documents WHERE `

type fileRow struct {
	File
	failure                             sql.NullString
	line, column, modified              int64
	stamp, dependencies, hash, warnings blob
}

func (r *fileRow) columns() []any {
	return []any{&r.Path, &r.Root, &r.stamp, &r.failure, &r.line, &r.column, &r.Excerpt.Before, &r.Excerpt.After,
		&r.dependencies, &r.ID, &r.Revision, &r.Size, &r.modified, &r.hash, &r.Encoding, &r.Strict, &r.GivenEncoding, &r.warnings,
		&r.Recover, &r.XInclude, &r.Container}
}

func (r *fileRow) decode() (File, error) {
	file := r.File
	file.Stamp, file.Modified = r.stamp, decodeTime(r.modified)
	copy(file.Hash[:], r.hash)
	if r.failure.Valid {
		file.Failure = &Remark{int(r.line), int(r.column), r.failure.String}
	}
	var dependenciesErr, warningsErr error
	file.Dependencies, dependenciesErr = decodeDependencies(r.dependencies)
	file.Warnings, warningsErr = decodeRemarks(r.warnings)
	if dependenciesErr != nil || warningsErr != nil {
		return file, damaged("the record of %s", file.Path)
	}
	return file, nil
}

func encodeTime(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixNano()
}

func decodeTime(nanoseconds int64) time.Time {
	if nanoseconds == 0 {
		return time.Time{}
	}
	return time.Unix(0, nanoseconds)
}

// File returns the record of the file at an absolute path, or ErrNoDocument.
func (s *Snapshot) File(path string) (File, error) { return readFile(s.c, path) }

// File is Snapshot.File, with the changes that are not yet committed.
func (w *Writer) File(path string) (file File, err error) {
	err = w.read(func(c *connection) error {
		file, err = readFile(c, path)
		return err
	})
	return file, err
}

func readFile(c *connection, path string) (File, error) {
	var row fileRow
	if err := c.get(fileQuery+"path = ?", []any{path}, row.columns()...); err == sql.ErrNoRows {
		return File{}, ErrNoDocument
	} else if err != nil {
		return File{}, err
	}
	return row.decode()
}

// Files yields the files whose paths begin with prefix, ordered by path. It yields the
// members of a container, and the container itself only if that has failed.
func (s *Snapshot) Files(prefix string) iter.Seq2[File, error] {
	return s.files(prefix, prefix, documentOrFailure)
}

const documentOrFailure = "AND (container IS NOT path OR error IS NOT NULL)"

// FilesAfter is Files without the paths up to and including after.
func (s *Snapshot) FilesAfter(prefix, after string) iter.Seq2[File, error] {
	return s.files(prefix, max(prefix, after+"\x00"), documentOrFailure)
}

// FilesOnDisk is FilesAfter with every container, and without their members.
func (s *Snapshot) FilesOnDisk(prefix, after string) iter.Seq2[File, error] {
	return s.files(prefix, max(prefix, after+"\x00"), "AND (container IS NULL OR container = path)")
}

// Failures yields the files that could not be read at the last attempt, ordered by path.
func (s *Snapshot) Failures() iter.Seq2[File, error] { return s.files("", "", "AND error IS NOT NULL") }

func (s *Snapshot) files(prefix, first, condition string) iter.Seq2[File, error] {
	query := fileQuery + "path >= ? AND path < ? " + condition + " ORDER BY path"
	return paged(prefix, first, func(f File) string { return f.Path }, func(from string, add func(File) error) error {
		var row fileRow
		return s.c.each(query, []any{from, pastPrefix(prefix)}, row.columns(), func() error {
			file, err := row.decode()
			if err != nil {
				return err
			}
			return add(file)
		})
	})
}

// pastPrefix returns a key that sorts after all that begin with prefix, and before others.
func pastPrefix(prefix string) string {
	key := []byte(prefix)
	for i := len(key) - 1; i >= 0; i-- {
		if key[i]++; key[i] != 0 {
			return string(key[:i+1])
		}
	}
	return prefix + "\xff\xff\xff\xff"
}

// paged yields the rows whose keys begin with prefix, from first on. It reads a page
// at a time, so the caller may use the snapshot meanwhile. fetch passes to add the
// rows from a key on, in order, and stops with add's error.
func paged[T any](prefix, first string, key func(T) string, fetch func(from string, add func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var page []T
		for from := first; ; from = key(page[len(page)-1]) + "\x00" {
			page = page[:0]
			err := fetch(from, func(row T) error {
				if !strings.HasPrefix(key(row), prefix) {
					return errEnough
				}
				if page = append(page, row); len(page) == pageRows {
					return errEnough
				}
				return nil
			})
			for _, row := range page {
				if !yield(row, nil) {
					return
				}
			}
			if err != nil {
				yield(*new(T), err)
			}
			if err != nil || len(page) < pageRows {
				return
			}
		}
	}
}
