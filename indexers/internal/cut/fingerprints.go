package cut

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

// A document's fingerprints let its next version recognise its blocks without parsing them.
//
//	fingerprints = setting:8 fingerprint*    one for each block
//	fingerprint  = source:16 context:8
//
// All are hashes: of the prolog, DTDs and options; of the block's source; and of the
// elements open around it, with their namespace declarations. Equal source in an equal
// setting and context gives equal nodes.
type fingerprint [24]byte

const settingBytes = 8

func fingerprintOf(source []byte, context uint64) (p fingerprint) {
	hash := xxh3.Hash128(source).Bytes()
	binary.LittleEndian.PutUint64(p[copy(p[:], hash[:]):], context)
	return p
}

func (p fingerprint) isOf(source []byte) bool {
	return xxh3.Hash128(source).Bytes() == [16]byte(p[:16])
}

// fingerprints returns those of the document just cut, or none if no block could be passed over.
func (c *Cutter) fingerprints() []byte {
	if c.tape.offset() < 3*int64(c.sizes.lookahead) || !c.setting.isPlain(c.scanner) {
		return nil
	}
	setting := c.setting.hash(c.scanner)
	fingerprints := setting[:]
	for _, p := range c.carver.fingerprints {
		fingerprints = append(fingerprints, p[:]...)
	}
	return fingerprints
}

// contextInside returns the context of the children of the element at an index.
func contextInside(piece *Piece, index int32, outer uint64) uint64 {
	records := piece.Block.Records
	key := binary.AppendUvarint(nil, uint64(records[index].Path))
	for i := int(index) + 1; i < len(records) && records[i].Kind.InTag(); i++ {
		if r := &records[i]; r.Kind == tree.Namespace {
			key = append(append(binary.AppendUvarint(key, uint64(r.Path)), piece.Text[r.Start:r.End]...), 0)
		}
	}
	return xxh3.HashSeed(key, outer)
}

// setting follows what a document's content is read under.
type setting struct {
	prolog   uint64 // a hash of its declarations
	remarks  int    // the warnings and dependencies that it gave
	ended    bool   // the root element has begun
	entities bool   // an entity with markup has been expanded
}

func remarksOf(scanner *xmlscan.Scanner) int {
	return len(scanner.Warnings()) + len(scanner.Dependencies())
}

func (s *setting) addToProlog(scanner *xmlscan.Scanner, markup []byte) {
	if s.remarks = remarksOf(scanner); !tree.IsBlank(markup) {
		s.prolog = xxh3.HashSeed(markup, s.prolog)
	}
}

// hash is final from the root element on, unless the content is not plain.
func (s *setting) hash(scanner *xmlscan.Scanner) (hash [settingBytes]byte) {
	binary.LittleEndian.PutUint64(hash[:], xxh3.HashStringSeed(scanner.Setting(), s.prolog))
	return hash
}

// isPlain reports whether passing over the content would lose nothing: it has given no
// warning and read no file, and each of its nodes has its source in its own block.
func (s *setting) isPlain(scanner *xmlscan.Scanner) bool {
	return !s.entities && remarksOf(scanner) == s.remarks
}
