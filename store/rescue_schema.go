package store

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"xmledge/store/internal/btree"
)

// readSchema lists what the new store is to have, and where the old one keeps it.
func (k *copier) readSchema(format int64) error {
	var doubtful []object
	whole, err := k.from.Rows(1, true, func(row btree.Row) error {
		o := object{column[string](row, 0), column[string](row, 1), column[string](row, 2), column[int64](row, 3), column[string](row, 4)}
		if row.Sound {
			k.schema = append(k.schema, o)
		} else {
			doubtful = append(doubtful, o)
		}
		return nil
	})
	if err == nil && !whole && format == storeFormat() {
		err = k.mendSchema(doubtful)
	} else if !whole {
		k.Lost("whatever only the damaged part of the schema named")
	}
	if err == nil && !(k.has("documents") && k.has("fragments")) {
		return errors.New("the part of the file that says where its documents are has been destroyed: go back to a backup, or index into a new store")
	}
	return err
}

func (k *copier) has(name string) bool { return slices.ContainsFunc(k.schema, named(name)) }

// mendSchema takes our own definitions in place of those that are in doubt or missing.
func (k *copier) mendSchema(doubtful []object) error {
	unclaimed, err := k.from.Roots()
	if err != nil {
		return err
	}
	claim := func(root int64) int64 {
		if i := slices.Index(unclaimed, uint32(root)); i >= 0 {
			unclaimed = slices.Delete(unclaimed, i, i+1)
			return root
		}
		return 0
	}
	all := slices.Concat(k.schema, doubtful)
	for _, o := range k.schema {
		claim(o.root)
	}
	for _, own := range ownObjects() {
		if k.has(own.name) {
			continue
		}
		if own.root, err = k.recognise(own.name, unclaimed); err != nil {
			return err
		}
		if i := slices.IndexFunc(doubtful, named(own.name)); i >= 0 && own.root == 0 {
			own.root = doubtful[i].root
		}
		own.root = claim(own.root)
		k.schema = append(k.schema, own)
	}
	for _, o := range doubtful {
		switch o.root = claim(o.root); {
		case k.has(o.name), isViewTable(o.table, all):
		case strings.HasPrefix(o.name, "sqlite_"):
			k.schema = append(k.schema, object{name: o.name, root: o.root})
		default:
			k.Lost(fmt.Sprintf("the %s %q", o.kind, o.name))
		}
	}
	// A view whose table is missing makes it again.
	k.schema = slices.DeleteFunc(k.schema, func(o object) bool { return isViewTable(o.table, all) })
	if len(unclaimed) > 0 {
		k.Lost(fmt.Sprintf("%d of the tables and indexes, whose names are not known", len(unclaimed)))
	}
	return nil
}

// likeRowOf tells the rows of each table that a document needs from those of any other.
var likeRowOf = map[string]func(btree.Row) bool{
	"documents": func(r btree.Row) bool { return len(r.Values) >= 25 && r.Values[0] == nil && column[string](r, 1) != "" },
	"fragments": func(r btree.Row) bool { return len(r.Values) == 3 && r.Values[0] == nil && isFrame(r, 2) },
	"originals": func(r btree.Row) bool { return len(r.Values) == 2 && r.Values[0] == nil && isFrame(r, 1) },
	"resources": func(r btree.Row) bool { return len(r.Values) == 2 && r.Values[0] != nil && isFrame(r, 1) },
	"kept_versions": func(r btree.Row) bool {
		return len(r.Values) == 17 && r.Values[0] == nil && column[string](r, 1) != "" && column[int64](r, 2) > 0
	},
	"notes": func(r btree.Row) bool {
		return len(r.Values) == 2 && column[string](r, 0) != "" && column[[]byte](r, 1) != nil
	},
}

func isFrame(row btree.Row, i int) bool {
	const zstdMagic = "\x28\xb5\x2f\xfd"
	return bytes.HasPrefix(column[[]byte](row, i), []byte(zstdMagic))
}

// recognise returns the root page whose first sound row is like those of a table, or 0.
func (k *copier) recognise(table string, roots []uint32) (int64, error) {
	like := likeRowOf[table]
	for i := 0; like != nil && i < len(roots); i++ {
		found := false
		_, err := k.from.Rows(roots[i], table != "notes", func(row btree.Row) error {
			if found = row.Sound && like(row); row.Sound {
				return errEnough
			}
			return nil
		})
		if err != nil && err != errEnough {
			return 0, err
		}
		if found {
			return int64(roots[i]), nil
		}
	}
	return 0, nil
}
