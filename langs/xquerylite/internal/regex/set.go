package regex

import (
	"cmp"
	"fmt"
	"slices"
	"unicode"
)

// A set is a set of characters, as sorted ranges that do not touch.
type set []charRange

type charRange struct{ first, last rune }

func setOf(chars string) set {
	var s set
	for _, r := range chars {
		s = append(s, charRange{r, r})
	}
	return s.union(nil)
}

func setOfTables(tables ...*unicode.RangeTable) set {
	var s set
	add := func(first, last, stride rune) {
		if stride == 1 {
			s = append(s, charRange{first, last})
			return
		}
		for r := first; r <= last; r += stride {
			s = append(s, charRange{r, r})
		}
	}
	for _, table := range tables {
		for _, r := range table.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range table.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return s.union(nil)
}

// caseVariants returns the other cases of a range of characters, in no order.
func caseVariants(first, last rune) []charRange {
	var variants []charRange
	for _, cased := range unicode.CaseRanges {
		for r := max(first, rune(cased.Lo)); r <= min(last, rune(cased.Hi)); r++ {
			for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
				variants = append(variants, charRange{other, other})
			}
		}
	}
	return variants
}

// union accepts ranges in any order.
func (s set) union(more []charRange) set {
	all := slices.Concat([]charRange(s), more)
	slices.SortFunc(all, func(a, b charRange) int { return cmp.Compare(a.first, b.first) })
	var merged set
	for _, r := range all {
		if n := len(merged); n > 0 && r.first <= merged[n-1].last+1 {
			merged[n-1].last = max(merged[n-1].last, r.last)
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}

func (s set) complement() set {
	var gaps set
	var next rune
	for _, r := range s {
		if r.first > next {
			gaps = append(gaps, charRange{next, r.first - 1})
		}
		next = r.last + 1
	}
	if next <= unicode.MaxRune {
		gaps = append(gaps, charRange{next, unicode.MaxRune})
	}
	return gaps
}

// String returns an atom that matches the set in either engine.
func (s set) String() string {
	if len(s) == 0 {
		return `[^\s\S]`
	}
	if len(s) == 1 && s[0].first == s[0].last {
		return fmt.Sprintf(`\x{%X}`, s[0].first)
	}
	class := []byte{'['}
	for _, r := range s {
		class = fmt.Appendf(class, `\x{%X}-\x{%X}`, r.first, r.last)
	}
	return string(append(class, ']'))
}
