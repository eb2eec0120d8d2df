package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func init() {
	measurements["updates"] = measurement{"Changing one record of xmark-x30, against indexing it", measureUpdates}
}

func measureUpdates(b *bench) {
	file := filepath.Join(b.scratch(), "auction.xml")
	content := get(os.ReadFile(filepath.Join(b.corpus("xmark-x30"), "auction.xml")))
	must(os.WriteFile(file, content, 0o644))
	var db string
	full := medianOf(b.scale(3, 1), func() (cost outcome) {
		db, cost = b.freshStore(file)
		return cost
	})
	const record = `/site/people/person[@id = "person7"]`
	expectName := func(name string) {
		got := b.run("query", "--db", db, record+"/name[1]/string()").stdout
		expect(got == name+"\n", "the name is %q, not %q", got, name)
	}
	round := 0
	edited := medianOf(b.scale(5, 1), func() outcome {
		round++
		label := strings.TrimSpace(b.run("query", "--db", db, "label("+record+"/name)").stdout)
		defer expectName(fmt.Sprint("Edited ", round))
		return b.run("edit", "replace", file, "--db", db, "--node", label, "--xml", fmt.Sprintf("<name>Edited %d</name>", round))
	})
	changed := medianOf(b.scale(5, 1), func() outcome {
		round++
		const tag = `<person id="person7">`
		must(os.WriteFile(file, bytes.Replace(content, []byte(tag), fmt.Appendf(nil, "%s<name>Changed %d</name>", tag, round), 1), 0o644))
		defer expectName(fmt.Sprint("Changed ", round))
		return b.run("index", "--db", db, file)
	})
	heading("Work", "Time", "CPU time", "Share of a full index's time")
	row("full index", full.wall, full.cpu, 1.0)
	row("`edit`", edited.wall, edited.cpu, ratio(edited.wall, full.wall))
	row("`index`, after another program's change", changed.wall, changed.cpu, ratio(changed.wall, full.wall))
}
