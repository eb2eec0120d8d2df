package engine

import (
	"context"

	"xmledge/store"
)

// afterChange brings up to date whatever is kept current from the documents.
//
// It runs once changes are committed, with the writer still held. It also runs
// at the end of every index command, when a daemon starts, and when the settings
// or plugins change. A crash may skip it, so each follower finds what it has yet
// to see by revision. An error is the store's: a follower records its own failures.
func (d Documents) afterChange(ctx context.Context, w *store.Writer) error {
	followers := []func(context.Context, *store.Writer) error{d.engine.Views.update, d.engine.Standing.answerArrivals}
	for _, follow := range followers {
		if err := follow(ctx, w); err != nil {
			return err
		}
	}
	return nil
}
