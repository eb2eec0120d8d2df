package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/internal/ingest/mirror"
)

// shownFailures is how many failed files the text lists, unless --limit says otherwise.
const shownFailures = 20

func (c *cli) statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "status",
		Short:   "Show the store, its folders, the daemon and the files that failed or were repaired",
		Example: "  xmledge status\n  xmledge status --format json",
		Args:    arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			if !c.wantsJSON() && c.flags.format != "text" {
				return usageError(command, fmt.Errorf("status has no format %q: choose text or json", c.flags.format))
			}
			e, err := c.openToRead(command.Context())
			if err != nil {
				return err
			}
			return c.status(e)
		},
	}
}

func (c *cli) status(e *engine.Engine) error {
	limit := c.flags.limit.or(shownFailures)
	if limit == 0 || c.wantsJSON() && !c.flags.limit.given {
		limit = -1
	}
	status, err := e.Upkeep.Status(limit)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if !c.wantsJSON() {
		writeStatus(&text, status)
	} else if err := encoder.Encode(status); err != nil {
		return err
	}
	if isTerminal(c.stdout) {
		_, err = io.WriteString(c.stdout, output.Lines(text.String()))
	} else {
		_, err = text.WriteTo(c.stdout)
	}
	return err
}

func writeStatus(w *bytes.Buffer, s *engine.Status) {
	row := func(heading, format string, args ...any) {
		fmt.Fprintf(w, "%-11s%s\n", heading, output.Line(fmt.Sprintf(format, args...)))
	}
	row("Store", "%s (%s)", s.Store, humanize.IBytes(uint64(s.StoreBytes)))
	row("Documents", "%d", s.Documents)
	row("Daemon", "%s", describeDaemon(s))
	for _, folder := range s.Folders {
		row("Folder", "%s (%s)", folder.Path, describeFolder(folder))
	}
	for i := 0; s.Daemon != nil && i < len(s.Daemon.PluginErrors); i++ {
		row("Plugin", "%s", s.Daemon.PluginErrors[i])
	}
	for _, view := range s.Views {
		row("View", "%s (%s)", view.Name, describeView(view))
		for _, warning := range view.Warnings {
			fmt.Fprintln(w, " ", output.Line(warning))
		}
		for _, f := range view.Failed {
			fmt.Fprintln(w, " ", output.Line(f.File+": "+f.Message))
		}
	}
	for _, q := range s.Standing {
		if row("Standing", "%s (%s)", q.Name, describeStanding(q)); q.Error != "" {
			fmt.Fprintln(w, " ", output.Line(q.Error))
		}
	}
	if s.WarnedTotal > 0 {
		row("Warnings", "in %s", counted(int(s.WarnedTotal), "document"))
		writeWarnings(w, s)
	}
	row("Failed", "%d", s.FailedTotal)
	for _, f := range s.Failed {
		line := fmt.Sprintf("%s:%d:%d: %s", f.File, f.Line, f.Column, f.Message)
		if f.Stale {
			line += " (stale: its last good version answers)"
		}
		fmt.Fprintln(w, " ", output.Line(line))
	}
	if more := s.FailedTotal - int64(len(s.Failed)); more > 0 {
		fmt.Fprintf(w, "  and %d more; --limit 0 lists them all\n", more)
	}
}

func writeWarnings(w *bytes.Buffer, s *engine.Status) {
	more := s.WarnedTotal
	for i, warning := range s.Warnings {
		if i == 0 || warning.File != s.Warnings[i-1].File {
			more--
		}
		fmt.Fprintln(w, " ", output.Line(fmt.Sprintf("%s:%d:%d: %s", warning.File, warning.Line, warning.Column, warning.Message)))
	}
	if more > 0 {
		fmt.Fprintf(w, "  and those of %d more; --limit 0 lists them all\n", more)
	}
}

func describeDaemon(s *engine.Status) string {
	d := s.Daemon
	if d == nil {
		return "not running"
	}
	doing := "up to date"
	switch {
	case d.Error != "":
		doing = "cannot index: " + d.Error
	case d.Total > 0:
		doing = fmt.Sprintf("indexing, %d of %s done", d.Done, counted(d.Total, "file"))
	case s.Pending > 0:
		doing = counted(s.Pending, "change") + " pending"
	}
	return fmt.Sprintf("process %d, since %s; %s", d.PID, d.Started.Local().Format(time.DateTime), doing)
}

func describeStanding(q engine.StandingInfo) string {
	text := counted(int(q.Rows), "result") + " kept"
	if q.Skipped > 0 {
		text += fmt.Sprintf(", %d skipped for bad data", q.Skipped)
	}
	return text
}

func describeFolder(folder mirror.Folder) string {
	text := "indexed"
	if folder.Watched {
		text = "watched"
	}
	if folder.Archive {
		text += ", archived"
	}
	if folder.Reading != "" {
		text += ", " + folder.Reading
	}
	if folder.Offline != "" {
		text += ", offline: " + folder.Offline
	}
	return text
}
