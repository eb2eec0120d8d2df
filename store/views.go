package store

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
)

// A view's definition is truth. Its table, view_NAME, and its rows in the other
// tables here are derived, a document at a time. The tables are made with the
// first view.
//
//	views_documents   a view's record of one document: the owner of the rest
//	views_links       what else an owner's rows depend on
//	views_pairs       a regular path view's pairs of nodes
//	views_parts       which rows came from which blocks of a long document
const viewSchema = `
CREATE TABLE IF NOT EXISTS views (
	id INTEGER PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL UNIQUE COLLATE NOCASE,
	kind TEXT NOT NULL,
	text TEXT NOT NULL,
	expressions TEXT NOT NULL,
	origin TEXT NOT NULL,
	version TEXT NOT NULL,
	columns TEXT NOT NULL,
	revision INTEGER NOT NULL,
	prefixes TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS views_documents (
	id INTEGER PRIMARY KEY,
	view INTEGER NOT NULL,
	path TEXT NOT NULL,
	pending INTEGER NOT NULL,
	error TEXT,
	UNIQUE (view, path)
);
CREATE INDEX IF NOT EXISTS views_pending ON views_documents (view, path) WHERE pending > 0;
CREATE INDEX IF NOT EXISTS views_failed ON views_documents (view, path) WHERE error IS NOT NULL;
CREATE TABLE IF NOT EXISTS views_links (view INTEGER, link TEXT, owner INTEGER, PRIMARY KEY (view, link, owner)) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS views_links_owners ON views_links (owner);
CREATE TABLE IF NOT EXISTS views_pairs (view INTEGER, conjunct INTEGER, document INTEGER, owner INTEGER, data BLOB NOT NULL);
CREATE INDEX IF NOT EXISTS views_pairs_sources ON views_pairs (view, conjunct, document);
CREATE INDEX IF NOT EXISTS views_pairs_owners ON views_pairs (owner);
CREATE TABLE IF NOT EXISTS views_parts (owner INTEGER PRIMARY KEY, view INTEGER NOT NULL, next_row INTEGER NOT NULL, data BLOB NOT NULL);
CREATE INDEX IF NOT EXISTS views_parts_rows ON views_parts (view, next_row);
CREATE INDEX IF NOT EXISTS documents_revisions ON documents (revision);
`

// ViewKind says what gives a view its rows.
type ViewKind string

// The kinds of view.
const (
	RegpathView ViewKind = "regpath"
	TableView   ViewKind = "table"
	PluginView  ViewKind = "plugin"
)

// ViewDefinition is what a user has said of a view.
type ViewDefinition struct {
	Name string
	Kind ViewKind
	// Text is the regular path query, the expression for the rows, or the plugin view's name.
	Text string
	// Expressions are a table view's columns, each NAME=EXPR.
	Expressions []string
	// Origin is the settings file that declares the view, if one does.
	Origin string
}

// View is a view's definition and state.
type View struct {
	ViewDefinition
	ID      int64
	Version string       // of what made its rows; empty if it has no table yet
	Columns []ViewColumn // of its table
	// Revision is the store's, when the view's pending documents were last worked out. It is -1 until it is first filled, and after a rebuild.
	Revision int64
	// Prefixes are the documents' namespace prefixes at that revision, each "PREFIX URI".
	Prefixes []string
	Pending  bool  // some documents' rows are yet to be made
	Failures int64 // how many documents it has failed on
}

// Current reports whether the view reflects a snapshot's documents, as a version makes them.
func (v *View) Current(s *Snapshot, version string) bool {
	return v.Version != "" && v.Version == version && v.Revision == s.Revision() && !v.Pending
}

// Table returns the name of the view's table.
func (v *View) Table() string { return "view_" + v.Name }

// quote makes any text a name in SQL.
func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// Views returns the views, by name.
func (s *Snapshot) Views() ([]View, error) { return readViews(s.c) }

// Views returns the views, by name, with the changes that are not yet committed.
func (w *Writer) Views() (views []View, err error) {
	err = w.read(func(c *connection) error {
		views, err = readViews(c)
		return err
	})
	return views, err
}

func readViews(c *connection) (views []View, err error) {
	if has, err := hasTable(c, "views"); !has {
		return nil, err
	}
	var v View
	var expressions, columns, prefixes blob
	row := []any{&v.ID, &v.Name, &v.Kind, &v.Text, &expressions, &v.Origin, &v.Version, &columns, &v.Revision, &prefixes, &v.Pending, &v.Failures}
	// A table that another program has dropped is one that is yet to be made.
	err = c.each(`SELECT id, name, kind, text, expressions, origin,
		iif('view_' || name IN (SELECT name FROM sqlite_schema), version, ''), columns, revision, prefixes,
		EXISTS (SELECT 1 FROM views_documents INDEXED BY views_pending WHERE view = views.id AND pending > 0),
		(SELECT count(*) FROM views_documents INDEXED BY views_failed WHERE view = views.id AND error IS NOT NULL)
		FROM views ORDER BY name`, nil, row, func() error {
		v.Expressions, v.Columns, v.Prefixes = nil, nil, nil
		if cmp.Or(json.Unmarshal(expressions, &v.Expressions), json.Unmarshal(columns, &v.Columns), json.Unmarshal(prefixes, &v.Prefixes)) != nil {
			return damaged("the definition of the view %s", v.Name)
		}
		views = append(views, v)
		return nil
	})
	return views, err
}

// AddView records a view, whose name must be new. ResetView then makes its table.
func (w *Writer) AddView(d ViewDefinition) error {
	return w.do(func(c *connection) error {
		if err := c.script(viewSchema); err != nil {
			return err
		}
		return c.exec("INSERT INTO views VALUES (NULL, ?, ?, ?, ?, ?, '', '[]', -1, '[]')",
			d.Name, string(d.Kind), d.Text, jsonList(d.Expressions), d.Origin)
	})
}

// jsonList is for lists of texts and of structs of texts, which cannot fail to encode.
func jsonList[T any](list []T) string {
	text, _ := json.Marshal(append([]T{}, list...))
	return string(text)
}

// DropView removes a view and its table.
func (w *Writer) DropView(v *View) error {
	return w.do(func(c *connection) error {
		if err := v.clear(c); err != nil {
			return err
		}
		return c.exec("DELETE FROM views WHERE id = ?", v.ID)
	})
}

// ResetView gives a view an empty table, to be filled by a version.
func (w *Writer) ResetView(v *View, version string, columns []ViewColumn) error {
	return w.do(func(c *connection) error {
		if err := v.clear(c); err != nil {
			return err
		}
		v.Version, v.Columns, v.Revision = version, columns, -1
		return v.createTable(c)
	})
}

// EmptyView drops all of a view's rows and records. Its table stays, with any index that a reader has added.
func (w *Writer) EmptyView(v *View) error {
	return w.do(func(c *connection) error { return c.script(v.forgetting() + "DELETE FROM " + quote(v.Table())) })
}

// restartViews has each view filled again from nothing, by whoever next can.
func restartViews(c *connection) error {
	if has, err := hasTable(c, "views"); !has {
		return err
	}
	return c.exec("UPDATE views SET revision = -1")
}

func hasTable(c *connection, name string) (has bool, err error) {
	err = c.get("SELECT count(*) FROM sqlite_schema WHERE name = ?", []any{name}, &has)
	return has, err
}

func (v *View) clear(c *connection) error {
	return c.script(v.forgetting() + "DROP TABLE IF EXISTS " + quote(v.Table()))
}

// forgetting returns the statements that drop a view's records, from tables that an older release may not have made.
func (v *View) forgetting() string {
	script := viewSchema
	for _, table := range [...]string{"views_documents", "views_links", "views_parts", "views_pairs"} {
		script += fmt.Sprintf("DELETE FROM %s WHERE view = %d;", table, v.ID)
	}
	return script
}

// ViewFailures visits, by path, the documents that a view has failed on, until visit returns false.
func (s *Snapshot) ViewFailures(v *View, visit func(path, message string) bool) error {
	var path, message string
	const query = "SELECT path, error FROM views_documents INDEXED BY views_failed WHERE view = ? AND error IS NOT NULL ORDER BY path"
	return s.c.each(query, []any{v.ID}, []any{&path, &message}, func() error {
		if !visit(path, message) {
			return errEnough
		}
		return nil
	})
}
