package store

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"xmledge/store/internal/btree"
	"xmledge/store/internal/pages"
)

// Other SQLite clients may add indexes, SQL views and tables to a store, and may VACUUM it.
// They keep no checksums, so what they write must be told from damage:
//
//   - A change to the schema or to the file's size shows on page 1. The next writer adopts the
//     file: it gives a checksum to each page that lacks one.
//   - A change to rows need not show there, so the pages of their own tables are never verified.
//   - Such a change to one of our tables is damage.

// object is a row of sqlite_schema.
type object struct {
	kind, name, table string
	root              int64
	sql               string // empty for an index that a constraint has made
	inDoubt           bool   // it was read from a broken page
}

// ownObjects returns what the schemas of this package define, in order.
var ownObjects = sync.OnceValue(func() (objects []object) {
	statement := regexp.MustCompile(`CREATE (?:UNIQUE )?(TABLE|INDEX) (?:IF NOT EXISTS )?(\w+)[^;]*`)
	for _, m := range statement.FindAllStringSubmatch(truthSchema+derivedSchema()+viewSchema+standingSchema, -1) {
		objects = append(objects, object{kind: strings.ToLower(m[1]), name: m[2], sql: m[0]})
	}
	return objects
})

func named(name string) func(object) bool { return func(o object) bool { return o.name == name } }

// isViewTable tells a view's table by its index from one that only has such a name.
func isViewTable(table string, schema []object) bool {
	return slices.ContainsFunc(schema, func(o object) bool { return o.table == table && strings.HasPrefix(o.name, "views_files_") })
}

func isOwnTable(table string, schema []object) bool {
	return slices.ContainsFunc(ownObjects(), named(table)) || table == "sqlite_sequence" || isViewTable(table, schema)
}

// foreignTrees returns the names of other clients' tables, and of the indexes on those.
func foreignTrees(c *connection) (names []string, err error) {
	var schema []object
	var o object
	err = c.each("SELECT name, tbl_name FROM sqlite_schema WHERE rootpage > 0", nil, []any{&o.name, &o.table}, func() error {
		schema = append(schema, o)
		return nil
	})
	for _, o := range schema {
		if !isOwnTable(o.table, schema) {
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

// admitForeignWrites begins each transaction that writes.
func (c *connection) admitForeignWrites() error {
	if err := c.exemptForeignTables(); err != nil || c.pages.State() != pages.Foreign {
		return err
	}
	file, err := c.file()
	for number := uint32(2); err == nil && number <= file.Pages; number++ {
		var data []byte
		if data, err = c.page(number); err == nil && !pages.IsSealed(data, number) && !isLockPage(number, len(data)) {
			err = c.rewritePage(number)
		}
	}
	if err != nil {
		return err
	}
	c.pages.Adopt()
	return c.rewritePage(1)
}
