package conf

import "strings"

// A View is a materialised view. Exactly one of Regpath, Rows and Plugin is set.
type View struct {
	Name string `toml:"name"`
	// Regpath is a regular path query.
	Regpath string `toml:"regpath"`
	// Rows is an XQuery-lite expression that gives an item for each row.
	Rows string `toml:"rows"`
	// Columns go with Rows. Each is "NAME=EXPR", as after --column.
	Columns []string `toml:"columns"`
	// Plugin is the name of a view that a plugin registers.
	Plugin string `toml:"plugin"`
}

func checkViews(c *checker, views []View) {
	seen := map[string]bool{}
	for i, view := range views {
		key := item("view", i)
		c.unique(key+".name", view.Name, seen)
		kinds := 0
		for _, definition := range []string{view.Regpath, view.Rows, view.Plugin} {
			if definition != "" {
				kinds++
			}
		}
		c.require(kinds == 1, key, "needs exactly one of regpath, rows and plugin")
		c.require((view.Rows == "") == (len(view.Columns) == 0), key+".columns", "rows and columns go together")
		for _, column := range view.Columns {
			name, expr, _ := strings.Cut(column, "=")
			c.require(name != "" && expr != "", key+".columns", `got %q, want "NAME=EXPR"`, column)
		}
	}
}
