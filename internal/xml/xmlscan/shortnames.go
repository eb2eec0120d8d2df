package xmlscan

import (
	"encoding/binary"
	"math/bits"
)

// Nearly every name is short and has been met before. Such a one is recognised as two
// words, with no loop over its bytes, whose end the processor would often mispredict.

// A shortName is the bytes of a name of less than shortNameBytes, followed by zeros.
type shortName struct{ low, high uint64 }

const shortNameBytes = 16

// notShort stands for a longer name: no bytes that come before a stop give it.
var notShort = shortName{0, 1}

func shortNameOf(text string) shortName {
	var padded [shortNameBytes]byte
	if copy(padded[:], text) == shortNameBytes {
		return notShort
	}
	return shortName{binary.LittleEndian.Uint64(padded[:]), binary.LittleEndian.Uint64(padded[8:])}
}

func (n shortName) slot() uint64 {
	return (n.low*0x9e3779b97f4a7c15 + n.high*0xc2b2ae3d27d4eb4f) >> 32 % recentSlots
}

// nameStops sets the high bit of the first byte of w that is one of those that usually
// follow a name, and of no earlier one. None of them can be in a name.
func nameStops(w uint64) uint64 {
	return ((w - ones*'-') | equal(w, '/') | equal(w&^(ones*3), '<')) &^ w & highs
}

// recognise returns the name that b begins with, if it is short and has lately been met in this era.
func (t *nameTable) recognise(b []byte) *qname {
	if len(b) < shortNameBytes {
		return nil
	}
	n := shortName{binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])}
	lowBits, highBits := bits.TrailingZeros64(nameStops(n.low)), bits.TrailingZeros64(nameStops(n.high))
	if lowBits < 64 {
		highBits = 0
	}
	n.low, n.high = n.low&(1<<uint(lowBits&^7)-1), n.high&(1<<uint(highBits&^7)-1)
	if q := t.short[n.slot()]; q != nil && q.short == n && q.era == t.era {
		return q
	}
	return nil
}

// knownTag is plainTag for a tag whose first names are recognised.
func (t *nameTable) knownTag(rest []byte) bool {
	q := t.recognise(rest)
	if q == nil {
		return false
	}
	if rest = rest[len(q.text):]; rest[0] != ' ' {
		return rest[0] == '>'
	}
	q = t.recognise(rest[1:])
	return q != nil && rest[1+len(q.text)] == '='
}
