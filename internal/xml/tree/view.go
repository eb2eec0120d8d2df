package tree

// View shows records that its user has laid out as a tree in memory. It can be
// shown one tree after another without allocating.
type View struct {
	doc     Document
	outline Outline
	block   Block
	entries [1]Entry
	slots   [1]slot
}

// Show returns the tree of records whose values are in text. The nodes of the
// tree shown before are no longer valid.
func (v *View) Show(summary *Summary, records []Record, text string) *Document {
	v.block = Block{Records: records, TextLen: uint32(len(text))}
	v.entries[0] = Entry{Nodes: int32(len(records)), Inside: -1}
	v.outline.Blocks = v.entries[:]
	v.slots[0] = slot{&v.block, text, true}
	v.doc = Document{ID: -treesBuilt.Add(1), Outline: &v.outline, Summary: summary, slots: v.slots[:]}
	return &v.doc
}
