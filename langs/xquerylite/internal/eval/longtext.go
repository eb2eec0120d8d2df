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
	return part == "" || slide(f, n, len(part), func(window string) bool { return strings.Contains(window, part) })
}

func nodeEndsWith(f *Frame, n tree.Node, part string) (ends bool) {
	slide(f, n, len(part), func(window string) bool {
		ends = strings.HasSuffix(window, part)
		return false
	})
	return ends
}

// slide passes a node's value to found in windows that overlap by that many bytes, until it returns true.
func slide(f *Frame, n tree.Node, overlap int, found func(window string) bool) bool {
	const stride = 4 << 10
	var window []byte
	for piece := range n.Texts() {
		if window = append(window, piece...); len(window) >= 2*overlap+stride {
			if f.Poll(); found(string(window)) {
				return true
			}
			window = window[:copy(window, window[len(window)-overlap:])]
		}
	}
	return found(string(window))
}
