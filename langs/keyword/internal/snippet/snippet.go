// Package snippet shows a hit as one short line, with the matched words marked.
//
// A hit's excerpt comes in, and text with byte ranges goes out. Start with Make.
package snippet

import (
	"bytes"
	"cmp"
	"slices"
	"unicode/utf8"

	"xmledge/langs/keyword/internal/search"
)

const (
	// size is about how many bytes of a hit's text are shown.
	size = 240
	// maxPieces is how many places in one excerpt may be shown, to get every term in.
	maxPieces = 3
	ellipsis  = "…"
)

// A piece is the bytes of a line from one offset up to another.
type piece struct{ from, to int }

// Make returns the snippet of a hit's excerpts, and the disjoint byte ranges of the terms in it.
func Make(excerpts []search.Excerpt) (text string, marks [][2]int) {
	var out []byte
	cutAtEnd := false
	for _, e := range excerpts {
		l := flatten(e)
		for _, p := range l.choose(size / len(excerpts)) {
			if len(out) > 0 {
				out = append(out, " "+ellipsis+" "...)
			} else if p.from > 0 {
				out = append(out, ellipsis...)
			}
			marks = l.appendMarks(marks, p, len(out)-p.from)
			out, cutAtEnd = append(out, l.text[p.from:p.to]...), p.to < len(l.text)
		}
	}
	if cutAtEnd {
		out = append(out, ellipsis...)
	}
	return string(out), marks
}

// appendMarks adds the highlights in a piece, moved by an offset. Those that touch become one.
func (l *line) appendMarks(marks [][2]int, p piece, offset int) [][2]int {
	for _, h := range l.highlights {
		from, to := max(h.from, p.from)+offset, min(h.to, p.to)+offset
		switch last := len(marks) - 1; {
		case from >= to:
		case last >= 0 && from <= marks[last][1]:
			marks[last][1] = max(marks[last][1], to)
		default:
			marks = append(marks, [2]int{from, to})
		}
	}
	return marks
}

// choose returns the pieces to show, in order: as few as show the most terms in that many bytes.
func (l *line) choose(room int) []piece {
	if len(l.text) <= room || len(l.highlights) == 0 {
		return []piece{l.widen(piece{}, room)}
	}
	var cores []piece
	for count := 1; count <= maxPieces; count++ {
		var complete bool
		if cores, complete = l.cover(count, room/count); complete {
			break
		}
	}
	slices.SortFunc(cores, func(a, b piece) int { return cmp.Compare(a.from, b.from) })
	var pieces []piece
	for _, core := range cores {
		p := l.widen(core, room/len(cores))
		if last := len(pieces) - 1; last >= 0 && p.from <= pieces[last].to+len(fieldBreak) {
			pieces[last].to = max(pieces[last].to, p.to)
		} else {
			pieces = append(pieces, p)
		}
	}
	return pieces
}

// cover picks up to so many pieces of a width, each with the most terms that are not yet
// shown, and reports whether they show all.
func (l *line) cover(count, width int) (cores []piece, complete bool) {
	for left := slices.Clone(l.highlights); len(cores) < count; {
		core, terms := densest(left, width)
		cores = append(cores, core)
		if left = slices.DeleteFunc(left, func(h highlight) bool { return slices.Contains(terms, h.term) }); len(left) == 0 {
			return cores, true
		}
	}
	return cores, false
}

// densest returns the first piece of at most a width that has the most terms, and those terms.
func densest(highlights []highlight, width int) (best piece, most []int32) {
	var terms []int32
	for i, first := range highlights {
		p := piece{first.from, min(first.to, first.from+width)}
		terms = append(terms[:0], first.term)
		for _, h := range highlights[i+1:] {
			if h.to-first.from > width {
				break
			}
			if !slices.Contains(terms, h.term) {
				terms, p.to = append(terms, h.term), h.to
			}
		}
		if len(terms) > len(most) {
			best, most = p, slices.Clone(terms)
		}
	}
	return best, most
}

// widen adds context to a piece until it has about a width, and ends it between words if it can.
func (l *line) widen(core piece, width int) piece {
	from := max(min(core.from-(width-(core.to-core.from))/3, len(l.text)-width), 0)
	to := min(max(from+width, core.to), len(l.text))
	if space := bytes.IndexByte(l.text[from:core.from], ' '); from > 0 && space >= 0 {
		from += space + 1
	}
	if space := bytes.LastIndexByte(l.text[core.to:to], ' '); to < len(l.text) && space >= 0 {
		to = core.to + space
	}
	for from > 0 && !utf8.RuneStart(l.text[from]) {
		from--
	}
	for to < len(l.text) && !utf8.RuneStart(l.text[to]) {
		to++
	}
	return piece{from, to}
}
