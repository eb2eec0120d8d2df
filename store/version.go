package store

import (
	"encoding/binary"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/store/internal/wire"
)

// The lists in a row of documents. Numbers are varints; a string is its length
// and its bytes.
//
//	fragments, originals = +id*                          signed differences
//	block_hashes         = hash:16* fingerprints         a hash a fragment, then Structure.Fingerprints
//	warnings             = (line column message)*
//	dependencies         = (system public base path missing hash)*

// version is what a writer needs to replace or remove a row of documents.
type version struct {
	document, revision int64 // revision is 0 if the file has no good version
	hash               blob
	labels, outline    blob
	pathCounts, hashes blob
	hasDependencies    bool
	isContainer        bool
	blocks, originals  []tree.BlockID
}

func (v *version) blockHash(number int) blockHash {
	return blockHash(v.hashes[number*len(blockHash{}):])
}

func readVersion(c *connection, path string) (version, error) {
	var v version
	var blocks, originals blob
	err := c.get(`SELECT id, ifnull(revision, 0), hash, labels, outline, path_counts, block_hashes,
		dependencies IS NOT NULL, container IS path, fragments, originals FROM documents WHERE path = ?`, []any{path},
		&v.document, &v.revision, &v.hash, &v.labels, &v.outline, &v.pathCounts, &v.hashes, &v.hasDependencies, &v.isContainer, &blocks, &originals)
	// A damaged list must not keep its file from being indexed again, or removed.
	v.blocks, v.originals = decodeIDs(blocks), decodeIDs(originals)
	return v, err
}

func encodeIDs(ids []tree.BlockID) []byte {
	var out []byte
	before := tree.BlockID(0)
	for _, id := range ids {
		out, before = binary.AppendVarint(out, int64(id-before)), id
	}
	return out
}

// decodeIDs returns none if the list is damaged.
func decodeIDs(data []byte) []tree.BlockID {
	var ids []tree.BlockID
	r, id := wire.NewReader(data), tree.BlockID(0)
	for r.Len() > 0 {
		id += tree.BlockID(r.Int())
		ids = append(ids, id)
	}
	if r.Err() != nil {
		return nil
	}
	return ids
}

func encodeRemarks(remarks []Remark) []byte {
	var out []byte
	for _, remark := range remarks {
		out = wire.Bytes(wire.Uint(out, remark.Line, remark.Column), remark.Message)
	}
	return out
}

func decodeRemarks(data []byte) ([]Remark, error) {
	var remarks []Remark
	r := wire.NewReader(data)
	for r.Len() > 0 {
		remarks = append(remarks, Remark{int(r.Uint()), int(r.Uint()), string(r.Bytes())})
	}
	return remarks, r.Err()
}

func encodeDependencies(dependencies []xmlscan.Dependency) []byte {
	var out []byte
	for _, d := range dependencies {
		for _, text := range []string{d.SystemID, d.PublicID, d.Base, d.Path} {
			out = wire.Bytes(out, text)
		}
		out = append(wire.Uint(out, bit(d.Missing)), d.Hash[:]...)
	}
	return out
}

func decodeDependencies(data []byte) ([]xmlscan.Dependency, error) {
	var dependencies []xmlscan.Dependency
	r := wire.NewReader(data)
	text := func() string { return string(r.Bytes()) }
	for r.Len() > 0 {
		d := xmlscan.Dependency{SystemID: text(), PublicID: text(), Base: text(), Path: text(), Missing: r.Uint() != 0}
		copy(d.Hash[:], r.Take(len(d.Hash)))
		dependencies = append(dependencies, d)
	}
	return dependencies, r.Err()
}

// orNull binds no bytes as NULL, whatever the driver would make of them.
func orNull(data []byte) any {
	if len(data) == 0 {
		return nil
	}
	return data
}
