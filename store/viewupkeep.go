package store

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"
)

// A view is brought up to date in two stages. The first marks the documents
// whose rows must be made again, and ends with SetViewRevision. The second goes
// through them. A commit may come after any document: the marks outlive a crash,
// and the view is not current while any is left.

// Why a document is pending.
const (
	pendingChanged = 1
	pendingLinked  = 2
)

// MarkChanged marks the documents that have come, changed or gone since a view's
// revision. It reports whether any of the view's rows depend on links.
func (w *Writer) MarkChanged(v *View) (hasLinks bool, err error) {
	err = w.do(func(c *connection) error {
		err := c.exec(`INSERT INTO views_documents (view, path, pending) SELECT ?1, path, ?3 FROM documents WHERE revision > ?2
			ON CONFLICT DO UPDATE SET pending = ?3`, v.ID, v.Revision, pendingChanged)
		if err != nil {
			return err
		}
		// The view now has a record of every document, so any more are of those that have gone.
		var gone int64
		err = c.get(`SELECT (SELECT count(*) FROM views_documents WHERE view = ?1) - (SELECT count(revision) FROM documents),
			EXISTS (SELECT 1 FROM views_links WHERE view = ?1)`, []any{v.ID}, &gone, &hasLinks)
		if err != nil || gone == 0 {
			return err
		}
		return c.exec(`UPDATE views_documents SET pending = ?2 WHERE view = ?1
			AND NOT EXISTS (SELECT 1 FROM documents WHERE path = views_documents.path AND revision IS NOT NULL)`, v.ID, pendingChanged)
	})
	return hasLinks, err
}

// MarkLinked marks the documents whose rows depend on a link.
func (w *Writer) MarkLinked(v *View, link string) error {
	return w.do(func(c *connection) error {
		return c.exec(`UPDATE views_documents SET pending = ?3
			WHERE id IN (SELECT owner FROM views_links WHERE view = ?1 AND link = ?2) AND pending = 0`, v.ID, link, pendingLinked)
	})
}

// MarkAll marks every document of a view, to be done again whole.
func (w *Writer) MarkAll(v *View) error {
	return w.do(func(c *connection) error {
		if err := c.script(fmt.Sprintf("%s DELETE FROM views_parts WHERE view = %d", viewSchema, v.ID)); err != nil {
			return err
		}
		return c.exec("UPDATE views_documents SET pending = ? WHERE view = ? AND pending = 0", pendingLinked, v.ID)
	})
}

// SetViewRevision records that all that is pending as of a revision has been marked.
func (w *Writer) SetViewRevision(v *View, revision int64, prefixes []string) error {
	v.Revision, v.Prefixes = revision, prefixes
	return w.do(func(c *connection) error {
		return c.exec("UPDATE views SET revision = ?, prefixes = ? WHERE id = ?", revision, jsonList(prefixes), v.ID)
	})
}

// ViewDocument is a document whose rows in a view are pending.
type ViewDocument struct {
	Path    string
	Changed bool // itself, not only a document that it links to

	w       *Writer
	view    *View
	owner   int64
	insert  string
	nextRow int64 // 0 until it is known
}

// PendingDocuments returns the next few marked documents, of those whose paths come after one.
func (w *Writer) PendingDocuments(v *View, after string) (page []ViewDocument, err error) {
	d := ViewDocument{w: w, view: v, insert: v.insertInto() + " VALUES (?, ?" + strings.Repeat(", ?", len(v.Columns)) + ")"}
	err = w.do(func(c *connection) error {
		if after == "" { // An older release made fewer tables.
			if err := c.script(viewSchema); err != nil {
				return err
			}
		}
		return c.each(`SELECT id, path, pending = ? FROM views_documents INDEXED BY views_pending
			WHERE view = ? AND pending > 0 AND path > ? ORDER BY path LIMIT ?`,
			[]any{pendingChanged, v.ID, after, pageRows}, []any{&d.owner, &d.Path, &d.Changed}, func() error {
				page = append(page, d)
				return nil
			})
	})
	return page, err
}

// Clear drops all that the view holds for the document.
func (d *ViewDocument) Clear() error {
	d.nextRow = 0
	return d.w.do(func(c *connection) error {
		for _, table := range [...]string{"views_links", "views_pairs", "views_parts"} {
			if err := c.exec("DELETE FROM "+table+" WHERE owner = ?", d.owner); err != nil {
				return err
			}
		}
		return c.exec("DELETE FROM "+quote(d.view.Table())+" WHERE _file = ?", d.Path)
	})
}

// AddRow adds a row, with a value for each column, after the one before.
func (d *ViewDocument) AddRow(values []any) (err error) {
	if d.nextRow == 0 {
		if d.nextRow, err = d.FreeRow(); err != nil {
			return err
		}
	}
	d.nextRow++
	return d.w.do(func(c *connection) error {
		return c.exec(d.insert, slices.Concat([]any{d.nextRow - 1}, values, []any{d.Path})...)
	})
}

// AddPairs adds a conjunct's pairs whose sources are in one document, ordered by source.
func (d *ViewDocument) AddPairs(conjunct int, document int64, pairs []Pair) error {
	data := compress(encodePairs(pairs, document))
	return d.w.do(func(c *connection) error {
		return c.exec("INSERT INTO views_pairs VALUES (?, ?, ?, ?, ?)", d.view.ID, conjunct, document, d.owner, data)
	})
}

// Finish records the distinct links that the document's rows depend on, and why
// they could not be made, if that is so. It is then no longer pending.
func (d *ViewDocument) Finish(links []string, failure error) error {
	var message sql.NullString
	if failure != nil {
		message = sql.NullString{String: failure.Error(), Valid: true}
	}
	return d.w.do(func(c *connection) error {
		if err := c.exec("DELETE FROM views_links WHERE owner = ?", d.owner); err != nil {
			return err
		}
		for _, link := range links {
			if err := c.exec("INSERT INTO views_links VALUES (?, ?, ?)", d.view.ID, link, d.owner); err != nil {
				return err
			}
		}
		return c.exec("UPDATE views_documents SET pending = 0, error = ? WHERE id = ?", message, d.owner)
	})
}

// Forget is Finish for a document that has gone.
func (d *ViewDocument) Forget() error {
	return d.w.do(func(c *connection) error { return c.exec("DELETE FROM views_documents WHERE id = ?", d.owner) })
}
