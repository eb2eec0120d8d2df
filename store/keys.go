package store

import (
	"encoding/binary"
	"math"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
)

// The keys of each index. A path is a varint.
//
//	keywords    term                      numbers: positions in the block
//	paths       path                      number: count<<2 | PathFlags
//	values      path 't' text             text: up to 10 bytes; of a longer one,
//	                                      those and 3 bytes of its hash
//	            path 'n' number           a float64 made to sort by bytes,
//	                                      without its trailing zeros
//	references  'i' text                  an element has this ID
//	            'r' text                  an IDREF or IDREFS attribute has this token
//	profiles    see package profile

const (
	textFamily      = 't'
	numberFamily    = 'n'
	idFamily        = 'i'
	referenceFamily = 'r'
	textPrefix      = 10
)

// PathFlags say which nodes of one path in one block the value index lacks.
type PathFlags uint8

// The flags.
const (
	// SomeUnindexed is set if some node is neither an attribute nor an element
	// whose only child, if it has any, is text.
	SomeUnindexed PathFlags = 1 << iota
	// SomeNotNumbers is set if some node is unindexed, or is not a number, or is NaN.
	SomeNotNumbers
)

func appendPathKey(key []byte, path tree.PathID) []byte {
	return binary.AppendUvarint(key, uint64(path))
}

func appendText(key []byte, family byte, text string) []byte {
	if key = append(key, family); len(text) <= textPrefix {
		return append(key, text...)
	}
	hash := xxh3.HashString(text)
	return append(append(key, text[:textPrefix]...), byte(hash), byte(hash>>8), byte(hash>>16))
}

func appendNumber(key []byte, number float64) []byte {
	bits := math.Float64bits(number)
	if number < 0 {
		bits = ^bits
	} else {
		bits |= 1 << 63 // So negative zero is zero.
	}
	for key = append(key, numberFamily); bits != 0; bits <<= 8 {
		key = append(key, byte(bits>>56))
	}
	return key
}
