package store

import "context"

// StopWith makes the snapshot's nodes fail with the cause of ctx soon after that ends, which stops
// even a single call that walks a whole document. It returns the context that held before, or nil.
func (s *Snapshot) StopWith(ctx context.Context) (before context.Context) {
	return s.reader.StopWith(ctx)
}
