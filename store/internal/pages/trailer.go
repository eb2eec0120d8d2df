package pages

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/zeebo/xxh3"
)

// The last bytes of each page are reserved, and no SQLite client looks at them:
//
//	page = content tag:4 hash:4 crc:4 balance:8
//
// The tag is the page's number, so that a page in the wrong place fails. On page 1 it is a
// checksum of the file's header, which any client that writes that page must change. The CRC
// covers all before it, and tells which bit is wrong if only one is; the hash of the content
// then confirms the correction.
//
// SQLite has worked out the checksum of a frame in its write-ahead log by the time that it
// hands us the page. That checksum is linear, and the balance cancels the rest of the trailer in it.
const (
	trailerBytes = 20

	tagAt     = 0
	hashAt    = 4
	crcAt     = 8
	balanceAt = 12
)

// Offsets in the header of an SQLite file.
const (
	headerBytes     = 100
	reservedAt      = 20
	changeCounterAt = 24
	pageCountAt     = 28
	validForAt      = 92
)

var le = binary.LittleEndian

func trailerOf(page []byte) []byte { return page[len(page)-trailerBytes:] }

func tagOf(page []byte, number uint32) uint32 {
	if number == 1 {
		return crc32.ChecksumIEEE(page[:headerBytes])
	}
	return number
}

func hashOf(page []byte) uint32 { return uint32(xxh3.Hash(page[:len(page)-trailerBytes])) }

func crcOf(page []byte) uint32 { return crc32.ChecksumIEEE(page[:len(page)-trailerBytes+crcAt]) }

// seal writes a page's trailer.
func seal(page []byte, number uint32) {
	trailer := trailerOf(page)
	before := logSumOf(trailer)
	le.PutUint32(trailer[tagAt:], tagOf(page, number))
	le.PutUint32(trailer[hashAt:], hashOf(page))
	le.PutUint32(trailer[crcAt:], crcOf(page))
	balance(trailer, before)
}

// A logSum is what a trailer adds to the checksum of a frame in the write-ahead log.
type logSum [2]uint32

func logSumOf(trailer []byte) (sum logSum) {
	word := func(at int) uint32 { return binary.NativeEndian.Uint32(trailer[at:]) }
	for _, pair := range [...]logSum{{0, word(tagAt)}, {word(hashAt), word(crcAt)}, {word(balanceAt), word(balanceAt + 4)}} {
		sum[0] += pair[0] + sum[1]
		sum[1] += pair[1] + sum[0]
	}
	return sum
}

func balance(trailer []byte, want logSum) {
	clear(trailer[balanceAt:])
	have := logSumOf(trailer)
	first := want[0] - have[0]
	binary.NativeEndian.PutUint32(trailer[balanceAt:], first)
	binary.NativeEndian.PutUint32(trailer[balanceAt+4:], want[1]-have[1]-first)
}

// Condition is what a page's checksum says of it.
type Condition int

// The conditions of a page.
const (
	Sound     Condition = iota
	Corrected           // it is wrong on the disk, and right as it was read
	Broken
)

func isSealed(page []byte, number uint32) bool {
	trailer := trailerOf(page)
	return le.Uint32(trailer[crcAt:]) == crcOf(page) && le.Uint32(trailer[tagAt:]) == tagOf(page, number)
}

// Likeness is what has become of a page since it got its checksum.
type Likeness int

// The likenesses.
const (
	Same Likeness = iota
	NeverSealed
	Moved // it has the checksum of another place
	Changed
)

// Compare tells how a page that was read as it is, from a Foreign file, differs from its checksum.
func Compare(page []byte, number uint32) Likeness {
	switch trailer := trailerOf(page); {
	case isSealed(page, number):
		return Same
	case isBlank(trailer):
		return NeverSealed
	case logSumOf(trailer) == logSum{} && le.Uint32(trailer[tagAt:]) != number:
		return Moved
	}
	return Changed
}

// verify corrects the page in place, if it can.
func verify(page []byte, number uint32) Condition {
	condition := Sound
	if !isSealed(page, number) {
		if !correct(page, number) {
			return Broken
		}
		condition = Corrected
	}
	if trailer := trailerOf(page); logSumOf(trailer) != (logSum{}) {
		balance(trailer, logSum{})
		return Corrected
	}
	return condition
}

// correct looks for the one bit whose flip would explain the wrong CRC. Going back
// from the CRC's last bit, each bit's effect is one more step of the CRC's register.
func correct(page []byte, number uint32) bool {
	trailer := trailerOf(page)
	if isBlank(trailer) {
		return false
	}
	difference, effect := le.Uint32(trailer[crcAt:])^crcOf(page), uint32(1)<<31
	for bit := 8*(len(page)-trailerBytes+balanceAt) - 1; bit >= 0; bit-- {
		if effect == difference {
			page[bit/8] ^= 1 << (bit % 8)
			if isSealed(page, number) && le.Uint32(trailer[hashAt:]) == hashOf(page) {
				return true
			}
			page[bit/8] ^= 1 << (bit % 8)
		}
		effect = effect>>1 ^ crc32.IEEE&-(effect&1)
	}
	return false
}

func isBlank(trailer []byte) bool { return [trailerBytes]byte(trailer) == [trailerBytes]byte{} }

// State says how far a file's pages have checksums.
type State int

// The states of a file.
const (
	// Plain pages have no room for a checksum.
	Plain State = iota
	// Foreign is a file whose first page another client has written. Its pages are read as they are:
	// which others the client wrote is not known, and it may have changed a single bit on purpose.
	Foreign
	// Sealed pages all have a checksum.
	Sealed
)

// stateOf judges a file by a first page that fails its checksum. Sealed then means that the page is damaged.
func stateOf(first []byte) State {
	trailer := trailerOf(first)
	blank, balanced := isBlank(trailer), logSumOf(trailer) == logSum{}
	if first[reservedAt] < trailerBytes || !hasMagic(first) {
		if balanced && !blank {
			return Sealed
		}
		return Plain
	}
	counted := [4]byte(first[changeCounterAt:]) == [4]byte(first[validForAt:])
	if counted && balanced && le.Uint32(trailer[tagAt:]) != tagOf(first, 1) {
		return Foreign
	}
	return Sealed
}

const magic = "SQLite format 3\x00"

func hasMagic(first []byte) bool { return string(first[:len(magic)]) == magic }

// mendHeader sets all that SQLite demands of a header before it will read a file.
func mendHeader(first []byte) {
	copy(first, magic)
	copy(first[len(magic):], []byte{byte(len(first) >> 8), byte(len(first) >> 16), 2, 2, trailerBytes, 64, 32, 32})
	clear(first[pageCountAt:][:4])            // The number of pages then follows from the file's size.
	binary.BigEndian.PutUint32(first[44:], 4) // the schema's format
	binary.BigEndian.PutUint32(first[56:], 1) // UTF-8
	binary.BigEndian.PutUint32(first[52:], 1) // It has a pointer map,
	binary.BigEndian.PutUint32(first[64:], 1) // and is vacuumed only on request.
}
