package store

import (
	"xmledge/internal/xml/tree"
	"xmledge/store/internal/wire"
)

// The paths table has a row for each path that occurs. A writer keeps the
// counts exact by adding and subtracting whole documents' counts:
//
//	path_counts = (path nodes<<1|repeats bytes)*      as varints

// PathCount is one document's share of a path's totals.
type PathCount struct {
	Path    tree.PathID
	Nodes   int64
	Bytes   int64
	Repeats bool
}

func encodePathCounts(counts []PathCount) []byte {
	var out []byte
	for _, c := range counts {
		out = wire.Uint(out, int64(c.Path), c.Nodes<<1|bit(c.Repeats), c.Bytes)
	}
	return out
}

func decodePathCounts(data []byte, summary *tree.Summary) ([]PathCount, error) {
	var counts []PathCount
	r := wire.NewReader(data)
	for r.Len() > 0 {
		path, nodes, bytes := r.Below(len(summary.Paths)), int64(r.Uint()), int64(r.Uint())
		if summary.Paths[path] == nil {
			r.Fail()
		}
		counts = append(counts, PathCount{tree.PathID(path), nodes >> 1, bytes, nodes&1 != 0})
	}
	return counts, r.Err()
}

func bit(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// readSummary also returns, for each path that repeats, in how many documents it does.
func readSummary(c *connection) (*tree.Summary, map[tree.PathID]int64, error) {
	summary, repeating := tree.NewSummary(), map[tree.PathID]int64{}
	var id, parent, kind, role, nodes, bytes, repeatingIn int64
	var name tree.Name
	columns := []any{&id, &parent, &kind, &role, &name.Space, &name.Local, &name.Prefix, &nodes, &bytes, &repeatingIn}
	err := c.each("SELECT * FROM paths ORDER BY id", nil, columns, func() error {
		path := summary.Root()
		if id != 0 {
			if id < 0 || id > maxPathID || parent < 0 || parent >= int64(len(summary.Paths)) || summary.Paths[parent] == nil || tree.Kind(kind) > tree.Namespace {
				return damaged("path %d", id)
			}
			path = &tree.Path{ID: tree.PathID(id), Parent: summary.Paths[parent], Kind: tree.Kind(kind), Role: tree.Role(role), Name: name}
			summary.Add(path)
		}
		path.Count, path.Bytes, path.Repeats = nodes, bytes, repeatingIn > 0
		if path.Repeats {
			repeating[path.ID] = repeatingIn
		}
		return nil
	})
	return summary, repeating, err
}

const maxPathID = 1 << 28

// pathTotals is a writer's summary, with the changes that it has yet to save.
type pathTotals struct {
	*tree.Summary
	repeating map[tree.PathID]int64
	changed   map[tree.PathID]struct{}
}

func readPathTotals(c *connection) (pathTotals, error) {
	summary, repeating, err := readSummary(c)
	return pathTotals{summary, repeating, map[tree.PathID]struct{}{}}, err
}

// add adds a document's counts to the totals, or with a sign of -1 takes them away.
func (t *pathTotals) add(counts []PathCount, sign int64) {
	for _, c := range counts {
		path := t.Paths[c.Path]
		path.Count += sign * c.Nodes
		path.Bytes += sign * c.Bytes
		if c.Repeats {
			t.repeating[c.Path] += sign
		}
		t.changed[c.Path] = struct{}{}
	}
}

func (t *pathTotals) write(c *connection) error {
	for id := range t.changed {
		path, parent := t.Paths[id], tree.PathID(0)
		if path.Parent != nil {
			parent = path.Parent.ID
		}
		var err error
		if path.Count == 0 {
			err = c.exec("DELETE FROM paths WHERE id = ?", int64(id))
		} else {
			err = c.exec("INSERT OR REPLACE INTO paths VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
				int64(id), int64(parent), int64(path.Kind), int64(path.Role), path.Name.Space, path.Name.Local, path.Name.Prefix,
				path.Count, path.Bytes, t.repeating[id])
		}
		if err != nil {
			return err
		}
	}
	clear(t.changed)
	return nil
}
