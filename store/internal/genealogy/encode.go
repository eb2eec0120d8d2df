package genealogy

import (
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/store/internal/wire"
)

// Encoder encodes blocks, reusing its memory.
type Encoder struct {
	shapes  []shape
	indexes map[shape]uint32
	recent  [1 << recentBits]uint32 // an index that may be the shape's, by a hash of the shape

	codes, numbers, rewrites []byte
}

const recentBits = 10

// Append appends the encoding of b, without its Words.
func (e *Encoder) Append(out []byte, b *tree.Block) []byte {
	if e.indexes == nil {
		e.indexes = map[shape]uint32{}
	}
	clear(e.indexes)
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
	codes := slices.Grow(e.codes[:0], 2*len(records))
	cursor, open := uint32(0), int32(-1) // open is the innermost open element, numbered as a Parent
	for i := int32(0); ; {
		s, start, length := endShape, cursor, uint32(0)
		switch {
		case open >= 0 && records[open].Next == i:
			start, open = records[open].End, records[open].Parent
		case int(i) == len(records):
			e.codes = codes
			return
		case records[i].Parent < open:
			open--
		default:
			r := &records[i]
			if s, start = shapeOf(r.Path, r.Flags), r.Start; !r.HasValue() {
				open = i
			} else if length = r.End - start; r.Flags&tree.Rewritten != 0 {
				e.addRewrite(r, origins[0], b.SourceLen)
				start, length, origins = origins[0].Start, origins[0].End-origins[0].Start, origins[1:]
			}
			i++
		}
		gap, isValue := start-cursor, s != endShape && open != i-1
		cursor = start + length
		// Indentation has few lengths, and the lengths of other values would make too many shapes.
		fixed := s>>20&shape(tree.Blank) != 0 && length <= maxLength && length != openLength
		if s = s.withGap(min(gap, openGap)); fixed {
			s = s.withLength(length)
		}
		recent := &e.recent[s*0x9e3779b97f4a7c15>>(64-recentBits)]
		if uint(*recent) >= uint(len(e.shapes)) || e.shapes[*recent] != s {
			*recent = e.index(s)
		}
		if codes = append(codes, byte(min(*recent, openCode))); *recent >= openCode {
			e.numbers = put(e.numbers, *recent)
		}
		if gap >= openGap {
			e.numbers = put(e.numbers, gap)
		}
		if isValue && !fixed {
			e.numbers = put(e.numbers, length)
		}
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
