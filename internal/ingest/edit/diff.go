package edit

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff/lcs"

	"xmledge/internal/model/spill"
)

// writeUnified writes the diff that some splices make in a file's content. It holds
// only the lines that one splice touches, with those of any others that share a line with it.
func writeUnified(hunks *hunkWriter, content *bufio.Reader, splices iter.Seq[splice]) error {
	d := differ{hunks: hunks, content: content}
	for s := range splices {
		d.add(s)
	}
	d.endChange()
	for hunks.isOpen() && d.readLine() {
		d.endChange()
	}
	hunks.flush()
	if d.err != io.EOF && d.err != nil {
		return d.err
	}
	return writeAll(hunks.out, nil) // The buffer remembers a failure.
}

// A differ turns splices into changes of whole lines.
type differ struct {
	hunks   *hunkWriter
	content *bufio.Reader
	err     error

	old    []byte // the lines that have been read and not passed on
	offset int64  // where they begin
	next   []byte // what the first used bytes of old become
	used   int
}

func (d *differ) end() int64 { return d.offset + int64(len(d.old)) }

func (d *differ) readLine() bool {
	size := len(d.old)
	for d.err == nil {
		piece, err := d.content.ReadSlice('\n')
		if d.old = append(d.old, piece...); err != bufio.ErrBufferFull {
			d.err = err
			break
		}
	}
	return len(d.old) > size
}

func (d *differ) add(s splice) {
	for s.Start >= d.end() && d.err == nil {
		d.endChange()
		d.readLine()
	}
	for s.End > d.end() && d.readLine() {
	}
	d.next = append(append(d.next, d.old[d.used:s.Start-d.offset]...), s.Bytes...)
	d.used = int(s.End - d.offset)
	if d.used == len(d.old) && len(d.next) > 0 && d.next[len(d.next)-1] != '\n' {
		d.readLine() // The line end has gone, so the next line joins this one.
	}
}

// endChange passes on the lines that have been read.
func (d *differ) endChange() {
	if d.used == 0 && len(d.next) == 0 {
		if len(d.old) > 0 {
			d.hunks.keep(string(d.old))
		}
	} else {
		d.hunks.change(slices.Collect(strings.Lines(string(d.old))), slices.Collect(strings.Lines(string(append(d.next, d.old[d.used:]...)))))
	}
	d.offset, d.old, d.next, d.used = d.end(), d.old[:0], d.next[:0], 0
}

// contextLines is how many unchanged lines are shown on each side of a change.
const contextLines = 3

// A hunkWriter gathers lines into the hunks of one file.
type hunkWriter struct {
	out     *bufio.Writer
	heading string // until it has been written

	body             *spill.List // of the open hunk, whose heading must count its lines
	kept             []string    // the unchanged lines since the last change
	oldLine, newLine int         // how many come before the hunk, or with none before kept
	oldSize, newSize int
}

func newHunkWriter(out *bufio.Writer, name string, body *spill.List) *hunkWriter {
	return &hunkWriter{out: out, heading: "--- " + quoteName("a/"+name) + "\n+++ " + quoteName("b/"+name) + "\n", body: body}
}

// quoteName spells a name as patch and git read it.
func quoteName(name string) string {
	var quoted strings.Builder
	for _, c := range []byte(name) {
		if c < ' ' || c == '"' || c == '\\' || c == 0x7f {
			fmt.Fprintf(&quoted, `\%03o`, c)
		} else {
			quoted.WriteByte(c)
		}
	}
	switch {
	case quoted.Len() > len(name) || strings.HasSuffix(name, " "):
		return `"` + quoted.String() + `"`
	case strings.Contains(name, " "):
		return name + "\t"
	}
	return name
}

func (h *hunkWriter) isOpen() bool { return h.body.Len() > 0 }

func (h *hunkWriter) keep(line string) {
	if h.kept = append(h.kept, line); len(h.kept) > 2*contextLines {
		h.flush()
	}
	if extra := len(h.kept) - contextLines; !h.isOpen() && extra > 0 {
		h.kept, h.oldLine, h.newLine = slices.Delete(h.kept, 0, extra), h.oldLine+extra, h.newLine+extra
	}
}

func (h *hunkWriter) change(old, next []string) {
	done := 0
	for _, c := range append(lcs.DiffLines(old, next), lcs.Diff{Start: len(old), End: len(old)}) {
		for _, line := range old[done:c.Start] {
			h.keep(line)
		}
		if done = c.End; c.End > c.Start || c.ReplEnd > c.ReplStart {
			h.add(" ", h.kept)
			h.add("-", old[c.Start:c.End])
			h.add("+", next[c.ReplStart:c.ReplEnd])
			h.kept = h.kept[:0]
		}
	}
}

func (h *hunkWriter) add(mark string, lines []string) {
	for _, line := range lines {
		if !strings.HasSuffix(line, "\n") {
			line += "\n\\ No newline at end of file\n"
		}
		h.body.Append([]byte(mark + line))
	}
	if mark != "+" {
		h.oldSize += len(lines)
	}
	if mark != "-" {
		h.newSize += len(lines)
	}
}

// flush writes the open hunk, if there is one.
func (h *hunkWriter) flush() {
	if !h.isOpen() {
		return
	}
	shown := min(len(h.kept), contextLines)
	h.add(" ", h.kept[:shown])
	fmt.Fprintf(h.out, "%s@@ -%d,%d +%d,%d @@\n", h.heading, h.oldLine+min(h.oldSize, 1), h.oldSize, h.newLine+min(h.newSize, 1), h.newSize)
	for row := range h.body.Len() {
		h.out.Write(h.body.At(row))
	}
	h.body.Reset()
	h.heading, h.kept = "", slices.Delete(h.kept, 0, shown)
	h.oldLine, h.newLine, h.oldSize, h.newSize = h.oldLine+h.oldSize, h.newLine+h.newSize, 0, 0
}
