package store

import (
	"cmp"
	"errors"

	"xmledge/internal/xml/tree"
)

// versions reads each kept version back, and compares the blocks' counts of uses with the versions that name them.
// It must follow documents.
func (k *checker) versions() error {
	uses := map[tree.BlockID]int64{}
	for v, err := range k.Versions("") {
		if err != nil {
			return err
		}
		row, err := readVersionRow(k.c, "id = ?", v.ID)
		if err = cmp.Or(err, k.note(k.verifyVersion(v))); err != nil {
			return err
		}
		for _, id := range piecesOf(row.fragments, row.originals) {
			uses[id]++
		}
	}
	var id, counted int64
	var retired bool
	err := k.c.each("SELECT id, uses, retired FROM kept_blocks", nil, []any{&id, &counted, &retired}, func() error {
		block := tree.BlockID(id)
		_, present := k.owners[block]
		if counted != uses[block] || retired == present && !k.incomplete {
			k.problem("the record of which versions use block %d is wrong", id)
		}
		delete(uses, block)
		return nil
	})
	if err == nil && len(uses) > 0 {
		k.problem("%d blocks of kept versions are not recorded as kept", len(uses))
	}
	return err
}

// confirmVersions drops the versions that cannot be read back, and records again what the others use.
func (k *copier) confirmVersions() error {
	if !k.has("kept_versions") {
		return nil
	}
	copied, err := &Snapshot{store: newBareStore(), c: k.to}, k.to.script("DELETE FROM resource_uses WHERE document < 0")
	if err != nil {
		return err
	}
	for v, err := range copied.Versions("") {
		if err == nil {
			err = copied.verifyVersion(v)
		}
		if errors.Is(err, ErrDamaged) {
			k.Lost(v.String())
			err = k.to.exec("DELETE FROM kept_versions WHERE id = ?", v.ID)
		} else if err == nil {
			err = k.recordUses(v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (k *copier) recordUses(v FileVersion) error {
	row, err := readVersionRow(k.to, "id = ?", v.ID)
	dependencies, _ := decodeDependencies(row.dependencies) // They have been verified.
	for _, d := range dependencies {
		if err == nil && !d.Missing {
			err = k.to.exec("INSERT OR IGNORE INTO resource_uses VALUES (?, ?)", -v.ID, d.Hash[:])
		}
	}
	return cmp.Or(err, keepBlocks(k.to, piecesOf(row.fragments, row.originals)))
}
