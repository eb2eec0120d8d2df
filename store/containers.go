package store

import (
	"cmp"
	"database/sql"

	"xmledge/internal/xml/xmlfiles"
)

// A container is a file that holds documents, its members. Each member has a row of documents
// like any file's, under a path that begins with the container's. The container's own row has a
// stamp, a hash and perhaps an error, but never a version. In all these rows the column
// container is the path of the file on disk, however deep a member lies inside it.

// IsContainer reports whether this is the record of a container. Its Revision is 0, and its
// Size and Hash are those of the last attempt to read it.
func (f File) IsContainer() bool { return f.Container != "" && f.Container == f.Path }

// IsMember reports whether the file lies in a container.
func (f File) IsMember() bool { return f.Container != "" && f.Container != f.Path }

// copiesIndex finds documents by their bytes. It is made with a store's first
// container, so that indexing plain files does not pay for it.
const copiesIndex = "documents_copies"

// PutContainer records a container, in place of any document at its path. It must be recorded
// before its members are. Of the file it takes Path, Root, Stamp, Failure, Size, Modified and Hash.
func (w *Writer) PutContainer(file File) error {
	var failure any
	if file.Failure != nil {
		failure = file.Failure.Message
	}
	return w.changeFiles(func(c *connection) error {
		err := c.exec("CREATE INDEX IF NOT EXISTS " + copiesIndex + " ON documents (hash, container) WHERE revision IS NOT NULL")
		if err != nil {
			return err
		}
		var id int64
		if err = c.get("SELECT id FROM documents WHERE path = ?1 AND container = ?1", []any{file.Path}, &id); err == sql.ErrNoRows {
			w.counters.document++
			id, err = w.counters.document, w.remove(c, file.Path)
		}
		if err != nil {
			return err
		}
		w.changed = true
		return c.exec(`INSERT OR REPLACE INTO documents (id, path, container, root, stamp, error, error_line, error_column, size, modified, hash)
			VALUES (?1, ?2, ?2, ?3, ?4, ?5, 1, 1, ?6, ?7, ?8)`,
			id, file.Path, file.Root, orNull(file.Stamp), failure, file.Size, encodeTime(file.Modified), file.Hash[:])
	}, file.Path)
}

// inContainer is the condition on the paths in the container ?1, whose bounds are membersBetween.
const inContainer = "path > ?2 AND path < ?3"

func membersBetween(container string) []any {
	return []any{container, container + xmlfiles.MemberMark, pastPrefix(container + xmlfiles.MemberMark)}
}

func (w *Writer) removeMembers(c *connection, container string) error {
	return w.removeAll(c, "container = ?1 AND "+inContainer, membersBetween(container))
}

func (w *Writer) removeAll(c *connection, condition string, arguments []any) error {
	for {
		var path string
		err := c.get("SELECT path FROM documents WHERE "+condition+" LIMIT 1", arguments, &path)
		if err == nil {
			err = w.remove(c, path)
		}
		if err == sql.ErrNoRows {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// moveMembers replaces whatever has the new paths. It leaves the container's own path as it is.
func (w *Writer) moveMembers(c *connection, from, to, root string) error {
	if from != to {
		if err := w.removeAll(c, inContainer, membersBetween(to)); err != nil {
			return err
		}
	}
	// A path need not be UTF-8, so it is cut by bytes.
	err := c.exec(`UPDATE documents SET path = ?4 || substr(CAST(path AS BLOB), ?5), container = ?4, root = ?6,
		revision = iif(revision IS NULL, NULL, ?7) WHERE container = ?1 AND `+inContainer,
		append(membersBetween(from), to, int64(len(from)+1), root, w.counters.revision)...)
	if err != nil {
		return err
	}
	if err := cmp.Or(w.recordAll(c, from+xmlfiles.MemberMark, true), w.recordAll(c, to+xmlfiles.MemberMark, false)); err != nil {
		return err
	}
	return c.exec("UPDATE documents SET container = ? WHERE path = ?", to, from)
}

// unstampContainers has each container read again of which a member has failed with no stamp, as one whose stored copy is damaged does.
func unstampContainers(c *connection) error {
	return c.exec("UPDATE documents SET stamp = NULL WHERE path IN (SELECT container FROM documents WHERE error IS NOT NULL AND stamp IS NULL)")
}

// HasHadContainers reports whether the store has ever recorded a container.
func (w *Writer) HasHadContainers() (has bool, err error) {
	err = w.read(func(c *connection) error {
		return c.get("SELECT EXISTS (SELECT 1 FROM sqlite_schema WHERE name = ?)", []any{copiesIndex}, &has)
	})
	return has, err
}

// EarlierCopy returns the path of an earlier document with the same bytes as the one at path,
// or "". At least one of the two must be a member. It is slow unless HasHadContainers.
func (w *Writer) EarlierCopy(path string) (earlier string, err error) {
	const copies = `SELECT other.path FROM documents AS this CROSS JOIN documents AS other
		WHERE this.path = ?1 AND other.hash = this.hash AND other.revision IS NOT NULL AND other.revision < this.revision AND `
	err = w.read(func(c *connection) error {
		return c.get(copies+"other.container > '' UNION ALL "+copies+"other.container IS NULL AND this.container IS NOT NULL LIMIT 1", []any{path}, &earlier)
	})
	if err == sql.ErrNoRows {
		err = nil
	}
	return earlier, err
}
