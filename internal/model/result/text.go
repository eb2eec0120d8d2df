package result

import (
	"strings"
	"unicode/utf8"

	"xmledge/internal/xml/tree"
)

// Abridge returns text with its white space collapsed, cut to a number of characters.
func Abridge(text string, characters int) string {
	text = strings.Join(strings.Fields(text), " ")
	for i := range text {
		if characters--; characters < 0 {
			return text[:i] + "…"
		}
	}
	return text
}

// StartOfValue returns at most size bytes of a node's string value.
func StartOfValue(node tree.Node, size int) string {
	var start strings.Builder
	for piece := range node.Texts() {
		kept := Cut(piece, size-start.Len())
		if start.WriteString(kept); len(kept) < len(piece) {
			break
		}
	}
	return start.String()
}

// Cut returns at most size bytes of text, in whole characters.
func Cut(text string, size int) string {
	if len(text) <= size {
		return text
	}
	for size > 0 && !utf8.RuneStart(text[size]) {
		size--
	}
	return text[:size]
}

// IsWideControl reports the C1 controls, and the overrides that make text read
// in another order than it has.
func IsWideControl(r rune) bool { return r < 0xa0 || r == 0x202d || r == 0x202e }
