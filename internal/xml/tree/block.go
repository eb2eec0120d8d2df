package tree

import "sort"

// MaxPassage is the size of the largest element that counts as mixed content.
// No block boundary falls inside such an element.
const MaxPassage = 256 << 10

// BlockID names a stored block. A store never gives one ID to two blocks.
type BlockID int64

// Block is a run of a document's nodes in document order. An element's
// namespace declarations and attributes follow it directly, in the same block.
// A block holds nothing that depends on where it stands in its document.
//
// Its text is kept apart, since many queries need none: the source that the
// nodes came from, then the values that the source does not hold verbatim.
type Block struct {
	Records   []Record
	Origins   []Origin // for the records flagged Rewritten, by Index
	SourceLen uint32   // how much of the text is source
	TextLen   uint32
	// Words is the keyword indexer's column, on its way to the store. Only searches
	// need it, so a block is loaded without it; see Document.Words.
	Words []byte
}

// Record is one node of a Block.
type Record struct {
	Path PathID
	// Parent is the parent's index. If the parent began in an earlier block it is
	// -1-k, where k counts the earlier elements that have ended in this block.
	Parent int32
	// Next is the index after the node's subtree. If the subtree goes on in a
	// later block it is -1-k, for the block's k-th such node from the outermost.
	Next int32
	// Start and End delimit the node's value in the block's text; for an
	// element, its source. End is 0 for an element that goes on.
	Start, End uint32
	Kind       Kind
	Flags      Flags
}

// Flags are facts about a Record.
type Flags uint8

// The flags.
const (
	// Blank marks a text node of white space only.
	Blank Flags = 1 << iota
	// Mixed marks an element of at most MaxPassage with a text child that is not
	// blank. The outermost such element is a passage.
	Mixed
	// Rewritten marks a value whose source is given by an Origin.
	Rewritten
	// Implied marks a node with no source of its own: it comes from an entity
	// that holds markup, or from an attribute default.
	Implied
)

// Origin is the source of a node whose value does not imply it.
type Origin struct {
	Index      int32
	Start, End uint32
}

// Origin returns the origin of a record flagged Rewritten.
func (b *Block) Origin(index int32) Origin {
	return b.Origins[sort.Search(len(b.Origins), func(i int) bool { return b.Origins[i].Index >= index })]
}

// HasValue reports whether Start and End delimit a value.
func (r *Record) HasValue() bool { return r.Kind > Element }

// Bytes returns the length of the record's own searchable value: that of an
// attribute, or of a text node that is not blank.
func (r *Record) Bytes() int64 {
	if r.Kind == Attribute || r.Kind == Text && r.Flags&Blank == 0 {
		return int64(r.End - r.Start)
	}
	return 0
}

// IsBlank reports whether text holds only XML white space.
func IsBlank[T string | []byte](text T) bool {
	for i := range len(text) {
		if c := text[i]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return false
		}
	}
	return true
}
