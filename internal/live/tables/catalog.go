// Package tables sees the documents as tables, with no set-up.
//
// The summary and the profiles come in, and a Catalog of tables with typed columns goes out; no
// block is read for that. A Selection then gives one table's rows, from one pass over its blocks.
// Start with Catalog. shape.go decides what is a table, column.go what its columns are called,
// and rows.go reads them. Everything here may panic with a tree.Fault.
package tables

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"xmledge/internal/model/profile"
	"xmledge/internal/model/result"
	"xmledge/internal/text/spelling"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// Catalog is the tables of one snapshot. Like that, it belongs to one goroutine.
type Catalog struct {
	// Tables come most useful first, with the best of each kind of document before the second best of any.
	Tables []*Table

	ctx      context.Context
	env      *langs.Env
	summary  *tree.Summary
	profiles []profile.Path
	byRow    map[*tree.Path]*Table
	unsaved  []*Table // whose names the store has yet to remember
}

// Table is the elements on some paths, as rows.
type Table struct {
	Name string
	// Path leads to the rows by local names. Rows that nest in each other lie below it too.
	Path string
	// Parents are the tables in whose rows its own lie directly, the usual one first.
	Parents []*Table
	Rows    int64

	catalog *Catalog
	shape   *shape
	columns []Column // nil until they are needed
}

// Open finds the tables of an Env's snapshot. The Env also takes the notices about their values.
func Open(ctx context.Context, env *langs.Env, noIndex bool) *Catalog {
	c := &Catalog{ctx: ctx, env: env, summary: tree.Must(env.Snapshot.Summary()), byRow: map[*tree.Path]*Table{}}
	c.profiles = profile.Load(ctx, env.Snapshot, noIndex)
	for _, s := range c.shapeDocuments() {
		if s.isTable() {
			table := &Table{Path: s.path(), Rows: s.count, catalog: c, shape: s}
			c.Tables = append(c.Tables, table)
			for _, path := range s.paths {
				c.byRow[path] = table
			}
		}
	}
	for _, table := range c.Tables {
		table.findParents()
	}
	c.rank()
	c.name()
	return c
}

// enclosing returns the path of the nearest row around the nodes of a path, or nil.
func (c *Catalog) enclosing(path *tree.Path) *tree.Path {
	for path = path.Parent; path != nil && c.byRow[path] == nil; {
		path = path.Parent
	}
	return path
}

func (t *Table) findParents() {
	for _, path := range t.shape.paths {
		if parent := t.catalog.byRow[t.catalog.enclosing(path)]; parent != nil && !slices.Contains(t.Parents, parent) {
			t.Parents = append(t.Parents, parent)
		}
	}
}

// usefulness counts a table's cells, and favours wide tables and those with details of their own: many
// rows of a name and a number are more often a detail of the records than the records themselves.
func (t *Table) usefulness(details int) float64 {
	cells := t.shape.cells()
	if cells == 0 {
		return 0
	}
	width := min(float64(cells)/float64(t.Rows)+float64(details), 12)
	return (float64(t.Rows) - 0.5) * math.Pow(width, 1.5)
}

func (c *Catalog) rank() {
	useful, details := map[*Table]float64{}, map[*Table]int{}
	for _, table := range c.Tables {
		for _, parent := range table.Parents {
			details[parent]++
		}
	}
	for _, table := range c.Tables {
		useful[table] = table.usefulness(details[table])
	}
	slices.SortFunc(c.Tables, func(a, b *Table) int {
		return cmp.Or(cmp.Compare(useful[b], useful[a]), strings.Compare(a.Path, b.Path))
	})
	isBest, kinds := map[*Table]int{}, map[string]bool{}
	for _, table := range c.Tables {
		if kind := strings.SplitN(table.Path, "/", 3)[1]; !kinds[kind] && useful[table] > 0 {
			kinds[kind], isBest[table] = true, 1
		}
	}
	slices.SortStableFunc(c.Tables, func(a, b *Table) int { return isBest[b] - isBest[a] })
}

// NotFoundError reports a name that is neither a table's nor an element's.
type NotFoundError struct {
	Name string
	near []string
}

func (e *NotFoundError) Error() string {
	text := fmt.Sprintf("no table or element is called %q", e.Name)
	if len(e.near) > 0 {
		return text + "; did you mean " + strings.Join(e.near, " or ") + "?"
	}
	return text + "; `xmledge tables` lists the tables"
}

// find returns the table of a name or path. Any other elements of that name, or whose paths
// end that way, make a table too. The error is a *NotFoundError.
func (c *Catalog) find(name string) (*Table, error) {
	if table := c.lookUp(name); table != nil {
		return table, nil
	}
	var names []string
	for _, table := range c.Tables {
		names = append(names, table.Name)
	}
	return nil, &NotFoundError{name, spelling.Nearest(name, names, 3)}
}

func isSame(a, b string) bool { return a == b }

func (c *Catalog) lookUp(name string) *Table {
	for _, equal := range []func(a, b string) bool{isSame, strings.EqualFold} {
		if i := slices.IndexFunc(c.Tables, func(t *Table) bool { return equal(t.Name, name) || equal(t.Path, name) }); i >= 0 {
			return c.Tables[i]
		}
		if paths := c.elementsAt(name, equal); len(paths) > 0 {
			return c.tableOf(paths)
		}
	}
	return nil
}

// elementsAt returns the paths that end in some steps, or are those steps if the first is the root's.
func (c *Catalog) elementsAt(text string, equal func(a, b string) bool) (paths []*tree.Path) {
	rooted, steps := strings.HasPrefix(text, "/") && !strings.HasPrefix(text, "//"), strings.Split(strings.TrimLeft(text, "/"), "/")
	for _, path := range c.summary.Paths {
		at, left := path, len(steps)
		for at != nil && at.Kind == tree.Element && left > 0 && (equal(at.Name.Local, steps[left-1]) || equal(at.Name.String(), steps[left-1])) {
			at, left = at.Parent, left-1
		}
		if left == 0 && path.Count > 0 && (!rooted || at.Parent == nil) {
			paths = append(paths, path)
		}
	}
	return paths
}

// tableOf makes a table of any elements, unless they are just the rows of one.
func (c *Catalog) tableOf(paths []*tree.Path) *Table {
	s := c.shapeElements(paths)
	if listed := c.byRow[paths[0]]; listed != nil && listed.Rows == s.count && len(listed.shape.paths) == len(s.paths) {
		return listed
	}
	table := &Table{Name: s.local, Path: paths[0].String(), Rows: s.count, catalog: c, shape: s}
	table.findParents()
	return table
}

// remarkOnNamesakes tells someone who has asked for a table by its element's name that it has only some of those.
func (t *Table) remarkOnNamesakes(asked string) {
	var others []string
	for _, other := range t.catalog.Tables {
		if other.shape.local == t.shape.local && !slices.Contains(t.shape.paths, other.shape.paths[0]) {
			others = append(others, other.Name)
		}
	}
	if len(others) > 0 && strings.EqualFold(asked, t.shape.local) {
		t.catalog.env.Noticef("%s is the rows at %s; more are in %s, and //%s is all of them", t.Name, t.Path, result.Abridge(strings.Join(others, ", "), 100), t.shape.local)
	}
}
