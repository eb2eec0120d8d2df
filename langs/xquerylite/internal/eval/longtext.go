package eval

import (
	"strings"

	"xmledge/internal/xml/tree"
)

// The value of a node that crosses blocks may be as large as its document, so it is tested piece by piece.

func crossesBlocks(n tree.Node) bool { return n.Record().Next < 0 }

// headOf returns a start of a node's value that compares with any text shorter than length as the whole does.
func headOf(n tree.Node, length int) string {
	if !crossesBlocks(n) {
		return n.String()
	}
	var head []byte
	for piece := range n.Texts() {
		if head = append(head, piece[:min(len(piece), length-len(head))]...); len(head) == length {
			break
		}
	}
	return string(head)
}

func nodeStartsWith(_ *Frame, n tree.Node, part string) bool {
	return strings.HasPrefix(headOf(n, len(part)), part)
}

func nodeContains(f *Frame, n tree.Node, part string) bool {
	return part == "" || slide(f, n, len(part), func(chunk string) bool { return strings.Contains(chunk, part) })
}

func nodeEndsWith(f *Frame, n tree.Node, part string) (ends bool) {
	slide(f, n, len(part), func(chunk string) bool {
		ends = strings.HasSuffix(chunk, part)
		return false
	})
	return ends
}

// slide passes a node's value to found in chunks that overlap by that many bytes, until it returns true.
func slide(f *Frame, n tree.Node, overlap int, found func(chunk string) bool) bool {
	const stride = 4 << 10
	var chunk []byte
	for piece := range n.Texts() {
		if chunk = append(chunk, piece...); len(chunk) >= 2*overlap+stride {
			if f.Poll(); found(string(chunk)) {
				return true
			}
			chunk = chunk[:copy(chunk, chunk[len(chunk)-overlap:])]
		}
	}
	return found(string(chunk))
}
