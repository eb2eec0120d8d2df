package regex

import (
	"fmt"
	"strconv"
	"strings"

	"xmledge/langs/xquerylite/internal/xdm"
)

const (
	maxNesting = 200
	end        = -1 // what peek returns after the last character
)

// A translator checks a pattern against XPath's grammar and writes it in the
// syntax that both engines share. Every class is spelled out as ranges, with
// case variants, so neither engine's own classes or case folding are used.
type translator struct {
	pattern string
	in      []rune
	out     strings.Builder
	err     error // the first error, after which in is empty

	dotAll, multiline, ignoreCase, skipSpace        bool
	forBacktracking, needsBacktracking, looksBehind bool

	closed  []bool // for each capturing group so far, whether it has ended
	nesting int
}

func translate(pattern, flags string, forBacktracking bool) (*translator, error) {
	if strings.Trim(flags, "smixq") != "" {
		return nil, xdm.Errorf("FORX0001", "the flags %s are not among s, m, i, x and q", xdm.Quote(flags))
	}
	has := func(flag rune) bool { return strings.ContainsRune(flags, flag) }
	t := &translator{
		pattern: pattern, in: []rune(pattern), forBacktracking: forBacktracking,
		dotAll: has('s'), multiline: has('m'), ignoreCase: has('i'), skipSpace: has('x'),
	}
	if has('q') {
		for _, r := range pattern {
			t.write(t.literal(r, r))
		}
		return t, nil
	}
	if t.alternatives(); t.peek() != end {
		t.fail("a ) has no (")
	}
	return t, t.err
}

func (t *translator) fail(format string, args ...any) {
	if t.err == nil {
		t.err = xdm.Errorf("FORX0002", "in the pattern %s, %s", xdm.Quote(t.pattern), fmt.Sprintf(format, args...))
	}
	t.in = nil
}

func (t *translator) peek() rune {
	for t.skipSpace && len(t.in) > 0 && xdm.IsSpace(t.in[0]) {
		t.in = t.in[1:]
	}
	if len(t.in) == 0 {
		return end
	}
	return t.in[0]
}

func (t *translator) next() rune {
	r := t.peek()
	if r != end {
		t.in = t.in[1:]
	}
	return r
}

func (t *translator) accept(r rune) bool {
	found := t.peek() == r
	if found {
		t.next()
	}
	return found
}

func (t *translator) write(s set) { t.out.WriteString(s.String()) }

// descend enters a group or a class; the caller decrements nesting on leaving.
func (t *translator) descend() {
	if t.nesting++; t.nesting > maxNesting {
		t.fail("brackets nest past the limit of %d", maxNesting)
	}
}

// regExp ::= branch ('|' branch)*
// branch ::= (atom quantifier?)*
func (t *translator) alternatives() {
	for r := t.peek(); r != end && r != ')'; r = t.peek() {
		if t.accept('|') {
			t.out.WriteByte('|')
			continue
		}
		t.atom()
		t.quantifier()
	}
}

// atom ::= NormalChar | charClass | '(' '?:'? regExp ')' | backReference
func (t *translator) atom() {
	switch r := t.next(); r {
	case '(':
		t.group()
	case '[':
		t.write(t.class())
	case '.':
		if t.dotAll {
			t.write(set{}.complement())
		} else {
			t.write(setOf("\n\r").complement())
		}
	case '^', '$':
		t.anchor(r)
	case '\\':
		if next := t.peek(); '1' <= next && next <= '9' {
			t.backReference()
		} else if char, class := t.escape(); char == end {
			t.write(class)
		} else {
			t.write(t.literal(char, char))
		}
	case '?', '*', '+', '{':
		t.fail("%c has nothing to repeat", r)
	case ']', '}':
		t.fail(`%c must be written \%c`, r, r)
	default:
		t.write(t.literal(r, r))
	}
}

func (t *translator) anchor(r rune) {
	t.looksBehind = t.looksBehind || r == '^'
	switch {
	case r == '^' && t.multiline:
		// No line starts after a final newline, which takes a look-ahead to say.
		if t.needsBacktracking = t.needsBacktracking || t.mayMatchAtEnd(); t.forBacktracking {
			t.out.WriteString(`(?:\A|(?<=\n)(?!\z))`)
		} else {
			t.out.WriteString(`(?m:^)`)
		}
	case r == '^':
		t.out.WriteString(`(?:\A)`)
	case t.multiline:
		t.out.WriteString(`(?m:$)`)
	default:
		t.out.WriteString(`(?:\z)`)
	}
}

// mayMatchAtEnd reports false only if a character must be matched next.
func (t *translator) mayMatchAtEnd() bool {
	if r := t.peek(); r == end || strings.ContainsRune(`^$|()?*+{`, r) || t.nesting > maxNesting {
		return true
	}
	ahead := translator{in: t.in, skipSpace: t.skipSpace}
	ahead.atom()
	return ahead.err != nil || strings.ContainsRune("?*{", ahead.peek())
}

func (t *translator) group() {
	t.descend()
	index := -1
	if t.accept('?') {
		if !t.accept(':') {
			t.fail("(? may only begin (?: as XPath has no look-around or inline flags")
		}
		t.out.WriteString("(?:")
	} else {
		index, t.closed = len(t.closed), append(t.closed, false)
		t.out.WriteByte('(')
	}
	if t.alternatives(); !t.accept(')') {
		t.fail("a ( is not closed")
	}
	t.out.WriteByte(')')
	if index >= 0 {
		t.closed[index] = true
	}
	t.nesting--
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// backReference ::= '\' [1-9] [0-9]*
func (t *translator) backReference() {
	group := int(t.next() - '0')
	for isDigit(t.peek()) && group*10+int(t.peek()-'0') <= len(t.closed) {
		group = group*10 + int(t.next()-'0')
	}
	if group > len(t.closed) || !t.closed[group-1] {
		t.fail(`\%d refers to no group that has ended`, group)
	}
	t.needsBacktracking = true
	options := ""
	if t.ignoreCase {
		options = "i"
	}
	// A group that took no part matches the empty string.
	fmt.Fprintf(&t.out, `(?%s:(?(%d)\k<%d>|))`, options, group, group)
}

// quantifier ::= ([?*+] | '{' n (',' m?)? '}') '?'?
func (t *translator) quantifier() {
	switch t.peek() {
	case '?', '*', '+':
		t.out.WriteRune(t.next())
	case '{':
		t.next()
		t.quantity()
	default:
		return
	}
	if t.accept('?') {
		t.out.WriteByte('?')
	}
}

func (t *translator) quantity() {
	least := t.count()
	fmt.Fprintf(&t.out, "{%d", least)
	if t.accept(',') {
		t.out.WriteByte(',')
		if t.peek() != '}' {
			most := t.count()
			if most < least {
				t.fail("{%d,%d} counts down", least, most)
			}
			t.out.WriteString(strconv.Itoa(most))
		}
	}
	if !t.accept('}') {
		t.fail("a { is not closed")
	}
	t.out.WriteByte('}')
}

// count reads a number. One above any string's length is as good as another.
func (t *translator) count() int {
	const largest = 1 << 30
	if !isDigit(t.peek()) {
		t.fail(`{ needs a number after it, or must be written \{`)
	}
	var n int64
	for isDigit(t.peek()) {
		n = min(n*10+int64(t.next()-'0'), largest)
	}
	return int(n)
}
