package langs

import (
	"context"
	"iter"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// History gives one run of a query the versions that its store has kept.
type History interface {
	// Documents yields the versions of the chosen files, by path and then oldest first. They are
	// stored documents, but not the Snapshot's: its indexes and summary know nothing of them.
	Documents(ctx context.Context, chooses func(path string) bool) iter.Seq2[*tree.Document, error]
	// Version says which version a document is. The Number is 0 if it is none.
	Version(document *tree.Document) (store.FileVersion, error)
}
