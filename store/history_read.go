package store

import (
	"database/sql"
	"fmt"
	"io"
	"iter"
	"time"

	"xmledge/internal/xml/xmlscan"
)

// FileVersion is one kept version of a file, or its deletion.
type FileVersion struct {
	// ID grows with Number among the versions of one file.
	ID     int64
	Number int // from 1
	// File has the Path, and unless Deleted the Container, Size, Hash and how the file was read.
	File    File
	Deleted bool
	// Since is when the file came, or the start of 1970 if that was before its versions were kept. Time is
	// when this version did. Ended is when it ceased to be the present, or else zero.
	Since, Time, Ended time.Time
}

// Covers reports whether the version was the present at a time.
func (v FileVersion) Covers(t time.Time) bool {
	return !t.Before(v.Time) && (v.Ended.IsZero() || t.Before(v.Ended))
}

func (v FileVersion) String() string { return fmt.Sprintf("version %d of %s", v.Number, v.File.Path) }

const versionQuery = `SELECT id, number, path, since, time, ifnull(ended, 0), ifnull(size, 0), hash, ifnull(encoding, ''), ifnull(strict, 0),
	ifnull(given_encoding, ''), ifnull(recover, 0), ifnull(xinclude, 0), ifnull(container, ''), dependencies, fragments, originals FROM kept_versions WHERE `

type versionRow struct {
	FileVersion
	since, time, ended                       int64
	hash, dependencies, fragments, originals blob
}

func (r *versionRow) columns() []any {
	f := &r.File
	return []any{&r.ID, &r.Number, &f.Path, &r.since, &r.time, &r.ended, &f.Size, &r.hash, &f.Encoding, &f.Strict,
		&f.GivenEncoding, &f.Recover, &f.XInclude, &f.Container, &r.dependencies, &r.fragments, &r.originals}
}

// decode completes the FileVersion from the columns.
func (r *versionRow) decode() FileVersion {
	r.Since, r.Time, r.Ended = time.UnixMilli(r.since).UTC(), time.UnixMilli(r.time).UTC(), time.Time{}
	if r.ended != 0 {
		r.Ended = time.UnixMilli(r.ended).UTC()
	}
	r.Deleted, r.File.Hash = len(r.hash) == 0, [16]byte{}
	copy(r.File.Hash[:], r.hash)
	return r.FileVersion
}

func (r *versionRow) isPresent() bool { return len(r.hash) > 0 && r.ended == 0 }

// readVersionRow returns the first row that meets a condition, or one whose ID is 0.
func readVersionRow(c *connection, condition string, arguments ...any) (row versionRow, err error) {
	if err = c.get(versionQuery+condition+" LIMIT 1", arguments, row.columns()...); err == sql.ErrNoRows {
		return versionRow{}, nil
	}
	row.decode()
	return row, err
}

func readLastVersion(c *connection, path string) (versionRow, error) {
	return readVersionRow(c, "path = ? ORDER BY number DESC", path)
}

// LastVersion returns the newest kept version of a file. Its Number is 0 if there is none.
func (s *Snapshot) LastVersion(path string) (FileVersion, error) {
	row, err := readLastVersion(s.c, path)
	return row.FileVersion, err
}

// Versions yields the kept versions of the files whose paths begin with prefix, by path and then oldest first.
func (s *Snapshot) Versions(prefix string) iter.Seq2[FileVersion, error] {
	const query = versionQuery + "(path, number) > (?, ?) AND path < ? ORDER BY path, number"
	return func(yield func(FileVersion, error) bool) {
		for after := (FileVersion{File: File{Path: prefix}}); ; {
			var page []FileVersion
			var row versionRow
			err := s.c.each(query, []any{after.File.Path, int64(after.Number), pastPrefix(prefix)}, row.columns(), func() error {
				if page = append(page, row.decode()); len(page) == pageRows {
					return errEnough
				}
				return nil
			})
			if err != nil {
				yield(FileVersion{}, err)
				return
			}
			for _, after = range page {
				if !yield(after, nil) {
					return
				}
			}
			if len(page) < pageRows {
				return
			}
		}
	}
}

// contentOf fails if a version has been dropped since another snapshot listed it.
func (s *Snapshot) contentOf(v FileVersion) (versionRow, error) {
	row, err := readVersionRow(s.c, "path = ? AND number = ? AND hash = ?", v.File.Path, int64(v.Number), v.File.Hash[:])
	if err == nil && row.ID == 0 {
		err = fmt.Errorf("%s: %w", v, ErrNoDocument)
	}
	return row, err
}

// VersionOriginal is Original for a kept version.
func (s *Snapshot) VersionOriginal(v FileVersion) (io.Reader, error) {
	row, err := s.contentOf(v)
	if err != nil {
		return nil, err
	}
	return s.readOriginal(v.String(), row.hash, decodeIDs(row.fragments), decodeIDs(row.originals)), nil
}

// VersionResources is Resources for a kept version.
func (s *Snapshot) VersionResources(v FileVersion) ([]xmlscan.Dependency, error) {
	row, err := s.contentOf(v)
	if err != nil {
		return nil, err
	}
	return s.withContent(v.String(), row.dependencies)
}

// verifyVersion reads all that a version needs.
func (s *Snapshot) verifyVersion(v FileVersion) error {
	if v.Deleted {
		return nil
	}
	original, err := s.VersionOriginal(v)
	if err == nil {
		_, err = io.Copy(io.Discard, original)
	}
	if err == nil {
		_, err = s.VersionResources(v)
	}
	return err
}
