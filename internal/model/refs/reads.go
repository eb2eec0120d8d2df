package refs

import (
	"path/filepath"
	"slices"
	"strconv"

	"xmledge/internal/xml/tree"
)

// A link is a way from one document to others: a path, a file's name, or a
// value of a key that holds across files. An answer that followed a link may
// change when a document at its end comes, changes or goes.

// NameLink is the link to every document with a path's last element.
func NameLink(path string) string { return "name " + filepath.Base(path) }

// PrefixLink is the link to what the documents mean by a namespace prefix.
func PrefixLink(prefix string) string { return "prefix " + prefix }

func (t *target) link(value string) string { return "key " + strconv.Itoa(t.number) + " " + value }

func (r *Resolver) follow(link string) {
	if r.Reads != nil {
		r.Reads(link)
	}
}

// MayBeTarget reports whether a reference can lead to the nodes of a path.
func (r *Resolver) MayBeTarget(path *tree.Path) bool {
	for _, key := range r.rules.Keys() {
		if key.To.Matches(path) {
			return true
		}
	}
	return path.Kind == tree.Element && (path.Depth == 1 || slices.ContainsFunc(path.Children, (*tree.Path).IsID))
}

// KeyLinks visits the links by which keys lead to a document from other files.
func (r *Resolver) KeyLinks(doc *tree.Document, visit func(link string)) {
	for i, key := range r.rules.Keys() {
		if key.AcrossFiles {
			t := r.keyTarget(i)
			eachNode(doc, allBlocks(doc), t.holds, func(holder tree.Node) { visit(t.link(holder.String())) })
		}
	}
}
