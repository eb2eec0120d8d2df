package diff

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
)

const (
	space          = " \t\r\n"
	schemaInstance = "http://www.w3.org/2001/XMLSchema-instance"
)

// content yields n's children, without the text that is only layout.
func content(n tree.Node) iter.Seq[tree.Node] {
	return func(yield func(tree.Node) bool) {
		if !n.Valid() {
			return
		}
		for child := range n.Children() {
			isLayout := child.Kind() == tree.Text && tree.IsBlank(child.String()) && !preservesSpace(n)
			if !isLayout && !yield(child) {
				return
			}
		}
	}
}

// isLeaf reports whether an element holds nothing but text.
func isLeaf(n tree.Node) bool {
	for child := range n.Children() {
		if child.Kind() != tree.Text {
			return false
		}
	}
	return true
}

// valueOf returns the value of a leaf, or of any node that is not an element, without its layout.
func valueOf(n tree.Node) string {
	value, path := n.String(), n.Path()
	switch {
	case path.Kind == tree.Attribute && path.Name.Space == schemaInstance && path.Name.Local == "type":
		return expanded(n, value)
	case path.Kind == tree.Attribute, !strings.ContainsAny(value, space), preservesSpace(n):
		return value
	case path.Kind != tree.Element || tree.IsBlank(value):
		value = strings.Trim(value, space)
	}
	return joinLines(value)
}

// joinLines makes one space of each line end and the space around it, and nothing of those at the ends.
func joinLines(text string) string {
	if !strings.Contains(text, "\n") {
		return text
	}
	var lines []string
	for line := range strings.Lines(text) {
		if line = strings.Trim(line, space); line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, " ")
}

// expanded replaces the prefix in an attribute's value by its namespace.
func expanded(attribute tree.Node, name string) string {
	prefix, local, found := strings.Cut(name, ":")
	if !found {
		prefix, local = "", name
	}
	element, _ := attribute.Parent()
	for _, binding := range element.InScope() {
		if binding.Prefix == prefix {
			return "{" + binding.Space + "}" + local
		}
	}
	return name
}

// preservesSpace reads an ancestor only if the summary says that it may have xml:space.
func preservesSpace(n tree.Node) bool {
	isSpace := func(p *tree.Path) bool { return p.Name.Local == "space" && p.Name.Space == tree.XMLSpace }
	for path := n.Path(); path != nil; path = path.Parent {
		if !slices.ContainsFunc(path.Children, isSpace) {
			continue
		}
		for n.Path() != path {
			n, _ = n.Parent()
		}
		for attribute := range n.Attributes() {
			if isSpace(attribute.Path()) {
				return attribute.String() == "preserve"
			}
		}
	}
	return false
}

func sortedAttributes(n tree.Node) []tree.Node {
	return slices.SortedFunc(n.Attributes(), compareNames)
}

func compareNames(a, b tree.Node) int {
	x, y := a.Name(), b.Name()
	return cmp.Or(strings.Compare(x.Local, y.Local), strings.Compare(x.Space, y.Space))
}

// digestOf hashes a subtree without its layout. Subtrees with equal digests do not differ. It is never 0.
func digestOf(n tree.Node) uint64 {
	path := n.Path()
	digest := xxh3.HashStringSeed(path.Name.Local, xxh3.HashStringSeed(path.Name.Space, uint64(path.Kind)))
	if path.Kind == tree.Element {
		for attribute := range n.Attributes() {
			digest += digestOf(attribute) // A sum does not depend on their order.
		}
	}
	if path.Kind != tree.Element || isLeaf(n) {
		return max(1, xxh3.HashStringSeed(valueOf(n), digest))
	}
	for child := range content(n) {
		digest = combine(digest, digestOf(child))
	}
	return max(1, digest)
}

func combine(a, b uint64) uint64 {
	var both [8]byte
	for i := range both {
		both[i] = byte(b >> (8 * i))
	}
	return xxh3.HashSeed(both[:], a)
}
