package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"

	"xmledge/internal/app/output"
	"xmledge/internal/ingest/mirror"
)

// barDelay keeps a quick update from flashing a bar.
const barDelay = 300 * time.Millisecond

// A bar shows progress on standard error, if that is a terminal and the work takes a while.
type bar struct {
	c       *cli
	began   time.Time
	drawing *progressbar.ProgressBar // nil until it is due
	drawn   time.Time
}

func (c *cli) newBar() *bar { return &bar{c: c, began: time.Now()} }

func (b *bar) isWanted() bool { return isTerminal(b.c.stderr) && os.Getenv("TERM") != "dumb" }

// show never fills the bar, since something is still to come when all has been counted.
func (b *bar) show(done, total int64, inBytes bool, description string) {
	if time.Since(b.began) < barDelay || time.Since(b.drawn) < 100*time.Millisecond || total == 0 {
		return
	}
	if b.drawn = time.Now(); !b.isWanted() {
		return
	} else if b.drawing == nil {
		b.drawing = progressbar.NewOptions64(total+1,
			progressbar.OptionSetWriter(b.c.stderr), progressbar.OptionSetWidth(20), progressbar.OptionShowBytes(inBytes))
	}
	b.drawing.ChangeMax64(total + 1)
	b.drawing.Describe(description)
	_ = b.drawing.Set64(done) // A bar that cannot be drawn is no reason to stop.
}

func (b *bar) clear() {
	if b.drawing != nil {
		_ = b.drawing.Clear()
	}
}

// An indexReport shows an update on standard error: its remarks, and a bar.
type indexReport struct {
	*bar
	title string
}

func (c *cli) newIndexReport() *indexReport { return &indexReport{bar: c.newBar()} }

func (r *indexReport) progress(p mirror.Progress) {
	r.show(p.Bytes, p.TotalBytes, true, fmt.Sprintf("%s%d/%d files", r.title, p.Files, p.TotalFiles))
}

func (r *indexReport) observer() mirror.Observer {
	observer := mirror.Observer{Remark: r.remark}
	if r.isWanted() {
		observer.Progress = r.progress
	}
	return observer
}

func (r *indexReport) remark(remark mirror.Remark) {
	r.c.partial = r.c.partial || remark.Kind != mirror.Warning
	r.clear()
	fmt.Fprintln(r.c.stderr, output.Line(remark.String()))
}

// upgradeProgress returns what shows an upgrade of the store on a terminal, or nil elsewhere.
func (c *cli) upgradeProgress() func(mirror.Progress) {
	report := c.newIndexReport()
	if !report.isWanted() {
		return nil
	}
	report.title = "upgrading the store: "
	return func(p mirror.Progress) {
		if report.progress(p); p == (mirror.Progress{}) {
			report.clear()
		}
	}
}
