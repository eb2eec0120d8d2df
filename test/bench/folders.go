package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

func init() {
	measurements["files"] = measurement{"100,000 small files", measureSmallFiles}
	measurements["daemon"] = measurement{"The daemon: one file, a burst, and rest", measureDaemon}
}

// writeReadings writes the files numbered from first up to end, a thousand to a folder.
func writeReadings(folder string, first, end int) {
	random := rand.New(rand.NewPCG(uint64(first), 3))
	words := newProse(random)
	for n := first; n < end; n++ {
		path := filepath.Join(folder, strconv.Itoa(n/1000), fmt.Sprint(n, ".xml"))
		if n == first || n%1000 == 0 {
			must(os.MkdirAll(filepath.Dir(path), 0o755))
		}
		must(os.WriteFile(path, fmt.Appendf(nil, "<reading id=\"r%d\" station=\"s%d\">\n<celsius>%.1f</celsius>\n<note>%s</note>\n</reading>\n",
			n, random.IntN(500), random.NormFloat64()*10, words.words(20)), 0o644))
	}
}

func measureSmallFiles(b *bench) {
	folder, count := b.scratch(), b.scale(100_000, 2000)
	defer os.RemoveAll(folder)
	writeReadings(folder, 0, count)
	time.Sleep(3 * time.Second) // A file that is indexed just after it was written is read again, to be sure.
	db, first := b.freshStore(folder)
	rescan := b.typical("index", "--db", db, folder)
	heading("Work", "Time", "Note")
	row("first index", first.wall, fmt.Sprint("peak memory ", first.peak))
	row("rescan with no change", rescan.wall, figures(ratio(rescan.wall, first.wall))+" of the first")
	for _, args := range [][]string{
		{"query", `//reading[@id = "r1234"]/celsius`}, {"query", `count(//reading[celsius > 30])`}, {"search", "r1234"},
	} {
		done := b.typical(append(args, "--db", db, "--stats")...)
		expect(done.stdout != "", "%s finds nothing", args)
		row("`"+args[1]+"`", done.wall, blocksRead(done)+" blocks read")
	}
}

func measureDaemon(b *bench) {
	heading("Measure", "Result")
	folder := b.scratch()
	defer os.RemoveAll(folder)
	writeReadings(folder, 0, 1)
	d := b.watch(filepath.Join(b.scratch(), "x.db"), folder)
	defer d.stop()
	next, slowest := 1, time.Duration(0)
	// arrive saves files, and times how long it takes until all of them answer.
	arrive := func(files int) outcome {
		start, written := time.Now(), make(chan any, 1)
		go func(first int) {
			defer func() { written <- recover() }()
			writeReadings(folder, first, first+files)
		}(next)
		next += files
		await("the files to answer", 5*time.Millisecond, func() bool {
			answer := d.ask("xquery", "count(/reading)")
			slowest = max(slowest, answer.wall)
			return strings.Contains(answer.stdout, fmt.Sprintf(`"%d"`, next))
		})
		cause := <-written
		expect(cause == nil, "%v", cause)
		return outcome{wall: time.Since(start)}
	}
	row("from saving a file to its answer, median", medianOf(b.scale(21, 3), func() outcome { return arrive(1) }).wall)
	burst := b.scale(20_000, 500)
	row(fmt.Sprintf("a burst of %d files, until all answer", burst), arrive(burst).wall)
	row("the slowest query meanwhile", slowest)
	measureRest(b)
}

func measureRest(b *bench) {
	d := b.watch(filepath.Join(b.scratch(), "x.db"), b.corpus("cldr"))
	defer d.stop()
	time.Sleep(time.Duration(b.scale(40, 1)) * time.Second) // It gives its caches back after half a minute.
	span, before := time.Duration(b.scale(20, 1))*time.Second, d.cpuTime()
	time.Sleep(span)
	row("idle after indexing CLDR: resident memory", d.memory("VmRSS"))
	row("idle after indexing CLDR: CPU", figures(100*ratio(d.cpuTime()-before, span))+"% of a core")
}

func (d *daemon) cpuTime() (total time.Duration) {
	for _, thread := range get(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", d.Process.Pid))) {
		total += get(time.ParseDuration(strings.Fields(string(get(os.ReadFile(thread))))[0] + "ns"))
	}
	expect(total > 0, "/proc does not tell the daemon's CPU time")
	return total
}

// memory returns a figure from /proc: VmRSS for what is resident, or VmHWM for the peak of that.
func (d *daemon) memory(figure string) byteCount {
	status := get(os.ReadFile(fmt.Sprintf("/proc/%d/status", d.Process.Pid)))
	return byteCount(get(strconv.Atoi(string(regexp.MustCompile(figure + `:\s*(\d+)`).FindSubmatch(status)[1])))) << 10
}
