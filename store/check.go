package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"xmledge/internal/xml/tree"
)

// Check reads the whole store and passes each problem that it finds to report.
// It returns an error only if it could not go on looking.
func (s *Snapshot) Check(ctx context.Context, report func(problem string)) error {
	k := &checker{Snapshot: s, ctx: ctx, report: report, owners: map[tree.BlockID]int64{}}
	for _, step := range []func() error{k.checksums, k.trees, k.documents, k.versions, k.totals, k.segments, k.strays, k.views} {
		if err := k.note(step()); err != nil {
			return err
		}
	}
	return nil
}

type checker struct {
	*Snapshot
	ctx    context.Context
	report func(string)

	owners        map[tree.BlockID]int64 // the document of each block; 0 for a row that no segment should list
	counted       []PathCount            // by path, over all documents
	incomplete    bool                   // some document could not be read, so totals must differ
	hasBrokenPage bool
}

func (k *checker) problem(format string, args ...any) { k.report(fmt.Sprintf(format, args...)) }

// note reports damage, and returns any other error.
func (k *checker) note(err error) error {
	if errors.Is(err, ErrDamaged) {
		k.incomplete = true
		k.report(strings.TrimSuffix(err.Error(), runCheck))
		err = nil
	}
	if err == nil {
		return k.ctx.Err()
	}
	return err
}

func (k *checker) documents() error {
	summary, err := k.Summary()
	if err != nil {
		return err
	}
	k.counted = make([]PathCount, len(summary.Paths))
	for file, err := range k.Files("") {
		if err != nil {
			return err
		}
		if file.Revision != 0 {
			if err := k.note(k.document(file.Path, summary)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (k *checker) document(path string, summary *tree.Summary) error {
	v, err := readVersion(k.c, path)
	if err != nil {
		return err
	}
	for _, id := range v.originals {
		k.owners[id] = 0
	}
	for _, id := range v.blocks {
		k.owners[id] = v.document
	}
	if err := k.WriteOriginal(io.Discard, path); err != nil {
		return err
	}
	if _, err := k.Resources(path); err != nil {
		return err
	}
	heading, err := (&headingRow{id: v.document, path: path, outline: v.outline, labels: v.labels}).decode(summary)
	if err != nil {
		return err
	}
	if len(heading.Outline.Blocks) != len(v.blocks) {
		return damaged("the outline of %s", path)
	}
	nodes, err := k.blocks(heading, v)
	if err != nil {
		return err
	}
	return k.pathCounts(path, v, nodes, summary)
}

// blocks decodes a document's blocks, and returns its number of nodes on each path.
func (k *checker) blocks(heading *tree.Document, v version) (map[tree.PathID]int64, error) {
	nodes, offset := map[tree.PathID]int64{}, int64(0)
	var packer packer
	for i, entry := range heading.Outline.Blocks {
		block, err := readUncached[*tree.Block](k.Snapshot, cachedBlock, entry.ID)
		if err == nil {
			_, err = readUncached[[]byte](k.Snapshot, cachedWords, entry.ID)
		}
		if errors.Is(err, ErrDamaged) {
			return nil, damaged("the nodes of block %d of %s", entry.ID, heading.File)
		} else if err != nil {
			return nil, err
		}
		text, err := readUncached[string](k.Snapshot, cachedText, entry.ID)
		if err != nil {
			return nil, err
		}
		hash := packer.encode(block, []byte(text))
		stored := v.hashes[min(i*len(hash), len(v.hashes)):]
		if entry.ID != v.blocks[i] || entry.Offset != offset || int(entry.Nodes) != len(block.Records) || !bytes.HasPrefix(stored, hash[:]) {
			return nil, damaged("block %d of %s, which does not match its outline", entry.ID, heading.File)
		}
		offset += int64(block.SourceLen)
		for _, r := range block.Records {
			nodes[r.Path]++
		}
	}
	return nodes, k.ctx.Err()
}

func (k *checker) pathCounts(path string, v version, nodes map[tree.PathID]int64, summary *tree.Summary) error {
	counts, err := decodePathCounts(v.pathCounts, hasPath(summary))
	for _, c := range counts {
		if err != nil || nodes[c.Path] != c.Nodes || len(nodes) != len(counts) {
			return damaged("the path counts of %s", path)
		}
		k.counted[c.Path].Nodes += c.Nodes
		k.counted[c.Path].Bytes += c.Bytes
	}
	return err
}

func (k *checker) totals() error {
	if k.incomplete {
		return nil
	}
	summary, err := k.Summary()
	if err != nil {
		return err
	}
	for id, path := range summary.Paths {
		if found := k.counted[id]; path != nil && (found.Nodes != path.Count || found.Bytes != path.Bytes) {
			k.problem("the path %s is recorded with %d nodes of %d bytes, but has %d of %d", path, path.Count, path.Bytes, found.Nodes, found.Bytes)
		}
	}
	return nil
}

// strays looks for rows that nothing refers to.
func (k *checker) strays() error {
	if k.incomplete {
		return nil
	}
	for _, table := range []string{"fragments", "genealogy", "originals"} {
		ids, err := readIDs(k.c, "SELECT id FROM "+table+" WHERE id NOT IN (SELECT id FROM hidden_blocks WHERE pending UNION ALL SELECT id FROM kept_blocks)")
		if err != nil {
			return err
		}
		for _, id := range ids {
			if _, owned := k.owners[id]; !owned {
				k.problem("row %d of %s belongs to no document", id, table)
			}
		}
	}
	return nil
}
