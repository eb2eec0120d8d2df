package cut

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

// A document's fingerprints let its next version recognise its blocks without parsing them.
//
//	fingerprints = setting:8 fingerprint* flaw*        a fingerprint for each block
//	fingerprint  = source:16 context:8
//	flaw         = block:8 cause:8 places:8 passed:8   what was repaired in a block
//
// The first three are hashes: of the DTD files and options; of the block's source; and of the
// prolog in force and the elements open around the block, with their namespace declarations.
// Equal source in an equal setting and context gives equal nodes.
type fingerprint [24]byte

const settingBytes = 8

func fingerprintOf(source []byte, context uint64) (p fingerprint) {
	hash := xxh3.Hash128(source).Bytes()
	binary.LittleEndian.PutUint64(p[copy(p[:], hash[:]):], context)
	return p
}

func (p fingerprint) context() uint64 { return binary.LittleEndian.Uint64(p[16:]) }

func (p fingerprint) isOf(source []byte) bool {
	return xxh3.Hash128(source).Bytes() == [16]byte(p[:16])
}

// fingerprints returns those of the document just cut, or none if no block could be passed over.
func (c *Cutter) fingerprints() []byte {
	if c.tape.offset() < 3*int64(c.sizes.lookahead) || !c.setting.isPlain(c.scanner) {
		return nil
	}
	setting := settingHash(c.scanner)
	fingerprints := setting[:]
	for _, p := range c.carver.fingerprints {
		fingerprints = append(fingerprints, p[:]...)
	}
	for _, flaw := range c.carver.notes.blockFlaws {
		fingerprints = appendFlaw(fingerprints, flaw)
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
	dependencies int  // how many the first prolog has
	ended        bool // the first root element has begun
	entities     bool // an entity with markup has been expanded
}

// settingHash is final from the first root element on, unless the content is not plain.
func settingHash(scanner *xmlscan.Scanner) (hash [settingBytes]byte) {
	binary.LittleEndian.PutUint64(hash[:], xxh3.HashString(scanner.Setting()))
	return hash
}

// isPlain reports whether passing over the content would lose nothing: it has read no
// further file, and each of its nodes has its source in its own block.
func (s *setting) isPlain(scanner *xmlscan.Scanner) bool {
	return !s.entities && len(scanner.Dependencies()) == s.dependencies
}

const flawBytes = 32

func appendFlaw(b []byte, flaw placedFlaw) []byte {
	for _, n := range [...]uint64{uint64(flaw.at), flaw.Cause, uint64(flaw.Places), uint64(flaw.Passed)} {
		b = binary.LittleEndian.AppendUint64(b, n)
	}
	return b
}

// decodeFlaws returns the flaws by the number of their block.
func decodeFlaws(b []byte) map[int][]xmlscan.Tally {
	flaws := map[int][]xmlscan.Tally{}
	for ; len(b) >= flawBytes; b = b[flawBytes:] {
		field := func(i int) uint64 { return binary.LittleEndian.Uint64(b[8*i:]) }
		block := int(field(0))
		flaws[block] = append(flaws[block], xmlscan.Tally{Cause: field(1), Places: int64(field(2)), Passed: int64(field(3))})
	}
	return flaws
}
