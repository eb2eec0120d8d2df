package functions

import (
	"math"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"

	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addStrings() {
	l.scalar("string(item?=.) string", stringValue)
	l.scalar("concat(atomic?, atomic?...) string", concat)
	l.reduce("string-join(atomic*, [string]) string", stringJoin)
	l.scalar("substring(string?, double, [double]) string", substring)
	l.scalar("string-length(string?=string(.)) integer", stringLength)
	l.scalar("normalize-space(string?=string(.)) string", mapText(xdm.NormalizeSpace))
	l.scalar("normalize-unicode(string?, [string]) string", normalizeUnicode)
	l.scalar("upper-case(string?) string", changeCase(strings.ToUpper, cases.Upper, isASCII))
	l.scalar("lower-case(string?) string", changeCase(strings.ToLower, cases.Lower, hasPlainLowerCase))
	l.scalar("translate(string?, string, string) string", translate)
	l.scalar("contains(string?, string?, [collation]) boolean", testText(strings.Contains))
	l.scalar("starts-with(string?, string?, [collation]) boolean", testText(strings.HasPrefix))
	l.scalar("ends-with(string?, string?, [collation]) boolean", testText(strings.HasSuffix))
	l.scalar("substring-before(string?, string?, [collation]) string", substringBefore)
	l.scalar("substring-after(string?, string?, [collation]) string", substringAfter)
	l.scalar("compare(string?, string?, [collation]) integer?", compare)
	l.scalar("codepoint-equal(string?, string?) boolean?", codepointEqual)
	l.reduce("contains-token(string*, string, [collation]) boolean", containsToken)
	l.reduce("codepoints-to-string(integer*) string", codepointsToString)
	l.stream("string-to-codepoints(string?) integer*", withSingles(stringToCodepoints))
	l.scalar("default-collation() string", constant(xdm.String(CodepointCollation)))
}

func mapText(f func(string) string) scalarBody {
	return func(_ Context, args []xdm.Item) (xdm.Item, error) {
		return xdm.String(f(text(args[0]))), nil
	}
}

func testText(f func(a, b string) bool) scalarBody {
	return func(_ Context, args []xdm.Item) (xdm.Item, error) {
		return xdm.Boolean(f(text(args[0]), text(args[1]))), nil
	}
}

func stringValue(_ Context, args []xdm.Item) (xdm.Item, error) {
	if _, ok := args[0].(xdm.String); ok {
		return args[0], nil
	}
	return xdm.String(text(args[0])), nil
}

func concat(c Context, args []xdm.Item) (xdm.Item, error) {
	parts, size := make([]string, 0, 8), 0
	for _, arg := range args {
		part := text(arg)
		parts, size = append(parts, part), size+len(part)
	}
	if err := checkRoom(c, size); err != nil {
		return nil, err
	}
	return xdm.String(strings.Join(parts, "")), nil
}

func stringJoin(c Context, args []xdm.Seq) (xdm.Item, error) {
	rest, err := singles(args[1:])
	if err != nil {
		return nil, err
	}
	memory := reservation{context: c}
	defer memory.release()
	var joined strings.Builder
	before, separator := "", text(optional(rest, 0))
	err = args[0](func(item xdm.Item) error {
		joined.WriteString(before)
		joined.WriteString(item.String())
		before = separator
		return memory.grow(joined.Len() - memory.bytes)
	})
	return xdm.String(joined.String()), err
}

// Span returns the positions from first up to but not including end that the
// start and optional length of substring and subsequence select.
func Span(start, length xdm.Item) (first, end float64) {
	first, end = roundHalfUp(xdm.ToFloat64(start)), math.Inf(1)
	if length != nil {
		end = first + roundHalfUp(xdm.ToFloat64(length))
	}
	if first = max(first, 1); first < end {
		return first, end
	}
	return 1, 1
}

func substring(_ Context, args []xdm.Item) (xdm.Item, error) {
	first, end := Span(args[1], optional(args, 2))
	s := text(args[0])
	s = s[offsetOf(s, first-1):]
	return xdm.String(s[:offsetOf(s, end-first)]), nil
}

// offsetOf returns the length in bytes of the first count characters of s.
func offsetOf(s string, count float64) int {
	if count >= float64(len(s)) {
		return len(s)
	}
	left := int(count)
	for offset := range s {
		if left == 0 {
			return offset
		}
		left--
	}
	return len(s)
}

func stringLength(_ Context, args []xdm.Item) (xdm.Item, error) {
	return xdm.Integer(utf8.RuneCountInString(text(args[0]))), nil
}

func normalizeUnicode(c Context, args []xdm.Item) (xdm.Item, error) {
	name, s := "NFC", text(args[0])
	if len(args) > 1 {
		name = strings.ToUpper(xdm.TrimSpace(text(args[1])))
	}
	if name == "" || args[0] == nil {
		return xdm.String(s), nil
	}
	form, ok := map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}[name]
	if !ok {
		return nil, xdm.Errorf("FOCH0003", "unsupported normal form %s: use NFC, NFD, NFKC or NFKD", xdm.Quote(name))
	}
	if len(s) <= longText {
		return xdm.String(form.String(s)), nil
	}
	return readText(c, form.Reader(strings.NewReader(s)))
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// hasPlainLowerCase looks for the only two letters whose lower case is longer or depends on its place.
func hasPlainLowerCase(s string) bool {
	return !strings.Contains(s, "İ") && !strings.Contains(s, "Σ")
}

// changeCase uses the plain mapping, which is much faster, where that gives the same as the full one.
func changeCase(plain func(string) string, full func(language.Tag, ...cases.Option) cases.Caser, isPlain func(string) bool) scalarBody {
	return func(c Context, args []xdm.Item) (xdm.Item, error) {
		switch s := text(args[0]); {
		case isPlain(s):
			return mapPieces(c, s, plain)
		case len(s) <= longText:
			return xdm.String(full(language.Und).String(s)), nil
		default:
			return readText(c, transform.NewReader(strings.NewReader(s), full(language.Und)))
		}
	}
}

func translate(c Context, args []xdm.Item) (xdm.Item, error) {
	from, to := text(args[1]), []rune(text(args[2]))
	positionOf, err := positionsIn(c, from)
	if err != nil {
		return nil, err
	}
	replacement := func(r rune) rune {
		switch i, listed := positionOf(r); {
		case !listed:
			return r
		case i < len(to):
			return to[i]
		}
		return -1
	}
	return mapPieces(c, text(args[0]), func(piece string) string { return strings.Map(replacement, piece) })
}

// positionsIn returns what finds the first position of a character in list, counting from 0.
func positionsIn(c Context, list string) (func(rune) (int, bool), error) {
	const longList = 256
	if len(list) < longList {
		return func(r rune) (int, bool) {
			offset := strings.IndexRune(list, r)
			return utf8.RuneCountInString(list[:max(offset, 0)]), offset >= 0
		}, nil
	}
	positions, count := map[rune]int{}, 0
	for _, r := range list {
		if _, seen := positions[r]; !seen {
			positions[r] = count
		}
		if count++; count%longText == 0 && c.Err() != nil {
			return nil, c.Err()
		}
	}
	return func(r rune) (int, bool) {
		i, listed := positions[r]
		return i, listed
	}, nil
}

func substringBefore(_ Context, args []xdm.Item) (xdm.Item, error) {
	s := text(args[0])
	return xdm.String(s[:max(0, strings.Index(s, text(args[1])))]), nil
}

func substringAfter(_ Context, args []xdm.Item) (xdm.Item, error) {
	_, after, _ := strings.Cut(text(args[0]), text(args[1]))
	return xdm.String(after), nil
}

func compare(_ Context, args []xdm.Item) (xdm.Item, error) {
	if args[0] == nil || args[1] == nil {
		return nil, nil
	}
	return xdm.Integer(strings.Compare(args[0].String(), args[1].String())), nil
}

func codepointEqual(_ Context, args []xdm.Item) (xdm.Item, error) {
	if args[0] == nil || args[1] == nil {
		return nil, nil
	}
	return xdm.Boolean(args[0].String() == args[1].String()), nil
}

func containsToken(_ Context, args []xdm.Seq) (xdm.Item, error) {
	arg, err := args[1].First()
	if err != nil {
		return nil, err
	}
	wanted, found := xdm.TrimSpace(text(arg)), false
	err = args[0].While(func(item xdm.Item) (bool, error) {
		for token := range strings.FieldsFuncSeq(item.String(), xdm.IsSpace) {
			found = found || token == wanted
		}
		return !found, nil
	})
	return xdm.Boolean(found), err
}

func codepointsToString(c Context, args []xdm.Seq) (xdm.Item, error) {
	memory := reservation{context: c}
	defer memory.release()
	var s strings.Builder
	err := args[0](func(item xdm.Item) error {
		code := int64(item.(xdm.Integer))
		if !xdm.IsChar(code) {
			return xdm.Errorf("FOCH0001", "%d is not the code point of an XML character", code)
		}
		size, _ := s.WriteRune(rune(code))
		return memory.grow(size)
	})
	return xdm.String(s.String()), err
}

func stringToCodepoints(_ Context, args []xdm.Item, yield xdm.Yield) error {
	for _, r := range text(args[0]) {
		if err := yield(xdm.Integer(r)); err != nil {
			return err
		}
	}
	return nil
}
