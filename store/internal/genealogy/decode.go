package genealogy

import (
	"math"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/wire"
)

// A decoder turns a block's events into its records.
type decoder struct {
	block *tree.Block
	// common has a place for every code, so that a code needs no check. rare has the other shapes.
	common [openCode + 1]event
	rare   []event

	codes             []byte
	numbers, rewrites wire.Reader

	cursor uint64 // in the source
	extra  uint64 // where the next value after the source begins
	count  int32  // of the records made
	parent int32
}

// An event is a shape, unpacked.
type event struct {
	path   tree.PathID
	gap    uint16
	length uint8
	kind   tree.Kind
	flags  tree.Flags
	action action
	// plain says that the event leaves open at most a length, and is not Rewritten.
	plain bool
}

type action uint8

const (
	noAction action = iota // of a code that has no shape
	endElement
	beginElement
	addValue
)

// Decode is the inverse of Append. The block does not keep data. Each path must be in the summary.
// newRecords gives the memory for the records, zeroed.
func Decode(data []byte, summary *tree.Summary, newRecords func(count int) []tree.Record) (*tree.Block, error) {
	r := wire.NewReader(data)
	b := &tree.Block{SourceLen: uint32(r.Below(math.MaxInt32)), TextLen: uint32(r.Below(math.MaxInt32))}
	b.Records = newRecords(r.Count())
	b.Origins = make([]tree.Origin, 0, r.Count())
	d := decoder{block: b, extra: uint64(b.SourceLen), parent: -1}
	for i := range r.Count() {
		if i < openCode {
			d.common[i] = readShape(&r, summary)
		} else {
			d.rare = append(d.rare, readShape(&r, summary))
		}
	}
	d.codes, d.numbers = r.Bytes(), wire.NewReader(r.Bytes())
	d.rewrites = wire.NewReader(r.Rest())
	if r.Err() != nil || b.SourceLen > b.TextLen || !d.decode() {
		return nil, wire.ErrDamaged
	}
	return b, nil
}

// SourceLen returns a block's SourceLen without decoding it.
func SourceLen(data []byte) int64 {
	r := wire.NewReader(data)
	return int64(r.Below(math.MaxInt32))
}

func readShape(r *wire.Reader, summary *tree.Summary) event {
	path := r.Below(len(summary.Paths) + 1)
	e := event{flags: tree.Flags(r.Below(1 << 8)), gap: uint16(r.Below(openGap + 1)), length: uint8(r.Below(maxLength + 1)), action: endElement}
	if e.plain = e.gap != openGap && e.flags&tree.Rewritten == 0; path == 0 {
		return e
	}
	if e.path, e.action = tree.PathID(path-1), addValue; summary.Paths[e.path] == nil {
		r.Fail()
	} else if e.kind = summary.Paths[e.path].Kind; e.kind <= tree.Element {
		if e.action = beginElement; e.flags&tree.Rewritten != 0 {
			r.Fail()
		}
	}
	return e
}

// decode reports whether the events are valid.
func (d *decoder) decode() bool {
	for d.plainEvents(); len(d.codes) > 0; d.plainEvents() {
		if !d.event() {
			return false
		}
	}
	b := d.block
	markUnfinished(b.Records, d.parent)
	return int(d.count) == len(b.Records) && d.count > 0 && d.cursor <= uint64(b.SourceLen) && d.numbers.Err() == nil && d.rewrites.Err() == nil
}

// plainEvents is event for as long as nothing is unusual, which is nearly always.
func (d *decoder) plainEvents() {
	records, codes, numbers := d.block.Records, d.codes, d.numbers.Rest()
	cursor, count, parent, at, read := d.cursor, int(d.count), int(d.parent), 0, 0
	for ; at < len(codes); at++ {
		e := &d.common[codes[at]]
		start := cursor + uint64(e.gap)
		if !e.plain {
			break
		}
		if e.action == endElement {
			if uint(parent) >= uint(len(records)) {
				break
			}
			ended := &records[parent]
			ended.Next, ended.End, parent, cursor = int32(count), uint32(start), int(ended.Parent), start
			continue
		}
		if uint(count) >= uint(len(records)) {
			break
		}
		r := &records[count]
		r.Path, r.Parent, r.Next, r.Start, r.Kind, r.Flags = e.path, int32(parent), int32(count+1), uint32(start), e.kind, e.flags
		if e.action == beginElement {
			parent, cursor = count, start
		} else {
			length := e.length
			if length == openLength {
				if uint(read) >= uint(len(numbers)) || numbers[read] >= 0x80 {
					break
				}
				length, read = numbers[read], read+1
			}
			cursor = start + uint64(length)
			r.End = uint32(cursor)
		}
		count++
	}
	d.numbers.Take(read)
	d.codes, d.cursor, d.count, d.parent = codes[at:], cursor, int32(count), int32(parent)
}

// number returns what a shape gives, unless it leaves that open.
func (d *decoder) number(given, open int) uint64 {
	if given == open {
		return uint64(d.numbers.Below(math.MaxInt32))
	}
	return uint64(given)
}

// event decodes one event, and reports whether it is valid.
func (d *decoder) event() bool {
	b, index := d.block, d.number(int(d.codes[0]), openCode)
	e := &d.common[min(index, openCode)]
	if d.codes = d.codes[1:]; index >= openCode && index-openCode < uint64(len(d.rare)) {
		e = &d.rare[index-openCode]
	}
	d.cursor += d.number(int(e.gap), openGap)
	switch {
	case e.action == endElement && d.parent < 0:
		d.parent--
		return true
	case e.action == endElement:
		ended := &b.Records[d.parent]
		ended.Next, ended.End, d.parent = d.count, uint32(d.cursor), ended.Parent
		return true
	case e.action == noAction || int(d.count) >= len(b.Records):
		return false
	}
	r := &b.Records[d.count]
	r.Path, r.Parent, r.Next, r.Start, r.Kind, r.Flags = e.path, d.parent, d.count+1, uint32(d.cursor), e.kind, e.flags
	if d.count++; e.action == beginElement {
		d.parent = d.count - 1
		return true
	}
	d.cursor += d.number(int(e.length), openLength)
	r.End = uint32(d.cursor)
	return e.flags&tree.Rewritten == 0 || d.rewrite(r)
}

// rewrite moves the last record from its source to its value.
func (d *decoder) rewrite(r *tree.Record) bool {
	b := d.block
	b.Origins = append(b.Origins, tree.Origin{Index: d.count - 1, Start: r.Start, End: r.End})
	at, length := int64(d.rewrites.Below(math.MaxInt32)), int64(d.rewrites.Below(math.MaxInt32))
	start, end := int64(r.Start)+at-1, int64(r.End)-length
	if at == 0 {
		start, end = int64(d.extra), int64(d.extra)+length
		d.extra = uint64(end)
	}
	r.Start, r.End = uint32(start), uint32(end)
	return start <= end && end <= int64(b.TextLen)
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
