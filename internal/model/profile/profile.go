// Package profile says what the values on each path are like, so that tables get their
// columns and types without a block being read.
//
// A block comes in, and an Entry for each of its paths goes out, into the store's profile index.
// Load merges the entries of the blocks that are live, so the outcome is right whatever files
// have come and gone. Start with Path, which is what a reader gets.
package profile

import (
	"encoding/binary"

	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Path is the profile of the nodes on one path.
type Path struct {
	// Values are those of the attributes, or the own text of the elements.
	Values scalar.Profile
	Facts  Facts
	// Pairs has the values of elements such as <tag k="depth" v="4"/>, by key. It is nil unless
	// all the elements are such pairs, with at most MaxKeys keys, of which none repeats under one parent.
	Pairs map[string]scalar.Profile
}

// MaxKeys is the most keys that the pairs of one path may have.
const MaxKeys = 1000

// Facts hold for at least one element of a path.
type Facts uint8

const (
	// Mixed is an element with both text and elements in it.
	Mixed Facts = 1 << iota
	// Bare is an element with no attributes and no elements in it.
	Bare
	// Repeats is an element with a sibling on its path. Unlike the summary, it takes no DTD's word for that.
	Repeats
	// Woven is an element with text on both sides of an element in it.
	Woven

	notPair   // or its key repeats, or there are too many keys
	straddles // its parent is in other blocks too, where it or its key may repeat
)

// An entry is a block's share of a path's profile, or of that of one key of its pairs. All but
// its counts are in its key in the index, so that the many blocks which are alike share one key.
//
//	key     = path facts traits whole scale [1 pairKey]      path and traits are varints
//	numbers = strays values
type entry struct {
	place
	values scalar.Profile
	facts  Facts
}

// A place is a path, or one key of its pairs.
type place struct {
	path   tree.PathID
	isPair bool
	key    string
}

func (e *entry) appendKey(key []byte) []byte {
	key = append(binary.AppendUvarint(key, uint64(e.path)), byte(e.facts))
	if v := e.values; v.Traits&scalar.Prose != 0 {
		key = append(key, byte(scalar.Prose), 0, 0) // Nothing else about it matters.
	} else {
		key = append(binary.AppendUvarint(key, uint64(v.Traits)), v.Whole, v.Scale)
	}
	if e.isPair {
		key = append(append(key, 1), e.key...)
	}
	return key
}

// parseKey returns an entry without its counts.
func parseKey(key []byte) (e entry, err error) {
	path, size := binary.Uvarint(key)
	if size <= 0 || len(key) <= size {
		return e, store.ErrDamaged
	}
	e.path, e.facts, key = tree.PathID(path), Facts(key[size]), key[size+1:]
	traits, size := binary.Uvarint(key)
	if size <= 0 || len(key) < size+2 {
		return e, store.ErrDamaged
	}
	e.values = scalar.Profile{Traits: scalar.Traits(traits), Whole: key[size], Scale: key[size+1]}
	if pair := key[size+2:]; len(pair) > 0 {
		e.isPair, e.key = true, string(pair[1:])
	}
	return e, nil
}
