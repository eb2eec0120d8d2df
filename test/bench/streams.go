package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"

	"xmledge/internal/model/window"
	"xmledge/internal/xml/xmlscan"
)

func init() {
	measurements["stream"] = measurement{"Joining a stream with a small table, beside the bare scanner", measureStreams}
	// The scanner is timed as the program is: in a process of its own.
	if path := os.Getenv(scanOnly); path != "" {
		scanFile(path)
		os.Exit(0)
	}
}

const scanOnly = "XMLEDGE_BENCH_SCAN"

func scanFile(path string) {
	scanner := xmlscan.New(get(os.Open(path)), xmlscan.Options{})
	for {
		if _, err := scanner.Next(); err == io.EOF {
			return
		} else {
			must(err)
		}
	}
}

const (
	currencies = 50
	models     = 100
)

// A streamJoin is a query, in which RATES stands for the table, and how many of the items it gives.
type streamJoin struct {
	name, query string
	wants       func(model, currency int) bool
}

var streamJoins = []streamJoin{
	{"select, then join", `for $item in stream("prices")//vendor/items/item, $rate in RATES//rates/currency
		where $item/model = "Model 7" and $rate/code = "C0" and $rate/../../code = $item/price/@currency
		return <price vendor="{$item/../../name}">{$item/price * $rate/buying}</price>`,
		func(model, _ int) bool { return model == 7 }},
	{"join selects", `for $item in stream("prices")//vendor/items/item, $rate in RATES//rates/currency
		where $rate/code = "C0" and $rate/buying > 49 and $rate/../../code = $item/price/@currency
		return <price>{$item/price * $rate/buying}</price>`,
		func(_, currency int) bool { return currency == 49 }},
}

func measureStreams(b *bench) {
	folder := b.scratch()
	prices, rates := filepath.Join(folder, "prices.xml"), filepath.Join(folder, "rates.xml")
	create(rates, writeRates)
	db, _ := b.freshStore(folder)
	var comparisons [][]any
	heading("Join", "Table", "Records", "Input", "Results", "CPU time", "MB/s", "Scanner MB/s", "Of the scanner's", "Peak memory")
	for i, records := range []int{b.scale(1_000_000, 20_000), b.scale(10_000_000, 200_000)} {
		var wanted []int
		create(prices, func(w *bufio.Writer) { wanted = writePrices(w, records) })
		size, runs := sizeOf(folder, "prices.xml"), b.scale([]int{5, 1}[i], 1)
		for j, join := range streamJoins {
			for _, table := range [][2]string{{"stream", `stream("rates")`}, {"stored", `doc("rates.xml")`}} {
				cost, scanning := b.besideScanner(runs, prices, "stream", strings.Replace(join.query, "RATES", table[1], 1),
					"--source", "prices="+prices, "--source", "rates="+rates, "--db", db, "--stats")
				results := strings.Count(cost.stdout, "\n")
				expect(results == wanted[j], "%s gave %d results, want %d", join.name, results, wanted[j])
				row(join.name, table[0], records, size, results, cost.cpu, megabytesPerSecond(size, cost.cpu), megabytesPerSecond(size, scanning),
					fmt.Sprintf("%.0f%%", 100*ratio(scanning, cost.cpu)), cost.peak)
				var stats struct{ Stream window.Stats }
				must(json.Unmarshal([]byte(cost.stderr), &stats))
				if s := stats.Stream; table[0] == "stream" {
					comparisons = append(comparisons, []any{join.name, records, s.Selected, s.MostKept, s.Compared, int64(s.NestedLoop), s.NestedLoop / float64(s.Compared)})
				}
			}
		}
	}
	heading("Join", "Records", "Windows selected", "Most kept", "Values compared", "By a nested loop", "Times fewer")
	for _, cells := range comparisons {
		row(cells...)
	}
	must(os.RemoveAll(folder))
}

// besideScanner runs xmledge and the bare scanner by turns. It returns the run of each that took the least CPU time, with the highest peak of any.
func (b *bench) besideScanner(runs int, path string, args ...string) (best outcome, scanning time.Duration) {
	var peak byteCount
	for i := range runs {
		scan := b.command(get(os.Executable()))
		scan.Env = append(scan.Env, scanOnly+"="+path)
		if took := finish(scan).cpu; i == 0 || took < scanning {
			scanning = took
		}
		cost := b.weigh(b.command(b.binary, args...))
		if peak = max(peak, cost.peak); i == 0 || cost.cpu < best.cpu {
			best = cost
		}
	}
	best.peak = peak
	return best, scanning
}

func megabytesPerSecond(size byteCount, took time.Duration) float64 {
	return float64(size) / (1 << 20) / took.Seconds()
}

// writeRates gives each currency a rate in each. That of currency n is a little over n.
func writeRates(w *bufio.Writer) {
	w.WriteString("<currencies>\n")
	for from := range currencies {
		fmt.Fprintf(w, "<currency><code>C%d</code><rates>\n", from)
		for to := range currencies {
			fmt.Fprintf(w, "  <currency><code>C%d</code><buying>%d.%02d5</buying><selling>%[2]d.%02[3]d9</selling></currency>\n", to, from, to)
		}
		w.WriteString("</rates></currency>\n")
	}
	w.WriteString("</currencies>\n")
}

// writePrices returns how many results each of the joins must give.
func writePrices(w *bufio.Writer, records int) (wanted []int) {
	const perVendor = 100
	random, wanted := rand.New(rand.NewPCG(8, 8)), make([]int, len(streamJoins))
	w.WriteString("<offers>\n")
	for vendor := range records / perVendor {
		fmt.Fprintf(w, "<vendor><name>Vendor %d</name><items>\n", vendor)
		for range perVendor {
			model, currency := random.IntN(models), random.IntN(currencies)
			fmt.Fprintf(w, "  <item><name>%s</name><make>%s</make><model>Model %d</model><price currency=\"C%d\">%d.%02d</price></item>\n",
				wordOfRank(random.IntN(5000)), wordOfRank(random.IntN(200)), model, currency, random.IntN(900), random.IntN(100))
			for i, join := range streamJoins {
				if join.wants(model, currency) {
					wanted[i]++
				}
			}
		}
		w.WriteString("</items></vendor>\n")
	}
	w.WriteString("</offers>\n")
	return wanted
}
