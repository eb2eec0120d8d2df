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

// An indexReport shows an update on standard error: its remarks, and on a terminal a progress bar.
type indexReport struct {
	c     *cli
	title string
	began time.Time
	bar   *progressbar.ProgressBar // nil until it is due
	drawn time.Time
}

func (c *cli) newIndexReport() *indexReport { return &indexReport{c: c, began: time.Now()} }

func (r *indexReport) observer() mirror.Observer {
	observer := mirror.Observer{Remark: r.remark}
	if isTerminal(r.c.stderr) && os.Getenv("TERM") != "dumb" {
		observer.Progress = r.progress
	}
	return observer
}

func (r *indexReport) remark(remark mirror.Remark) {
	r.c.partial = r.c.partial || remark.Kind != mirror.Warning
	r.clear()
	fmt.Fprintln(r.c.stderr, output.Line(remark.String()))
}

func (r *indexReport) progress(p mirror.Progress) {
	if time.Since(r.began) < barDelay || time.Since(r.drawn) < 100*time.Millisecond || p.TotalBytes == 0 {
		return
	}
	if r.drawn = time.Now(); r.bar == nil {
		r.bar = progressbar.NewOptions64(p.TotalBytes+1,
			progressbar.OptionSetWriter(r.c.stderr), progressbar.OptionSetWidth(20), progressbar.OptionShowBytes(true))
	}
	// A bar that cannot be drawn is no reason to stop indexing. It never fills: the last commit is still to come.
	r.bar.ChangeMax64(p.TotalBytes + 1)
	r.bar.Describe(fmt.Sprintf("%s%d/%d files", r.title, p.Files, p.TotalFiles))
	_ = r.bar.Set64(p.Bytes)
}

func (r *indexReport) clear() {
	if r.bar != nil {
		_ = r.bar.Clear()
	}
}

// upgradeProgress returns what shows an upgrade of the store on a terminal, or nil elsewhere.
func (c *cli) upgradeProgress() func(mirror.Progress) {
	report := c.newIndexReport()
	if report.observer().Progress == nil {
		return nil
	}
	report.title = "upgrading the store: "
	return func(p mirror.Progress) {
		if report.progress(p); p == (mirror.Progress{}) {
			report.clear()
		}
	}
}
