package genealogy

import (
	"xmledge/internal/xml/tree"
	"xmledge/store/internal/wire"
)

// Encoder encodes blocks, reusing its memory.
type Encoder struct {
	shapes  []shape
	indexes map[shape]uint32
	// These find the code of a shape that needs nothing else, without the map.
	recent [1 << recentBits]uint8 // a code that may be the shape's, by a hash of the shape
	usual  [openCode + 1]shape    // by code

	codes, numbers, rewrites []byte
}

const recentBits = 12

// Append appends the encoding of b, without its Words.
func (e *Encoder) Append(out []byte, b *tree.Block) []byte {
	if e.indexes == nil {
		e.indexes = map[shape]uint32{}
	}
	clear(e.indexes)
	for code := range e.usual {
		e.usual[code] = noShape
	}
	e.shapes, e.numbers, e.rewrites = e.shapes[:0], e.numbers[:0], e.rewrites[:0]
	e.encodeEvents(b)
	out = wire.Uint(out, int(b.SourceLen), int(b.TextLen), len(b.Records), len(b.Origins), len(e.shapes))
	for _, s := range e.shapes {
		path, flags, gap, length := s.fields()
		out = wire.Uint(out, path, flags, gap, length)
	}
	return append(wire.Bytes(wire.Bytes(out, e.codes), e.numbers), e.rewrites...)
}

func (e *Encoder) encodeEvents(b *tree.Block) {
	records, origins := b.Records, b.Origins
	e.codes = e.codes[:0]
	cursor, open := uint32(0), int32(-1) // open is the innermost open element, numbered as a Parent
	for i := range records {
		r := &records[i]
		for open != r.Parent {
			if open < 0 {
				e.add(endShape, 0)
				open--
			} else {
				e.add(endShape, records[open].End-cursor)
				cursor, open = records[open].End, records[open].Parent
			}
		}
		s, start, end := shapeOf(r.Path, r.Flags), r.Start, r.End
		if !r.HasValue() {
			e.add(s, start-cursor)
			cursor, open = start, int32(i)
			continue
		}
		if r.Flags&tree.Rewritten != 0 {
			e.addRewrite(r, origins[0], b.SourceLen)
			start, end, origins = origins[0].Start, origins[0].End, origins[1:]
		}
		// Indentation has few lengths, and the lengths of other values would make too many shapes.
		if r.Flags&tree.Blank != 0 && end-start-1 < maxLength {
			e.add(s.withLength(end-start), start-cursor)
		} else {
			e.add(s, start-cursor)
			e.numbers = put(e.numbers, end-start)
		}
		cursor = end
	}
	for ; open >= 0 && records[open].Next >= 0; cursor, open = records[open].End, records[open].Parent {
		e.add(endShape, records[open].End-cursor)
	}
}

// add adds an event. Its shape is given without the gap.
func (e *Encoder) add(s shape, gap uint32) {
	s = s.withGap(min(gap, openGap))
	recent := &e.recent[s*0x9e3779b97f4a7c15>>(64-recentBits)]
	if code := *recent; e.usual[code] == s {
		e.codes = append(e.codes, code)
		return
	}
	index := e.index(s)
	if e.codes = append(e.codes, byte(min(index, openCode))); index >= openCode {
		e.numbers = put(e.numbers, index)
	}
	if gap >= openGap {
		e.numbers = put(e.numbers, gap)
	} else if index < openCode {
		*recent, e.usual[index] = uint8(index), s
	}
}

func (e *Encoder) index(s shape) uint32 {
	index, known := e.indexes[s]
	if !known {
		index = uint32(len(e.shapes))
		e.shapes, e.indexes[s] = append(e.shapes, s), index
	}
	return index
}

func (e *Encoder) addRewrite(r *tree.Record, origin tree.Origin, sourceLen uint32) {
	if r.Start < sourceLen {
		e.rewrites = put(put(e.rewrites, r.Start-origin.Start+1), origin.End-r.End)
	} else {
		e.rewrites = put(put(e.rewrites, 0), r.End-r.Start)
	}
}

func put(b []byte, v uint32) []byte {
	for ; v >= 0x80; v >>= 7 {
		b = append(b, byte(v)|0x80)
	}
	return append(b, byte(v))
}
