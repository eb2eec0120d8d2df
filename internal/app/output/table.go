package output

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// table aligns rows under their header. It holds back a batch of rows to learn
// the columns' widths, which can only grow from one batch to the next.
type table struct {
	painter
	names  []string
	widths []int
	header []cell // until it is written
	held   [][]cell
}

const (
	tableBatch = 1000
	widestPad  = 80 // a longer cell pushes its own row along, and no other
)

type cell struct {
	text  string
	width int
	right bool // aligned to the right
}

func newCell(text string, right bool) cell {
	text = Line(text)
	return cell{text, displayWidth(text), right}
}

func (t *table) add(names []string, cells []cell) {
	if t.names == nil || !slices.Equal(names, t.names) {
		t.end()
		t.names, t.widths = slices.Clone(names), make([]int, len(names))
		for i, name := range names {
			t.header = append(t.header, newCell(name, cells[i].right))
		}
		t.widen(t.header)
	}
	t.widen(cells)
	if t.held = append(t.held, cells); len(t.held) == tableBatch {
		t.flush()
	}
}

func (t *table) widen(cells []cell) {
	for i, c := range cells {
		t.widths[i] = max(t.widths[i], min(c.width, widestPad))
	}
}

func (t *table) flush() {
	if t.header != nil {
		t.paint(bold, t.line(t.header))
		t.out.WriteByte('\n')
	}
	for _, cells := range t.held {
		t.out.WriteString(t.line(cells))
		t.out.WriteByte('\n')
	}
	t.header, t.held = nil, t.held[:0]
}

// end flushes the table, so that the next row begins another.
func (t *table) end() {
	t.flush()
	t.names = nil
}

func (t *table) line(cells []cell) string {
	var line strings.Builder
	for i, c := range cells {
		padding := strings.Repeat(" ", max(t.widths[i]-c.width, 0))
		if c.right {
			line.WriteString(padding + c.text + "  ")
		} else {
			line.WriteString(c.text + padding + "  ")
		}
	}
	return strings.TrimRight(line.String(), " ")
}

// displayWidth returns how many columns of a terminal text takes.
func displayWidth(text string) (columns int) {
	for _, r := range text {
		if r < 0x300 {
			columns++
		} else if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			columns += 2
		} else if !unicode.In(r, unicode.Mn, unicode.Cf) {
			columns++
		}
	}
	return columns
}
