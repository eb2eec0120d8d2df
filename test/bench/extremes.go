package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"path/filepath"
)

func init() {
	measurements["extremes"] = measurement{"Indexing very many names, and one very large value", measureExtremes}
}

func measureExtremes(b *bench) {
	heading("Input", "Size", "Time", "Peak memory")
	weigh := func(name string, write func(folder string)) {
		folder := b.scratch()
		write(folder)
		_, cost := b.freshStore(folder)
		row(name, sizeOf(folder, ".xml"), cost.wall, cost.peak)
	}
	for _, files := range []int{b.scale(100, 5), b.scale(1000, 50)} {
		weigh(fmt.Sprintf("%d files, each with 500 names of its own", files), func(folder string) { writeOwnNames(folder, files) })
	}
	weigh("One text of random Chinese characters", func(folder string) {
		create(filepath.Join(folder, "text.xml"), func(w *bufio.Writer) {
			random := rand.New(rand.NewPCG(1, 1))
			w.WriteString("<text>")
			for range b.scale(9_700_000, 100_000) {
				w.WriteRune('一' + random.Int32N(20_000))
			}
			w.WriteString("</text>")
		})
	})
}

func writeOwnNames(folder string, files int) {
	for file := range files {
		create(filepath.Join(folder, fmt.Sprint(file, ".xml")), func(w *bufio.Writer) {
			w.WriteString("<r>")
			for name := range 500 {
				fmt.Fprintf(w, "<f%d.%d>v</f%[1]d.%[2]d>", file, name)
			}
			w.WriteString("</r>")
		})
	}
}
