package store

import "encoding/binary"

// HasCurrentIndexes reports whether the indexes are in this program's format.
// If not, reading them gives ErrNeedsRebuild.
func (s *Snapshot) HasCurrentIndexes() bool { return s.state.indexFormat == indexFormat }

// Counts returns the numbers of documents and of failed files. A stale document is in both.
func (s *Snapshot) Counts() (documents, failed int64, err error) {
	if !s.HasCurrentIndexes() {
		return 0, 0, ErrNeedsRebuild
	}
	var firstPage blob // It begins with the count of the document path.
	err = s.c.get(`SELECT (SELECT data FROM paths WHERE page = 0),
		(SELECT count(*) FROM documents WHERE error IS NOT NULL)`, nil, &firstPage, &failed)
	count, _ := binary.Uvarint(firstPage)
	return int64(count), failed, err
}
