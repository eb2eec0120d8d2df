package regex

import (
	"regexp/syntax"
	"sort"
	"strings"
	"unicode/utf8"
)

// A run is the commonest kind of separator, which needs no engine: a fixed
// text, one character of a class, or as many of them as there are.
type run struct {
	text    string
	ranges  []rune // pairs of bounds
	ascii   [utf8.RuneSelf]bool
	repeats bool
}

// runOf reads a parsed pattern as a run, or returns nil.
func runOf(re *syntax.Regexp) *run {
	r := &run{repeats: re.Op == syntax.OpPlus && re.Flags&syntax.NonGreedy == 0}
	if r.repeats {
		re = re.Sub[0]
	}
	switch literal := re.Op == syntax.OpLiteral && re.Flags&syntax.FoldCase == 0; {
	case literal && !r.repeats:
		r.text = string(re.Rune)
	case literal && len(re.Rune) == 1:
		r.ranges = []rune{re.Rune[0], re.Rune[0]}
	case re.Op == syntax.OpCharClass:
		r.ranges = re.Rune
	default:
		return nil
	}
	for c := range r.ascii {
		r.ascii[c] = r.inRanges(rune(c))
	}
	return r
}

func (r *run) inRanges(c rune) bool {
	i := 2 * sort.Search(len(r.ranges)/2, func(i int) bool { return r.ranges[2*i+1] >= c })
	return i < len(r.ranges) && r.ranges[i] <= c
}

func (r *run) has(c rune) bool {
	if c < utf8.RuneSelf {
		return r.ascii[c]
	}
	return r.inRanges(c)
}

// find returns the place and length of the first match, or -1.
func (r *run) find(input string) (start, length int) {
	if r.text != "" {
		return strings.Index(input, r.text), len(r.text)
	}
	if start = strings.IndexFunc(input, r.has); start < 0 {
		return -1, 0
	}
	if r.repeats {
		return start, len(input) - start - len(strings.TrimLeftFunc(input[start:], r.has))
	}
	_, length = utf8.DecodeRuneInString(input[start:])
	return start, length
}

func (r *run) each(input string, visit func(Match) error) error {
	for match := (Match{0, 0}); ; {
		start, length := r.find(input[match[1]:])
		if start < 0 {
			return nil
		}
		match[0], match[1] = match[1]+start, match[1]+start+length
		if err := visit(match); err != nil {
			return err
		}
	}
}
