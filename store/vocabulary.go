package store

import (
	"bytes"
	"fmt"

	"xmledge/store/internal/wire"
)

// A vocabulary is a segment's terms without their directories, where a part of
// one is found many times faster than by running through the index.
type vocabulary struct {
	terms []byte // in order, each between two separators
	long  []byte // the directories of those that match whatever is sought, each after its length
}

const termSeparator = 0

// TermsHolding calls visit with the directory of each term in the ranges that holds
// part, or has at least long bytes. It calls poll often, as the terms may be many.
func (s *Snapshot) TermsHolding(ranges []TermRange, part string, long int, poll func(), visit func(Directory) error) error {
	s, err := s.indexed()
	if err != nil {
		return err
	}
	all, sought, kind := keyRanges(ranges), []byte(part), fmt.Sprintf("%q %d", ranges, long)
	sortRanges(all)
	room := int(s.store.cache.Capacity() / 3)
	return s.eachSegment(keywordIndex, func(segment *segment) error {
		name := cacheKey{kind: cachedVocabulary, id: segment.id, name: kind}
		if kept, ok := s.store.cache.Get(name); ok {
			v := kept.(*vocabulary)
			room -= v.size()
			for long := wire.NewReader(v.long); long.Len() > 0; poll() {
				if err := visit(Directory{&indexes[keywordIndex], segment, long.Bytes()}); err != nil {
					return err
				}
			}
			return s.scanSegment(keywordIndex, segment, termsHolding(v.terms, sought), func(_ []byte, d Directory) error {
				poll()
				return visit(d)
			})
		}
		// A process that sweeps only once would gain nothing by a vocabulary.
		var v *vocabulary
		swept := cacheKey{kind: sweptOnce, id: segment.id}
		if _, again := s.store.cache.Get(swept); again {
			v = &vocabulary{terms: []byte{termSeparator}}
		}
		s.store.cache.Put(swept, true, 0)
		err := s.scanSegment(keywordIndex, segment, all, func(term []byte, d Directory) error {
			if poll(); v != nil && (!v.add(term, d, len(term) >= long) || v.size() > room) {
				v = nil
			}
			if len(term) >= long || len(term) >= len(sought) && bytes.Contains(term, sought) {
				return visit(d)
			}
			return nil
		})
		if err == nil && v != nil {
			v.terms, v.long = bytes.Clone(v.terms), bytes.Clone(v.long)
			room -= v.size()
			s.store.cache.Put(name, v, v.size())
		}
		return err
	})
}

func (v *vocabulary) size() int { return len(v.terms) + len(v.long) }

// add reports whether the term can be told from its neighbours.
func (v *vocabulary) add(term []byte, d Directory, isLong bool) bool {
	if isLong {
		v.long = wire.Bytes(v.long, d.data)
	} else {
		v.terms = append(append(v.terms, term...), termSeparator)
	}
	return bytes.IndexByte(term, termSeparator) < 0
}

// termsHolding returns the terms of a list that hold a part.
func termsHolding(terms, part []byte) (found []keyRange) {
	if bytes.IndexByte(part, termSeparator) >= 0 {
		return found
	}
	for len(terms) > 1 {
		at := bytes.Index(terms[1:], part)
		if at < 0 {
			break
		}
		terms = terms[bytes.LastIndexByte(terms[:at+1], termSeparator)+1:]
		end := bytes.IndexByte(terms, termSeparator)
		found, terms = append(found, only(terms[:end])), terms[end:]
	}
	return found
}
