package main

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func init() {
	measurements["spill"] = measurement{"Sorts, groups and joins of ten times the records, past the cache", measureSpilling}
}

// A spillJob is a query on shipments, with the number of lines that it prints for so many of them.
type spillJob struct {
	name, memory, query string
	lines               func(records int) int
}

func oneEach(records int) int  { return records }
func oneInTen(records int) int { return records / 10 }

var spillJobs = []spillJob{
	{"Sort, returning a value", "192MB", `for $s in //s order by number($s/kg) return string($s/@id)`, oneEach},
	{"Sort, returning the records", "192MB", `for $s in //s order by number($s/kg) return $s`, oneEach},
	{"The same in little memory", "64MB", `for $s in //s order by number($s/kg) return $s`, oneEach},
	{"The first ten of that", "192MB", `(for $s in //s order by number($s/kg) return $s)[position() le 10]`, func(int) int { return 10 }},
	{"Group, with sums", "192MB", `for $s in //s group by $by := $s/@by return sum($s/kg)`, oneInTen},
	{"Group, keeping the records", "192MB", `for $s in //s group by $by := $s/@by return <by>{$s}</by>`, oneInTen},
	{"Distinct values, all different", "192MB", `distinct-values(//s/@after)`, oneEach},
	{"Join, reading a value", "192MB", `for $a in //s, $b in //s where $a/@after = $b/@id return string($b/kg)`, oneEach},
	{"The same in little memory", "64MB", `for $a in //s, $b in //s where $a/@after = $b/@id return string($b/kg)`, oneEach},
	{"Join, returning the records", "192MB", `for $a in //s, $b in //s where $a/@after = $b/@id return $b`, oneEach},
	{"References, reading a value", "192MB", `for $s in //s return string($s/@after=>s/kg)`, oneEach},
}

func measureSpilling(b *bench) {
	sizes := [2]int{b.scale(100_000, 1_000), b.scale(1_000_000, 10_000)}
	var stores [2]string
	var indexing [2]outcome
	for i, records := range sizes {
		folder := b.scratch()
		writeShipments(filepath.Join(folder, "shipments.xml"), records)
		stores[i], indexing[i] = b.freshStore(folder)
	}
	heading("Query", "--memory", fmt.Sprint(sizes[0], " records"), fmt.Sprint(sizes[1]), "Growth", "Of indexing's time", "Peak memory")
	for _, job := range spillJobs {
		var runs [2]outcome
		for i, db := range stores {
			runs[i] = b.weigh(b.command(b.binary, "query", job.query, "--db", db, "--memory", job.memory))
			lines := strings.Count(runs[i].stdout, "\n")
			expect(lines == job.lines(sizes[i]), "%s gave %d results for %d records", job.query, lines, sizes[i])
		}
		row(job.name, job.memory, runs[0].wall, runs[1].wall, ratio(runs[1].wall, runs[0].wall), ratio(runs[1].wall, indexing[1].wall), runs[1].peak)
	}
	fmt.Printf("\nIndexing took %s s and %s s.\n", figures(indexing[0].wall.Seconds()), figures(indexing[1].wall.Seconds()))
}

// writeShipments writes records whose keys and references are in no order. Their number is a power of ten.
func writeShipments(path string, records int) {
	file := get(os.Create(path))
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, "<shipments>")
	for i := range records {
		other := int(int64(i) * 104_729 % int64(records))
		fmt.Fprintf(out, `<s id="s%d" by="c%d" after="s%d"><kg>%d</kg><pier>%d</pier><note>crate %d of lot %d was weighed and sealed before it left the yard</note></s>`+"\n",
			i, other%(records/10), other, other, i%40, i%89, i%977)
	}
	fmt.Fprintln(out, "</shipments>")
	must(out.Flush())
	must(file.Close())
}
