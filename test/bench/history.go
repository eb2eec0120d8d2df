package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
)

func init() {
	measurements["history"] = measurement{"Twenty versions of xmark-x10, one record apart, against a store of the last alone", measureHistory}
}

func measureHistory(b *bench) {
	file := filepath.Join(b.scratch(), "auction.xml")
	content := get(os.ReadFile(filepath.Join(b.corpus("xmark-x10"), "auction.xml")))
	must(os.WriteFile(file, content, 0o644))
	original := string(content)
	kept, _ := b.freshStore(file, "--history")
	sizeOf := func(db string) byteCount { return byteCount(get(os.Stat(db)).Size()) }
	first, versions := sizeOf(kept), b.scale(20, 3)
	for version := 2; version <= versions; version++ {
		tag := fmt.Appendf(nil, `<person id="person%d">`, 37*version)
		expect(bytes.Contains(content, tag), "there is no %s", tag)
		content = bytes.Replace(content, tag, fmt.Appendf(nil, "%s<since>%d</since>", tag, version), 1)
		must(os.WriteFile(file, content, 0o644))
		b.run("index", "--db", kept, file)
	}
	plain, _ := b.freshStore(file)
	heading("Measure", "With history", "Without", "Ratio")
	row("the store, against that of the first version", sizeOf(kept), first, ratio(sizeOf(kept), first))
	for _, query := range []string{`/site/people/person[@id = "person7"]/name/string()`, `count(//item[contains(description, "gold")])`, `sum(//closed_auction/price)`} {
		with, without := b.typical("query", "--db", kept, query), b.typical("query", "--db", plain, query)
		expect(with.stdout == without.stdout, "%s gives %q with history, and %q without", query, with.stdout, without.stdout)
		row("`"+query+"`", with.wall, without.wall, ratio(with.wall, without.wall))
	}
	oldest, changes := b.run("get", "--db", kept, file, "--version", "1"), b.weigh(b.command(b.binary, "diff", "--db", kept, file))
	expect(oldest.stdout == original, "the first version has not come back as it was")
	expect(bytes.Count([]byte(changes.stdout), []byte("\n")) == 2, "the last change is %q", changes.stdout)
	row("`get --version 1`", oldest.wall, "", "")
	row("`diff` of the last two", changes.wall, "", "")
	row("its memory", changes.peak, "", "")
}
