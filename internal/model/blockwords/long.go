package blockwords

import (
	"xmledge/internal/text/words"
	"xmledge/internal/xml/tree"
)

// The tokens of a text take several times its size, so those of a long value are never
// all listed. It is cut into words twice, a piece at a time: to count them, and to emit them.

const pieceBytes = 32 << 10

// isLong reports whether a value is taken in pieces. No such value is in a passage, so it joins no other.
func isLong(r *tree.Record, role role, text string) bool {
	return role == startsRun && (r.End-r.Start > tree.MaxPassage || r.Kind == tree.Attribute && len(text) > 4*tree.MaxPassage)
}

// eachPiece calls visit with a list whose first tokens, so many, are the next of the value.
func (s *Scanner) eachPiece(value string, visit func(list *words.List, count int)) {
	list := &s.piece
	for list.Reset(); value != ""; {
		end := words.NextBreak(value, pieceBytes)
		list.Append(value[:end])
		count := len(list.Tokens)
		if value = value[end:]; value != "" && count > 0 {
			count-- // The last may yet be joined by the next piece.
		}
		visit(list, count)
		list.Drop(count)
	}
}
