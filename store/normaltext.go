package store

import (
	"strings"

	"xmledge/internal/xml/tree"
)

// BlocksWithNormalText proposes the blocks with a value that is the text once
// its white space is normalised.
func (s *Snapshot) BlocksWithNormalText(paths []*tree.Path, text string) (BlockSet, error) {
	// Such a value begins with white space, or with the text's first word.
	const anySpace = " \xff"
	indented, err := s.BlocksWithTextBetween(paths, "\t", anySpace)
	if err != nil {
		return nil, err
	}
	word, _, _ := strings.Cut(text, " ")
	flush, err := s.BlocksWithTextBetween(paths, word, word+anySpace)
	return flush.Union(indented), err
}
