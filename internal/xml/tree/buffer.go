package tree

// Buffer makes a tree in memory of records that its user has laid out. It can be
// loaded with one tree after another without allocating.
type Buffer struct {
	XML11 bool // what its trees say to IsXML11

	doc     Document
	outline Outline
	block   Block
	entries [1]Entry
	slots   [1]slot
}

// Load returns the tree of records whose values are in text. The nodes of the
// tree loaded before are no longer valid.
func (b *Buffer) Load(summary *Summary, records []Record, text string) *Document {
	b.block = Block{Records: records, TextLen: uint32(len(text))}
	b.entries[0] = Entry{Nodes: int32(len(records)), Inside: -1}
	b.outline.Blocks = b.entries[:]
	b.slots[0] = slot{&b.block, text, true}
	b.doc = Document{ID: -treesBuilt.Add(1), Outline: &b.outline, Summary: summary, slots: b.slots[:], xml11: b.XML11}
	return &b.doc
}
