package main

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func init() {
	measurements["edits"] = measurement{"Edits by query: many files against xmlstarlet, and many nodes against indexing", measureEdits}
}

func measureEdits(b *bench) {
	measureManyFiles(b)
	fmt.Println()
	measureManyNodes(b)
}

func writeProject(w *bufio.Writer, number int) {
	fmt.Fprintf(w, "<?xml version=\"1.0\"?>\n<project>\n  <artifactId>module-%d</artifactId>\n  <dependencies>\n", number)
	for i := range 20 {
		name := fmt.Sprint("library-", (number*7+i)%90)
		if i == number%20 {
			name = "junit"
		}
		fmt.Fprintf(w, "    <dependency>\n      <groupId>org.%s</groupId>\n      <artifactId>%[1]s</artifactId>\n      <version>4.%d</version>\n    </dependency>\n", name, i)
	}
	w.WriteString("  </dependencies>\n</project>\n")
}

func measureManyFiles(b *bench) {
	const path = `//dependency[artifactId = "junit"]/version`
	folder, files, round := b.scratch(), b.scale(200, 20), 0
	for i := range files {
		module := filepath.Join(folder, fmt.Sprint("module-", i))
		must(os.Mkdir(module, 0o755))
		create(filepath.Join(module, "pom.xml"), func(w *bufio.Writer) { writeProject(w, i) })
	}
	timed := func(set func(value string) outcome) outcome {
		return medianOf(b.scale(5, 1), func() outcome {
			round++
			value := fmt.Sprint("5.", round)
			cost := set(value)
			got := b.run("query", "--in", folder, fmt.Sprintf("count(%s[. = %q])", path, value)).stdout
			expect(got == fmt.Sprintln(files), "%s files have the value %s", got, value)
			return cost
		})
	}
	db, _ := b.freshStore(folder)
	stored := timed(func(value string) outcome {
		return b.run("edit", "set", "--db", db, "--select", path, "--value", value)
	})
	loose := timed(func(value string) outcome {
		return b.run("edit", "set", "--db", db, "--in", folder, "--select", path, "--value", value)
	})
	program := installed("xmlstarlet", "/usr/bin/xmlstarlet")
	peer := timed(func(value string) outcome {
		return finish(b.command("sh", "-c", `for file in "$1"/*/pom.xml; do "$0" ed -L -u "$2" -v "$3" "$file"; done`, program, folder, path, value))
	})
	heading(fmt.Sprintf("One value in each of %d files", files), "Time", "CPU time", "Times faster than the loop")
	row("`xmlstarlet ed -L` in a loop", peer.wall, peer.cpu, 1.0)
	row("`edit set`", stored.wall, stored.cpu, ratio(peer.wall, stored.wall))
	row("`edit set --in`", loose.wall, loose.cpu, ratio(peer.wall, loose.wall))
}

func measureManyNodes(b *bench) {
	file, records := filepath.Join(b.scratch(), "catalogue.xml"), b.scale(100_000, 2000)
	create(file, func(w *bufio.Writer) {
		w.WriteString("<catalogue>\n")
		for i := range records {
			fmt.Fprintf(w, "  <item id=\"i%d\">\n    <price>%d</price>\n", i, i%997)
			for line := range 8 {
				w.WriteString("    <note>")
				for word := range 15 {
					fmt.Fprintf(w, "w%05d ", uint32(i*120+line*15+word)*2654435761>>8%20_000)
				}
				w.WriteString("</note>\n")
			}
			w.WriteString("  </item>\n")
		}
		w.WriteString("</catalogue>\n")
	})
	db, full := b.freshStore(file)
	heading(fmt.Sprintf("%d nodes of one file of %s", records, sizeOf(filepath.Dir(file), ".xml")), "Time", "CPU time", "Times the indexing", "Peak memory")
	row("`index`", full.wall, full.cpu, 1.0, "")
	for _, args := range [][]string{
		{"set", "--select", "//price", "--value", "1000"},
		{"set", "--select", "//price", "--value-of", ". * 2"},
		{"insert-after", "--select", "//price", "--xml", "<sale/>"},
		{"delete", "--select", "//note[1]"},
		{"undo"},
	} {
		cost := b.weigh(b.command(b.binary, append([]string{"edit", "--db", db}, args...)...))
		expect(strings.Contains(cost.stdout, fmt.Sprint(records, " nodes in 1 file")), "%s printed %s", args, cost.stdout)
		row("`edit "+strings.Join(args, " ")+"`", cost.wall, cost.cpu, ratio(cost.wall, full.wall), cost.peak)
	}
	got := b.run("query", "--db", db, "count(//item[price = 2000][sale][note[8]])").stdout
	expect(got == fmt.Sprintln(records), "%s items are as they should be", got)
}
