package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func init() {
	measurements["views"] = measurement{"Filling a table view, and keeping it current", func(b *bench) {
		measureViews(b)
		measureViewsOfOneFile(b)
	}}
}

func measureViews(b *bench) {
	files, folder := b.scale(10_000, 200), b.scratch()
	write := func(number, price int) string {
		path := filepath.Join(folder, fmt.Sprint(number, ".xml"))
		lines := strings.Repeat(fmt.Sprintf("<line><item>rope</item><price>%d.50</price></line>", price), 10)
		must(os.WriteFile(path, fmt.Appendf(nil, `<order id="%d">%s</order>`, number, lines), 0o644))
		return path
	}
	for number := range files {
		write(number, 1)
	}
	db, indexing := b.freshStore(folder)
	bare := b.run("index", "--db", db, write(0, 20))
	filling := b.weigh(b.command(b.binary, "view", "add", "lines", "--db", db, "--rows", "//line", "--column", "order=../@id", "--column", "item=item", "--column", "price=price"))
	kept := b.run("index", "--db", db, write(0, 300))
	dearest := b.run("sql", "--db", db, "--format", "csv", "SELECT count(*) AS n, max(price) AS p FROM view_lines").stdout
	expect(dearest == fmt.Sprintf("n,p\n%d,300.5\n", 10*files), "the view holds %s", dearest)
	heading("Files", "Rows", "Indexing", "Filling the view", "Its peak memory", "Indexing one changed file", "The same, with the view")
	row(files, 10*files, indexing.cpu, filling.cpu, filling.peak, bare.cpu, kept.cpu)
	fmt.Println("\nProcessor time of a whole command.")
}

// writeLog writes a file of small records, of which the one in the middle took ms milliseconds.
func writeLog(path string, records, ms int) {
	text := bytes.NewBufferString("<log site=\"pier\">\n")
	for i := range records {
		took := i * 7919 % 5000
		if i == records/2 {
			took = ms
		}
		fmt.Fprintf(text, "<r id=\"r%d\"><user>u%d</user><ms>%d</ms><msg>request %x was handled in the usual way</msg></r>\n", i, i*31%(records/5), took, i*2654435761)
	}
	must(os.WriteFile(path, append(text.Bytes(), "</log>"...), 0o644))
}

func measureViewsOfOneFile(b *bench) {
	records, file := b.scale(1_000_000, 20_000), filepath.Join(b.scratch(), "log.xml")
	ms := 10_000
	writeLog(file, records, ms)
	db, _ := b.freshStore(file)
	change := func() outcome {
		ms++
		writeLog(file, records, ms)
		return b.run("index", "--db", db, file)
	}
	bare := medianOf(b.scale(3, 1), change)
	heading("Rows", "Filling the view", "Indexing one changed value", "Share of the filling")
	row("no view", "", bare.cpu, "")
	for _, rows := range []string{"//r", "//r[ms > 4000]", "for $r in //r where $r/ms > 4000 return $r"} {
		filling := b.run("view", "add", "log", "--replace", "--db", db, "--rows", rows, "--column", "id=@id", "--column", "user=user", "--column", "ms=ms", "--column", "site=../@site")
		changed := medianOf(b.scale(3, 1), change)
		slowest := b.run("sql", "--db", db, "--format", "csv", "SELECT max(ms) AS ms FROM view_log").stdout
		expect(slowest == fmt.Sprintf("ms\n%d\n", ms), "the view holds %s", slowest)
		row("`"+rows+"`", filling.cpu, changed.cpu, ratio(changed.cpu, filling.cpu))
	}
	fmt.Printf("\nOne file of %d records. Processor time of a whole command.\n", records)
}
