package xmledge

import (
	"context"

	"xmledge/internal/ingest/edit"
)

// Edit is a change to one node of a file.
type Edit struct {
	// Action is "replace", "insert-before", "insert-after", "append", "delete", or "undo", which needs only File.
	Action string
	// File, Label and Revision are those of an Item. If the document has changed since that
	// revision, the edit fails with ErrChanged. With no Revision, the label is taken as it is now.
	File     string
	Label    string
	Revision int64
	// XML is the new nodes, or for an attribute name="value".
	XML string
}

// Edit changes a node in its file, and no byte around it, and brings the store up to date.
// It returns the label of the first new node, or of the parent if there is none.
func (db *DB) Edit(ctx context.Context, change Edit) (label string, err error) {
	request := edit.Request{File: change.File, Action: edit.Action(change.Action), Node: change.Label, XML: change.XML, Revision: change.Revision}
	err = db.call(ctx, func(ctx context.Context) error {
		if err := request.Action.Check(); err != nil {
			return err
		}
		done, err := db.engine.Documents.Edit(ctx, request)
		label = done.Label
		return err
	})
	return label, err
}
