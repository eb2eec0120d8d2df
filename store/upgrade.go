package store

// HasCurrentIndexes reports whether the indexes are in this program's format.
// If not, reading them gives ErrNeedsRebuild.
func (s *Snapshot) HasCurrentIndexes() bool { return s.state.indexFormat == indexFormat }
