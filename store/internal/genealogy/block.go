// Package genealogy encodes the structure of documents: the nodes of a block,
// and the outline that ties a document's blocks together.
package genealogy

import (
	"math"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/wire"
)

// A block's nodes are a series of events, with a cursor that moves through its
// source. Every number is a varint.
//
//	block  = sourceLen textLen records origins shapeCount shape* eventsLen event* words
//	shape  = path kind flags                 numbered from 1 in order of first use
//	event  = shape gap                       an element or the document begins
//	       | 0 gap                           the innermost open element ends
//	       | 0                               an element of an earlier block ends
//	       | shape gap length                a value that is verbatim in the source
//	       | shape gap sourceLength at length
//	                                         a Rewritten value: it begins at-1 bytes
//	                                         into its source, or if at is 0 it is
//	                                         the next value after the block's source
//
// gap is the distance from the cursor, which then moves to the element's start
// or end, or past the value or its source. Parents, subtree sizes and labels
// all follow from the order of the events. words is the rest of the bytes.

type shape struct {
	path  tree.PathID
	kind  tree.Kind
	flags tree.Flags
}

// Encoder encodes blocks, reusing its memory.
type Encoder struct {
	shapes []shape
	codes  map[shape]uint32
	recent [256]uint32 // a code that may be the shape's, by a hash of the shape
	events []byte
	open   []int32
}

func (e *Encoder) code(s shape) uint32 {
	recent := &e.recent[uint8(s.path)^uint8(s.flags)<<5]
	if code := *recent; code-1 < uint32(len(e.shapes)) && e.shapes[code-1] == s {
		return code
	}
	code, known := e.codes[s]
	if !known {
		e.shapes = append(e.shapes, s)
		code = uint32(len(e.shapes))
		e.codes[s] = code
	}
	*recent = code
	return code
}

func put(b []byte, v uint32) []byte {
	for ; v >= 0x80; v >>= 7 {
		b = append(b, byte(v)|0x80)
	}
	return append(b, byte(v))
}

// Append appends the encoding of b without its Words, which may follow.
func (e *Encoder) Append(out []byte, b *tree.Block) []byte {
	if e.codes == nil {
		e.codes = map[shape]uint32{}
	}
	clear(e.codes)
	e.shapes = e.shapes[:0]
	e.encodeEvents(b)
	out = wire.Uint(out, int(b.SourceLen), int(b.TextLen), len(b.Records), len(b.Origins), len(e.shapes))
	for _, s := range e.shapes {
		out = wire.Uint(out, uint32(s.path), uint32(s.kind), uint32(s.flags))
	}
	return wire.Bytes(out, e.events)
}

func (e *Encoder) encodeEvents(b *tree.Block) {
	events, open, origins := e.events[:0], e.open[:0], b.Origins
	cursor, outer := uint32(0), int32(-1)
	for i := 0; ; i++ {
		for ; len(open) > 0 && b.Records[open[len(open)-1]].Next == int32(i); open = open[:len(open)-1] {
			end := b.Records[open[len(open)-1]].End
			events, cursor = put(append(events, 0), end-cursor), end
		}
		if i == len(b.Records) {
			break
		}
		r := &b.Records[i]
		for ; r.Parent < outer; outer-- {
			events = append(events, 0)
		}
		events = put(events, e.code(shape{r.Path, r.Kind, r.Flags}))
		switch {
		case !r.HasValue():
			events, cursor, open = put(events, r.Start-cursor), r.Start, append(open, int32(i))
		case r.Flags&tree.Rewritten == 0:
			events, cursor = put(put(events, r.Start-cursor), r.End-r.Start), r.End
		default:
			origin, at := origins[0], uint32(0)
			if r.Start < b.SourceLen {
				at = r.Start - origin.Start + 1
			}
			events = wire.Uint(events, origin.Start-cursor, origin.End-origin.Start, at, r.End-r.Start)
			cursor, origins = origin.End, origins[1:]
		}
	}
	e.events, e.open = events, open
}

// Decode is the inverse of Append followed by the Words. The block does not
// keep data. Each path must be in the summary, with the node's kind.
func Decode(data []byte, summary *tree.Summary) (*tree.Block, error) {
	r := wire.NewReader(data)
	b := &tree.Block{SourceLen: uint32(r.Below(math.MaxInt32)), TextLen: uint32(r.Below(math.MaxInt32))}
	b.Records = make([]tree.Record, r.Count())
	b.Origins = make([]tree.Origin, 0, r.Count())
	shapes := make([]shape, r.Count())
	for i := range shapes {
		shapes[i] = shape{tree.PathID(r.Below(len(summary.Paths))), tree.Kind(r.Uint()), tree.Flags(r.Uint())}
		s := shapes[i]
		if path := summary.Paths[s.path]; path == nil || path.Kind != s.kind || s.kind <= tree.Element && s.flags&tree.Rewritten != 0 {
			r.Fail()
		}
	}
	events := r.Bytes()
	if r.Err() != nil || b.SourceLen > b.TextLen || !decodeEvents(b, shapes, events) {
		return nil, wire.ErrDamaged
	}
	b.Words = append(b.Words, r.Rest()...)
	return b, nil
}

// next reads a varint. Past the end it returns a number too large to be valid.
func next(events []byte, at int) (uint64, int) {
	var v uint64
	for shift := uint(0); at < len(events) && shift < 35; shift += 7 {
		c := events[at]
		at++
		if v |= uint64(c&0x7f) << (shift & 63); c < 0x80 {
			return v, at
		}
	}
	return 1 << 35, at
}

// A decoder turns a block's events into its records.
type decoder struct {
	block  *tree.Block
	shapes []shape
	events []byte
	at     int    // in events
	cursor uint64 // in the source
	extra  uint64 // where the next value after the source begins
	count  int32
	parent int32
}

func decodeEvents(b *tree.Block, shapes []shape, events []byte) bool {
	d := decoder{block: b, shapes: shapes, events: events, extra: uint64(b.SourceLen), parent: -1}
	for d.shortEvents(); d.at < len(events); d.shortEvents() {
		if !d.event() {
			return false
		}
	}
	markUnfinished(b.Records, d.parent)
	return int(d.count) == len(b.Records) && d.count > 0 && d.cursor <= uint64(b.SourceLen)
}

// shortEvents is event for as long as every number takes one byte and nothing is unusual, which is nearly always.
func (d *decoder) shortEvents() {
	const most = 1 << 20 // bytes, so that the cursor cannot go full circle
	records, shapes, events := d.block.Records, d.shapes, d.events[d.at:min(d.at+most, len(d.events))]
	d.at += len(events)
	cursor, count, parent := uint32(d.cursor), d.count, d.parent
	for len(events) > 2 && events[0]|events[1] < 0x80 {
		code, start := int(events[0]), cursor+uint32(events[1])
		if code == 0 && parent >= 0 {
			ended := &records[parent]
			ended.Next, ended.End, parent = count, start, ended.Parent
			cursor, events = start, events[2:]
			continue
		}
		if uint(code-1) >= uint(len(shapes)) || uint(count) >= uint(len(records)) {
			break
		}
		s, r := &shapes[code-1], &records[count]
		r.Path, r.Parent, r.Next, r.Start, r.Kind, r.Flags = s.path, parent, count+1, start, s.kind, s.flags
		if s.kind <= tree.Element {
			parent, cursor, events = count, start, events[2:]
		} else if events[2] < 0x80 && s.flags&tree.Rewritten == 0 {
			cursor, events = start+uint32(events[2]), events[3:]
			r.End = cursor
		} else {
			break
		}
		count++
	}
	d.cursor += uint64(cursor - uint32(d.cursor))
	d.at, d.count, d.parent = d.at-len(events), count, parent
}

func (d *decoder) next() (v uint64) {
	v, d.at = next(d.events, d.at)
	return v
}

// event decodes one event, and reports whether it is valid.
func (d *decoder) event() bool {
	b, code := d.block, d.next()
	if code == 0 && d.parent < 0 {
		d.parent--
		return true
	}
	if d.cursor += d.next(); code == 0 {
		ended := &b.Records[d.parent]
		ended.Next, ended.End, d.parent = d.count, uint32(d.cursor), ended.Parent
		return true
	}
	if code > uint64(len(d.shapes)) || int(d.count) >= len(b.Records) {
		return false
	}
	s, r := d.shapes[code-1], &b.Records[d.count]
	*r = tree.Record{Path: s.path, Parent: d.parent, Next: d.count + 1, Start: uint32(d.cursor), Kind: s.kind, Flags: s.flags}
	if d.count++; s.kind <= tree.Element {
		d.parent = d.count - 1
		return true
	}
	d.cursor += d.next()
	if r.End = uint32(d.cursor); s.flags&tree.Rewritten == 0 {
		return true
	}
	b.Origins = append(b.Origins, tree.Origin{Index: d.count - 1, Start: r.Start, End: r.End})
	start := d.next()
	length := d.next()
	if start > 0 {
		start += uint64(r.Start) - 1
	} else {
		start, d.extra = d.extra, d.extra+length
	}
	r.Start, r.End = uint32(start), uint32(start+length)
	return start+length <= uint64(b.TextLen)
}

// markUnfinished numbers the elements still open, from the outermost.
func markUnfinished(records []tree.Record, innermost int32) {
	next := int32(0)
	for i := innermost; i >= 0; i = records[i].Parent {
		next--
	}
	for i := innermost; i >= 0; i, next = records[i].Parent, next+1 {
		records[i].Next = next
	}
}
