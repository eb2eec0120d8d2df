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

// Edited is the outcome of an edit that was made.
type Edited struct {
	// Label is that of the first new node, or of the parent if there is none.
	Label string
	// Warning is what failed after the file had changed, such as the update of a view. Do not repeat the edit.
	Warning error
}

// Edit changes a node in its file, and no byte around it, and brings the store up to date.
// After an error, nothing has changed.
func (db *DB) Edit(ctx context.Context, change Edit) (edited Edited, err error) {
	request := edit.Request{File: change.File, Action: edit.Action(change.Action), Node: change.Label, XML: change.XML, Revision: change.Revision}
	err = db.call(ctx, func(ctx context.Context) error {
		if err := request.Action.Check(); err != nil {
			return err
		}
		done, err := db.engine.Documents.Edit(ctx, request)
		edited = Edited{done.Label, done.Warning}
		return err
	})
	return edited, err
}
