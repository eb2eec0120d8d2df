package tree

import "xmledge/internal/xml/packed"

// An excerpt is a copy of one stored node's subtree, with the few facts about its
// surroundings that printing it needs. The nodes in it are the document's own, with the same
// identity, and every method gives the same answer for them. Only they can be read without
// their block, which is what makes nodes cheap to use in any order. See Packer.
type excerpt struct {
	doc   Document // has just one slot
	block Block    // its Records are the block's own from root on, and those before are not to be read
	slots [1]slot

	whole        *Document
	root         int32
	offset, line int64     // at which its text begins in the document's
	levels       string    // the rank and position of the root, then of each ancestor
	inherited    []Binding // in scope at the root's parent
}

// IsExcerpt reports whether n's subtree can be read without its block.
func (n Node) IsExcerpt() bool { return n.doc.excerpt != nil }

// Local returns the document from which n's own subtree is quickest to read.
// It is n.Document, unless n is an excerpt: then nothing else may be read from it.
func (n Node) Local() *Document { return n.doc }

// Whole returns n without its excerpt, if it has one.
func (n Node) Whole() Node { return n.Document().Node(n.at) }

// Footprint returns about how much memory n keeps that is its own: that of its excerpt,
// or that of a tree in memory if n is the root.
func (n Node) Footprint() int {
	const treeBytes, recordBytes = 320, 24
	switch e := n.doc.excerpt; {
	case e != nil:
		return treeBytes + int(e.block.TextLen) + recordBytes*(len(e.block.Records)-int(e.root))
	case n.doc.Stored() || n.at != Pos{}:
		return 0
	}
	block := n.doc.Block(0)
	return treeBytes + int(block.TextLen) + recordBytes*len(block.Records)
}

func (n Node) topsExcerpt() bool { return n.doc.excerpt != nil && n.doc.excerpt.root == n.at.Index }

// appendLevels appends those of the root, whose path is given, and of its ancestors.
func (e *excerpt) appendLevels(levels []Level, path *Path) []Level {
	for r := packed.Reader(e.levels); len(r) > 0; path = path.Parent {
		levels = append(levels, Level{path, r.Uint(), r.Uint()})
	}
	return levels
}
