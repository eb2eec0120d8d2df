package store

import (
	"bytes"
	"maps"
	"slices"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
)

// pathTotals is a writer's summary, with the changes that it has yet to save. A store may have
// millions of paths, so it keeps them as they are stored, without pointers, in a third of the
// memory that a tree.Summary takes.
type pathTotals struct {
	rows    []pathRow // by ID
	steps   []byte
	slots   []tree.PathID // a hash table by step; 0 is a free slot
	changed map[int64]struct{}

	key     []byte
	summary *tree.Summary // of the first rows, once it is needed
}

type pathRow struct {
	pathFigures
	stepEnd int // in steps. The step begins where the row before ends, and is empty if the number is unused.
}

func readPathTotals(c *connection) (*pathTotals, error) {
	t := &pathTotals{rows: make([]pathRow, 1), changed: map[int64]struct{}{}}
	err := eachPath(c, func(id tree.PathID, figures pathFigures, step []byte) bool {
		if id > 0 {
			for len(t.rows) < int(id) {
				t.append(nil)
			}
			if parent, kind, _, _ := parseStep(step); kind == tree.DocumentNode || !t.has(parent) {
				return false
			}
			t.append(step)
		}
		t.rows[id].pathFigures = figures
		return true
	})
	return t, err
}

func (t *pathTotals) append(step []byte) {
	t.steps = append(t.steps, step...)
	t.rows = append(t.rows, pathRow{stepEnd: len(t.steps)})
}

func (t *pathTotals) step(id tree.PathID) []byte {
	if id == 0 {
		return nil
	}
	return t.steps[t.rows[id-1].stepEnd:t.rows[id].stepEnd]
}

func (t *pathTotals) has(id tree.PathID) bool {
	return id == 0 || int(id) < len(t.rows) && len(t.step(id)) > 0
}

// child returns the number of the path one step below parent, giving it one if it is new.
func (t *pathTotals) child(parent tree.PathID, kind tree.Kind, role tree.Role, name tree.Name) tree.PathID {
	if 2*len(t.rows) > len(t.slots) {
		t.rehash()
	}
	t.key = appendStep(t.key[:0], parent, kind, role, name)
	slot := t.slot(t.key)
	if *slot == 0 {
		*slot = tree.PathID(len(t.rows))
		t.append(t.key)
	}
	return *slot
}

// slot returns the place that a step has in the hash table, or would have.
func (t *pathTotals) slot(step []byte) *tree.PathID {
	for i := xxh3.Hash(step) % uint64(len(t.slots)); ; i = (i + 1) % uint64(len(t.slots)) {
		if id := t.slots[i]; id == 0 || bytes.Equal(t.step(id), step) {
			return &t.slots[i]
		}
	}
}

func (t *pathTotals) rehash() {
	t.slots = make([]tree.PathID, 4*len(t.rows)+64)
	for id := range tree.PathID(len(t.rows)) {
		if step := t.step(id); len(step) > 0 {
			*t.slot(step) = id
		}
	}
}

// names returns a summary of the paths so far, without their totals. Later paths do not change it.
func (t *pathTotals) names() *tree.Summary {
	if t.summary == nil {
		t.summary = tree.NewSummary()
	}
	maker := pathMaker{summary: t.summary}
	for id := tree.PathID(len(t.summary.Paths)); int(id) < len(t.rows); id++ {
		if t.has(id) {
			maker.add(id, t.step(id))
		}
	}
	return &tree.Summary{Paths: slices.Clip(t.summary.Paths)}
}

// add adds a document's counts to the totals, or with a sign of -1 takes them away.
func (t *pathTotals) add(counts []PathCount, sign int64) {
	last := int64(-1)
	for _, c := range counts {
		row := &t.rows[c.Path]
		row.nodes += sign * c.Nodes
		row.bytes += sign * c.Bytes
		row.repeatingIn += sign * bit(c.Repeats)
		if page := int64(c.Path / pathsPerPage); page != last {
			t.changed[page], last = struct{}{}, page
		}
	}
}

func (t *pathTotals) write(c *connection) error {
	var data []byte
	for _, page := range slices.Sorted(maps.Keys(t.changed)) {
		data = data[:0]
		first, occurs := tree.PathID(page*pathsPerPage), false
		for id := first; id < first+pathsPerPage && int(id) < len(t.rows); id++ {
			data, occurs = appendPathEntry(data, t.rows[id].pathFigures, t.step(id)), occurs || t.rows[id].nodes != 0
		}
		var err error
		if occurs {
			err = c.exec("INSERT OR REPLACE INTO paths VALUES (?, ?)", page, data)
		} else {
			err = c.exec("DELETE FROM paths WHERE page = ?", page)
		}
		if err != nil {
			return err
		}
	}
	clear(t.changed)
	return nil
}
