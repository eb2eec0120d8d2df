package pattern

import "errors"

type byteSet [4]uint64

func (s *byteSet) has(b byte) bool { return s[b>>6]>>(b&63)&1 != 0 }

// ranges returns the set of the ranges whose ends are listed, as in "azAZ".
func ranges(ends ...byte) (s byteSet) {
	for ; len(ends) > 0; ends = ends[2:] {
		for b := int(ends[0]); b <= int(ends[1]); b++ {
			s[b>>6] |= 1 << (b & 63)
		}
	}
	return s
}

func (s byteSet) union(t byteSet) byteSet {
	return byteSet{s[0] | t[0], s[1] | t[1], s[2] | t[2], s[3] | t[3]}
}

func (s byteSet) complement() byteSet { return byteSet{^s[0], ^s[1], ^s[2], ^s[3]} }

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// escaped returns what % followed by b stands for.
func escaped(b byte) byteSet {
	ends := classEnds(b | 0x20)
	switch {
	case ends == "":
		return ranges(b, b)
	case b < 'a':
		return ranges([]byte(ends)...).complement()
	}
	return ranges([]byte(ends)...)
}

func classEnds(letter byte) string {
	switch letter {
	case 'a':
		return "azAZ"
	case 'c':
		return "\x00\x1f\x7f\x7f"
	case 'd':
		return "09"
	case 'l':
		return "az"
	case 'p':
		return "!/:@[`{~"
	case 's':
		return "\t\r  "
	case 'u':
		return "AZ"
	case 'w':
		return "azAZ09"
	case 'x':
		return "09afAF"
	case 'z':
		return "\x00\x00"
	}
	return ""
}

func (c *compiler) take() byte {
	b := c.rest[0]
	c.rest = c.rest[1:]
	return b
}

// single reads what matches one byte.
func (c *compiler) single() (byteSet, error) {
	switch b := c.take(); b {
	case '.':
		return byteSet{}.complement(), nil
	case '[':
		return c.bracketed()
	case '%':
		if c.rest == "" {
			return byteSet{}, errors.New("it ends with '%'")
		}
		return escaped(c.take()), nil
	default:
		return ranges(b, b), nil
	}
}

// bracketed reads a set from after its '['.
func (c *compiler) bracketed() (set byteSet, err error) {
	negated := c.skip("^")
	for first := true; first || !c.skip("]"); first = false {
		if len(c.rest) < 2 {
			return set, errors.New("missing ']'")
		}
		set = set.union(c.member())
	}
	if negated {
		set = set.complement()
	}
	return set, nil
}

func (c *compiler) member() byteSet {
	b := c.take()
	switch {
	case b == '%':
		return escaped(c.take())
	case len(c.rest) > 1 && c.rest[1] != ']' && c.skip("-"):
		return ranges(b, c.take())
	}
	return ranges(b, b)
}
