package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

func init() {
	measurements["tables"] = measurement{"Listing tables, and exporting one", func(b *bench) {
		measureListing(b)
		measureExport(b)
	}}
}

func measureListing(b *bench) {
	db, indexing := b.freshStore(b.corpus("cldr"))
	listing := b.typical("tables", "--db", db)
	heading("Corpus", "Indexing", "`tables`", "Indexing over `tables`")
	row("cldr", indexing.wall, listing.wall, ratio(indexing.wall, listing.wall))
}

func measureExport(b *bench) {
	records, folder := b.scale(1_000_000, 20_000), b.scratch()
	file, theirs, ours := filepath.Join(folder, "log.xml"), filepath.Join(folder, "theirs.csv"), filepath.Join(folder, "ours.csv")
	writeLog(file, records, 1)
	db, _ := b.freshStore(file)
	weighInto := func(path string, command *exec.Cmd) outcome {
		out := get(os.Create(path))
		defer out.Close()
		command.Stdout = out
		return b.weigh(command)
	}
	peer := weighInto(theirs, b.command(installed("xmlstarlet", "/usr/bin/xmlstarlet"), "sel", "-T", "-t", "-m", "/log/r",
		"-v", "@id", "-o", ",", "-v", "user", "-o", ",", "-v", "ms", "-o", ",", "-v", "msg", "-n", file))
	heading("Records to CSV", "Time", "Peak memory", "xmlstarlet's time over ours")
	row("xmlstarlet", peer.wall, peer.peak, "")
	for _, source := range [][]string{{"--db", db}, {"--in", file}} {
		cost := medianOf(b.scale(3, 1), func() outcome {
			return weighInto(ours, b.command(b.binary, "export", "r", "--format", "csv", source[0], source[1]))
		})
		_, rows, _ := bytes.Cut(get(os.ReadFile(ours)), []byte("\n"))
		expect(bytes.Equal(rows, get(os.ReadFile(theirs))), "the rows differ from xmlstarlet's")
		row("`export "+source[0]+"`", cost.wall, cost.peak, ratio(peer.wall, cost.wall))
	}
	fmt.Printf("\n%d records of four fields.\n", records)
}
