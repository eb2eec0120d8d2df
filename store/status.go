package store

// HasCurrentIndexes reports whether the indexes are in this program's format.
// If not, reading them gives ErrNeedsRebuild.
func (s *Snapshot) HasCurrentIndexes() bool { return s.state.indexFormat == indexFormat }

// Counts returns the numbers of documents and of failed files. A stale document is in both.
func (s *Snapshot) Counts() (documents, failed int64, err error) {
	if !s.HasCurrentIndexes() {
		return 0, 0, ErrNeedsRebuild
	}
	err = s.c.get(`SELECT ifnull((SELECT nodes FROM paths WHERE id = 0), 0),
		(SELECT count(*) FROM documents WHERE error IS NOT NULL)`, nil, &documents, &failed)
	return documents, failed, err
}
