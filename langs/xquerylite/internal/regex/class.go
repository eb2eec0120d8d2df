package regex

import (
	"strings"
	"unicode"

	"xmledge/langs/xquerylite/internal/xdm"
)

// literal returns the characters that a character or a range stands for.
func (t *translator) literal(first, last rune) set {
	s := set{{first, last}}
	if t.ignoreCase {
		return s.union(caseVariants(first, last))
	}
	return s
}

// charClassExpr ::= '[' '^'? charGroupPart+ ('-' charClassExpr)? ']'
func (t *translator) class() set {
	t.descend()
	skipSpace := t.skipSpace
	t.skipSpace = false
	negated := t.accept('^')
	s := t.classPart()
	for t.peek() != ']' && t.peek() != end && !t.at("-[") {
		s = s.union(t.classPart())
	}
	if negated {
		s = s.complement()
	}
	if t.at("-[") {
		t.in = t.in[2:]
		s = s.complement().union(t.class()).complement()
	}
	if !t.accept(']') {
		t.fail("a [ is not closed")
	}
	t.skipSpace = skipSpace
	t.nesting--
	return s
}

func (t *translator) at(pair string) bool { return len(t.in) >= 2 && string(t.in[:2]) == pair }

// charGroupPart ::= singleChar | singleChar '-' singleChar | charClassEsc
func (t *translator) classPart() set {
	hyphen := t.peek() == '-'
	first, class := t.classChar()
	if first == end {
		return class
	}
	if t.peek() != '-' || t.at("-]") || t.at("-[") || len(t.in) > 2 && string(t.in[:3]) == "--[" {
		return t.literal(first, first)
	}
	t.next()
	hyphen = hyphen || t.peek() == '-'
	last, _ := t.classChar()
	if last < first || hyphen {
		t.fail("the range from %c has no valid end", first)
		return nil
	}
	return t.literal(first, last)
}

// classChar reads a character, or else returns end and a class.
func (t *translator) classChar() (rune, set) {
	switch r := t.next(); r {
	case '\\':
		return t.escape()
	case '[', ']':
		t.fail(`%c in a class must be written \%c`, r, r)
		return end, nil
	default:
		return r, nil
	}
}

// escape reads what follows a backslash: a character, or else end and a class.
func (t *translator) escape() (rune, set) {
	r := t.next()
	if i := strings.IndexRune("nrt", r); i >= 0 {
		return rune("\n\r\t"[i]), nil
	}
	var s set
	switch {
	case r == end:
		t.fail(`\ comes last`)
	case strings.ContainsRune(`\|.?*+(){}$-[]^`, r):
		return r, nil
	case r == 's' || r == 'S':
		s = setOf(" \t\n\r")
	case r == 'd' || r == 'D':
		s = setOfTables(unicode.Nd)
	case r == 'w' || r == 'W':
		s = setOfTables(unicode.L, unicode.M, unicode.N, unicode.S)
	case r == 'i' || r == 'I':
		s = setOfTables(xdm.NameStart)
	case r == 'c' || r == 'C':
		s = setOfTables(xdm.NameStart, xdm.NameRest)
	case r == 'p' || r == 'P':
		s = t.property()
	default:
		t.fail(`XPath has no escape \%c`, r)
	}
	if unicode.IsUpper(r) {
		s = s.complement()
	}
	return end, s
}

// property ::= '{' (IsCategory | IsBlock) '}'
func (t *translator) property() set {
	opened := t.accept('{')
	var letters []rune
	for t.peek() != '}' && t.peek() != end {
		letters = append(letters, t.next())
	}
	if !opened || !t.accept('}') {
		t.fail(`\p needs a name in braces`)
	}
	name := string(letters)
	if table, ok := unicode.Categories[name]; ok && name != "LC" && name != "Cs" {
		return setOfTables(table)
	}
	if s, ok := block(name); ok {
		return s
	}
	t.fail("%s is no Unicode category or block", xdm.Quote(name))
	return nil
}
