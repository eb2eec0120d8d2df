package store

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"

	codes "modernc.org/sqlite/lib"

	"xmledge/store/internal/btree"
	"xmledge/store/internal/pages"
)

// Other SQLite clients may add indexes, SQL views and tables to a store, and may VACUUM it.
// They keep no checksums, so what they write must be told from damage:
//
//   - A change to the schema or to the file's size shows on page 1. Whoever uses the store next
//     adopts the file: that gives a checksum to each page that they had the right to write.
//   - A change to rows need not show there, so the pages of their own tables are never verified.
//   - Any change to the rows of our tables is damage.

// object is a row of sqlite_schema.
type object struct {
	kind, name, table string
	root              int64
	sql               string // empty for an index that a constraint has made
}

// ownObjects returns what the schemas of this package define, in order.
var ownObjects = sync.OnceValue(func() (objects []object) {
	statement := regexp.MustCompile(`CREATE (?:UNIQUE )?(TABLE|INDEX) (?:IF NOT EXISTS )?(\w+)(?:--.*|[^;])*`)
	for _, m := range statement.FindAllStringSubmatch(truthSchema+derivedSchema()+viewSchema+standingSchema, -1) {
		objects = append(objects, object{kind: strings.ToLower(m[1]), name: m[2], sql: m[0]})
	}
	return objects
})

func named(name string) func(object) bool { return func(o object) bool { return o.name == name } }

const viewIndexPrefix = "views_files_"

// isViewTable tells a view's table by its index from one that only has such a name.
func isViewTable(table string, schema []object) bool {
	return slices.ContainsFunc(schema, func(o object) bool { return o.table == table && strings.HasPrefix(o.name, viewIndexPrefix) })
}

func isOwnTable(table string, schema []object) bool {
	return slices.ContainsFunc(ownObjects(), named(table)) || isViewTable(table, schema)
}

// isOwnTree is false of an index that another client has put on one of our tables.
func (o object) isOwnTree(schema []object) bool {
	ours := o.name == o.table || strings.HasPrefix(o.name, "sqlite_autoindex_") ||
		strings.HasPrefix(o.name, viewIndexPrefix) || slices.ContainsFunc(ownObjects(), named(o.name))
	return ours && isOwnTable(o.table, schema)
}

// readTrees returns the names and root pages of the tables and indexes.
func readTrees(c *connection) (schema []object, err error) {
	var o object
	err = c.each("SELECT name, tbl_name, rootpage FROM sqlite_schema WHERE rootpage > 0", nil, []any{&o.name, &o.table, &o.root}, func() error {
		schema = append(schema, o)
		return nil
	})
	return schema, err
}

// foreignTrees returns the names of other clients' tables, and of the indexes on those.
func foreignTrees(c *connection) (names []string, err error) {
	schema, err := readTrees(c)
	for _, o := range schema {
		if !isOwnTable(o.table, schema) && o.name != "sqlite_sequence" {
			names = append(names, o.name)
		}
	}
	if len(names) > 0 {
		names = append(names, "sqlite_sequence") // Their tables may count there too.
	}
	return names, err
}

// exemptForeignTables lets the connection read the pages of other clients' tables as they are.
// It must be called again in each transaction, and costs little if no one has written meanwhile.
func (c *connection) exemptForeignTables() error {
	var version int64
	if err := c.get("PRAGMA data_version", nil, &version); err != nil || c.pages.State() == pages.Plain || version == c.exemptAsOf {
		return err
	}
	c.pages.Exempt = nil
	names, err := foreignTrees(c)
	if err == nil && len(names) > 0 {
		c.pages.Exempt, err = c.pagesOf(names)
	}
	if err == nil {
		c.exemptAsOf = version
	}
	return err
}

// pagesOf returns a test for the pages of some trees, and for the pointer map, which changes with them.
func (c *connection) pagesOf(trees []string) (func(uint32) bool, error) {
	c.pages.Exempt = func(uint32) bool { return true }
	var page uint32
	var members []uint32
	for _, name := range trees {
		err := c.each("SELECT pageno FROM dbstat WHERE name = ?", []any{name}, []any{&page}, func() error {
			members = append(members, page)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	slices.Sort(members)
	file, err := c.file()
	return func(page uint32) bool {
		_, found := slices.BinarySearch(members, page)
		return found || file.HasPointerMap && btree.IsPointerMap(page, file.Usable)
	}, err
}

// adoptIfForeign returns c, or another connection once it has adopted the file that c last saw. It waits for no
// one: a writer that is at work will do it. Since it reads every page, it stops trying once the disk has refused.
func (s *Store) adoptIfForeign(c *connection) (*connection, error) {
	if c.pages.State() != pages.Foreign || s.options.Temporary || s.unadoptable.Load() {
		return c, nil
	}
	unlock, ok := s.tryLock()
	if !ok {
		return c, nil
	}
	defer unlock()
	c.close()
	err := s.adopt()
	s.unadoptable.Store(err != nil && sqliteCode(err) != codes.SQLITE_BUSY)
	return s.dialToRead(readHeader)
}

// adopt needs the lock.
func (s *Store) adopt() error {
	return s.withConnection(readWrite, func(c *connection) error {
		if err := c.script("PRAGMA busy_timeout = 0; BEGIN IMMEDIATE"); err != nil {
			return err
		}
		if application, format, err := readFormat(c); err != nil || application != applicationID || format > storeFormat() {
			return cmp.Or(err, errNotAStore)
		}
		if err := c.admitForeignWrites(); err != nil {
			return err
		}
		return c.script("COMMIT")
	})
}

// admitForeignWrites begins each transaction that writes.
func (c *connection) admitForeignWrites() error {
	if err := c.exemptForeignTables(); err != nil || c.pages.State() != pages.Foreign {
		return err
	}
	innocent, _, err := c.unsealedPages()
	for i := 0; err == nil && i < len(innocent); i++ {
		err = c.rewritePage(innocent[i])
	}
	if err != nil {
		return err
	}
	c.pages.Adopt()
	return c.rewritePage(1)
}

// unsealedPages lists the pages of a Foreign file that fail their checksums. The altered ones belong to our own
// tables and had a checksum once. SQLite may move such a page to make room, and must then change its parent.
func (c *connection) unsealedPages() (innocent, altered []uint32, err error) {
	file, err := c.file()
	if err != nil {
		return nil, nil, err
	}
	var changed []uint32
	var parentsOfMoved map[uint32]struct{}
	for number := uint32(2); number <= file.Pages; number++ {
		data, err := c.page(number)
		if err != nil {
			return nil, nil, err
		}
		switch pages.Compare(data, number) {
		case pages.Changed:
			changed = append(changed, number)
		case pages.Moved:
			parent, err := file.Parent(number)
			if err != nil {
				return nil, nil, err
			}
			innocent, parentsOfMoved = append(innocent, number), with(parentsOfMoved, parent)
		case pages.NeverSealed:
			if !isLockPage(number, len(data)) {
				innocent = append(innocent, number)
			}
		}
	}
	schema, err := readTrees(c)
	for i := 0; err == nil && i < len(changed); i++ {
		var root uint32
		root, err = file.RootOf(changed[i])
		_, excused := parentsOfMoved[changed[i]]
		if excused || !slices.ContainsFunc(schema, func(o object) bool { return o.root == int64(root) && o.isOwnTree(schema) }) {
			innocent = append(innocent, changed[i])
		} else {
			altered = append(altered, changed[i])
		}
	}
	return innocent, altered, err
}
