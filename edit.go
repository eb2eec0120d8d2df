package xmledge

import (
	"context"
	"errors"
	"io"

	"xmledge/internal/ingest/edit"
)

// Edit is a change to the nodes that a query selects, or to one node of a file.
type Edit struct {
	// Action is "set", "rename", "replace", "insert-before", "insert-after", "append", "delete" or "undo".
	// That undoes a File's last edit, or with no File the last edit by Select.
	Action string

	// Select is a query. Paths, if there are any, confine it to those files and folders.
	// Unless Expect is 0, the edit is refused if it gives another number of nodes.
	Select string
	Paths  []string
	Expect int

	// File, Label and Revision are those of an Item, in place of Select. If the document has changed since that
	// revision, the edit fails with ErrChanged. With no Revision, the label is taken as it is now.
	File     string
	Label    string
	Revision int64

	// XML is the new nodes, or for an attribute name="value".
	XML string
	// Value is the text that "set" gives each node, unless ValueOf is XQuery that makes it from the node.
	Value, ValueOf string
	// Name is what "rename" gives each node.
	Name string

	// DryRun, unless it is nil, takes a unified diff of the edit, and nothing is changed.
	DryRun io.Writer
}

// Edited is the outcome of an edit that was made, or in a dry run would be.
type Edited struct {
	// Nodes were selected, in Files. Unchanged counts the nodes that were already as asked.
	Nodes, Files, Unchanged int
	// Label is for an edit with a File: that of the first new node, or of the parent if there is none.
	Label string
	// Folder is for a dry run: the names in the diff start there.
	Folder string
	// Warning is what failed after the files had changed, such as the update of a view. Do not repeat the edit.
	Warning error
}

// Edit changes nodes in their files, and no byte around them, and brings the store up to date.
// After an error, nothing has changed. The options Var and Lang apply to its queries.
func (db *DB) Edit(ctx context.Context, change Edit, options ...QueryOption) (edited Edited, err error) {
	err = db.call(ctx, func(ctx context.Context) error {
		q, err := db.presentQuestion(options)
		if err != nil {
			return err
		}
		request := change.request(q)
		if q.Options.Limit != 0 {
			return classedError{errors.New("an edit acts on every selected node, and takes no Limit"), ErrRefused}
		}
		if err := checkFields(request); err != nil {
			return err
		}
		done, err := db.engine.Documents.Edit(ctx, request)
		edited = Edited{done.Nodes, done.Files, done.Unchanged, done.Label, done.Folder, done.Warning}
		return err
	})
	return edited, err
}

func (e Edit) request(q question) edit.Request {
	r := edit.Request{
		Action: edit.Action(e.Action), File: e.File, Node: e.Label, Revision: e.Revision,
		Select: e.Select, Paths: e.Paths, Expect: e.Expect, Language: q.Language, Options: q.Options, Variables: q.Variables,
		XML: e.XML, Value: e.Value, ValueOf: e.ValueOf, Name: e.Name, Notice: q.Notice,
	}
	if e.DryRun != nil {
		r.Preview = &edit.Preview{Diff: e.DryRun}
	}
	return r
}

func checkFields(r edit.Request) error {
	given := r.Given()
	given[edit.ValueField] = given[edit.ValueField] || r.Action == edit.Set && r.ValueOf == ""
	names := map[edit.Field]string{
		edit.FileField: "File", edit.NodeField: "Label", edit.RevisionField: "Revision", edit.SelectField: "Select",
		edit.LanguageField: "Lang", edit.VariablesField: "Var", edit.PathsField: "Paths", edit.ExpectField: "Expect",
		edit.XMLField: "XML", edit.ValueField: "Value", edit.ValueOfField: "ValueOf", edit.NameField: "Name",
	}
	return r.Action.CheckFields(given, func(field edit.Field) string { return names[field] })
}
