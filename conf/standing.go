package conf

// A Standing query runs in the daemon for as long as it does: on its Sources,
// or, if it has none, on each document as it arrives in the store.
type Standing struct {
	Name  string `toml:"name"`
	Query string `toml:"query"`
	// Lang is the query's language. It defaults to "xquery".
	Lang string `toml:"lang"`
	// Sources maps each name in stream("NAME") to a file, pipe or folder.
	Sources map[string]string `toml:"sources"`
	// Window bounds what a join of its sources keeps.
	Window Window `toml:"window"`
	// OnlyNew leaves out the results of a rewritten file that its last version gave too.
	OnlyNew bool `toml:"only_new"`
	// Output, if not "", is a JSON lines file to which results are appended.
	Output string `toml:"output"`
	// Keep is the number of results kept in the store. It defaults to 10,000.
	Keep int `toml:"keep"`
	// KeepFor, if not 0, also drops the results older than this.
	KeepFor Duration `toml:"keep_for"`
}

func checkStanding(c *checker, queries []Standing) {
	seen, outputs := map[string]bool{}, map[string]bool{}
	for i := range queries {
		q, key := &queries[i], item("standing", i)
		if q.Lang == "" {
			q.Lang = "xquery"
		}
		if !c.settings.lines.has(key + ".keep") {
			q.Keep = 10_000
		}
		c.unique(key+".name", q.Name, seen)
		c.present(key+".query", q.Query)
		c.positive(key+".keep", int64(q.Keep))
		c.require(q.Window == Window{} || len(q.Sources) > 0, key+".window", "is only for a query that has sources")
		if c.resolve(&q.Output); q.Output != "" {
			c.unique(key+".output", q.Output, outputs)
		}
		for name, path := range q.Sources {
			c.present(key+".sources."+name, path)
			c.require(path != "-", key+".sources."+name, "cannot be standard input; use a named pipe")
			c.resolve(&path)
			q.Sources[name] = path
		}
	}
}
