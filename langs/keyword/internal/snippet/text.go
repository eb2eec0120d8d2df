package snippet

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"xmledge/internal/text/words"
	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/search"
)

// fieldBreak stands between values that are not parts of one passage.
const fieldBreak = " · "

// A highlight is the bytes that a term covers.
type highlight struct {
	from, to int
	term     int32
}

// A line is the text of an excerpt with its white space collapsed.
type line struct {
	text       []byte
	gap        string // what goes before the next visible character
	highlights []highlight
}

// flatten lays out an excerpt's text nodes, and those of its attributes that hold a term.
func flatten(e search.Excerpt) *line {
	doc, at := e.Node.Document(), e.Node.Pos()
	records, text := doc.Block(at.Block).Records, doc.Text(at.Block)
	marked := locate(records, text, e.Marks)
	l, passageEnd := new(line), int32(0)
	for i := at.Index; i < records[at.Index].Next; i++ {
		r := &records[i]
		if i >= passageEnd {
			l.gap = fieldBreak
		}
		switch {
		case r.Kind == tree.Element && r.Flags&tree.Mixed != 0:
			passageEnd = max(passageEnd, r.Next)
		case r.Kind == tree.Text:
			l.writeValue(text[r.Start:r.End], marked[i])
		case r.Kind == tree.Attribute && marked[i] != nil:
			l.write(" " + doc.Summary.Paths[r.Path].Name.String() + `="`)
			l.writeValue(text[r.Start:r.End], marked[i])
			l.write(`" `)
		}
	}
	return l
}

// locate returns the marks' bytes in each value. A mark may go on in the text nodes after its own.
func locate(records []tree.Record, text string, marks []search.Mark) map[int32][]highlight {
	marked, cutters := map[int32][]highlight{}, map[int32]*cutter{}
	slices.SortFunc(marks, func(a, b search.Mark) int { return cmp.Compare(a.First, b.First) })
	for _, m := range marks {
		skip, left := int(m.Skip), int(m.End-m.First)
		for i := m.Value; left > 0 && int(i) < len(records); i++ {
			if i != m.Value && records[i].Kind != tree.Text {
				continue
			}
			if cutters[i] == nil {
				cutters[i] = &cutter{text: text[records[i].Start:records[i].End]}
			}
			if from, to, count := cutters[i].find(skip, left); count > 0 {
				marked[i], left = append(marked[i], highlight{from, to, m.Term}), left-count
			}
			skip = 0
		}
	}
	return marked
}

// A cutter finds the words of a value a piece at a time, so that a huge value costs little memory.
type cutter struct {
	text       string
	list       words.List
	start, end int // the bytes that list covers
	before     int // the words before them
}

// find returns the bytes of up to so many words after the first few, and how many there were.
func (c *cutter) find(skip, most int) (from, to, count int) {
	if skip < c.before {
		*c = cutter{text: c.text}
	}
	for count < most {
		number := skip + count - c.before
		if number >= len(c.list.Tokens) {
			if !c.advance() {
				break
			}
			continue
		}
		token := c.list.Tokens[number]
		if to = c.start + int(token.To); count == 0 {
			from = c.start + int(token.From)
		}
		count++
	}
	return from, to, count
}

func (c *cutter) advance() bool {
	const pieceSize = 4 << 10
	if c.end == len(c.text) {
		return false
	}
	c.start, c.end, c.before = c.end, min(c.end+pieceSize, len(c.text)), c.before+len(c.list.Tokens)
	if space := strings.IndexAny(c.text[c.end:], " \n。"); space >= 0 {
		c.end += space
	} else {
		c.end = len(c.text)
	}
	c.list.Reset()
	c.list.Append(c.text[c.start:c.end])
	return true
}

// writeValue appends a value and its highlights, which come in the order of their beginnings.
func (l *line) writeValue(value string, highlights []highlight) {
	done := 0
	for _, h := range highlights {
		if h.to <= done {
			last := l.highlights[len(l.highlights)-1]
			l.highlights = append(l.highlights, highlight{last.from, last.to, h.term})
			continue
		}
		h.from = max(h.from, done)
		l.write(value[done:h.from])
		l.closeGap()
		from := len(l.text)
		l.write(value[h.from:h.to])
		l.highlights, done = append(l.highlights, highlight{from, len(l.text), h.term}), h.to
	}
	l.write(value[done:])
}

func (l *line) write(text string) {
	for _, r := range text {
		if unicode.IsSpace(r) {
			l.gap = cmp.Or(l.gap, " ")
			continue
		}
		l.closeGap()
		l.text = utf8.AppendRune(l.text, r)
	}
}

func (l *line) closeGap() {
	if len(l.text) > 0 {
		l.text = append(l.text, l.gap...)
	}
	l.gap = ""
}
