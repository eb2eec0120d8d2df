package main

import (
	"fmt"
	"path/filepath"
	"sync"
	"time"
)

func init() {
	measurements["budget"] = measurement{"The daemon's peak memory under eight heavy queries at once", measureBudget}
}

func measureBudget(b *bench) {
	records, folder := b.scale(500_000, 20_000), b.scratch()
	writeLog(filepath.Join(folder, "log.xml"), records, 0)
	db, _ := b.freshStore(folder)
	queries := []struct{ name, text string }{
		{"sort", `count((for $r in //r order by $r/msg return string($r/@id))[position() mod 1000 = 0])`},
		{"group", `count(for $r in //r group by $m := string($r/msg) return sum($r/ms))`},
		{"build one large element", `string-length(<all>{//r/msg}</all>)`},
	}
	heading("Eight times", "One alone", "All at once", "Peak memory")
	for _, q := range queries {
		d := b.watch(db, folder)
		defer d.stop()
		alone, start := d.ask("xquery", q.text), time.Now()
		var all sync.WaitGroup
		answers := make([]string, 8)
		for i := range answers {
			all.Go(func() {
				defer func() { answers[i] += fmt.Sprint(recover()) }() // A failure is reported below.
				answers[i] = d.ask("xquery", q.text).stdout
			})
		}
		all.Wait()
		for _, answer := range answers {
			expect(answer == alone.stdout+fmt.Sprint(nil), "got %s, and alone %s", answer, alone.stdout)
		}
		row(q.name, alone.wall, time.Since(start), d.memory("VmHWM"))
		d.stop()
	}
	fmt.Printf("\nOne file of %d records, with the default budget of 192 MiB.\n", records)
}
