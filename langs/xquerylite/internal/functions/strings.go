package functions

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"

	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addStrings() {
	l.own("string(item?=.) string")
	l.scalar("concat(atomic?, atomic?...) string", concat)
	l.reduce("string-join(atomic*, [string]) string", stringJoin)
	l.own("substring(string?, double, [double]) string")
	l.own("string-length(string?=string(.)) integer")
	l.text("normalize-space(string?=string(.)) string", normalizeSpace)
	l.scalar("normalize-unicode(string?, [string]) string", normalizeUnicode)
	l.text("upper-case(string?) string", changeCase(strings.ToUpper, cases.Upper, isASCII))
	l.text("lower-case(string?) string", changeCase(strings.ToLower, cases.Lower, hasPlainLowerCase))
	l.text("translate(string?, string, string) string", translate)
	l.scalar("contains(string?, string?, [collation]) boolean", testText(strings.Contains))
	l.scalar("starts-with(string?, string?, [collation]) boolean", testText(strings.HasPrefix))
	l.scalar("ends-with(string?, string?, [collation]) boolean", testText(strings.HasSuffix))
	l.text("substring-before(string?, string?, [collation]) string", substringBefore)
	l.text("substring-after(string?, string?, [collation]) string", substringAfter)
	l.scalar("compare(string?, string?, [collation]) integer?", compare)
	l.scalar("codepoint-equal(string?, string?) boolean?", codepointEqual)
	l.reduce("contains-token(string*, string, [collation]) boolean", containsToken)
	l.reduce("codepoints-to-string(integer*) string", codepointsToString)
	l.stream("string-to-codepoints(string?) integer*", withSingles(stringToCodepoints))
	l.scalar("default-collation() string", constant(xdm.String(CodepointCollation)))
}

func normalizeSpace(_ Context, s, _, _ string) (string, error) { return xdm.NormalizeSpace(s), nil }

func testText(f func(a, b string) bool) scalarBody {
	return func(_ Context, args []xdm.Item) (xdm.Atomic, error) {
		return xdm.Boolean(f(args[0].String(), args[1].String())), nil
	}
}

func concat(c Context, args []xdm.Item) (xdm.Atomic, error) {
	parts, size := make([]string, 0, 8), 0
	for _, arg := range args {
		part := arg.String()
		parts, size = append(parts, part), size+len(part)
	}
	if err := checkRoom(c, size); err != nil {
		return nil, err
	}
	return xdm.String(strings.Join(parts, "")), nil
}

func stringJoin(c Context, args []xdm.Seq) (xdm.Atomic, error) {
	rest, err := singles(args[1:])
	if err != nil {
		return nil, err
	}
	memory := reservation{context: c}
	defer memory.release()
	var joined strings.Builder
	before, separator := "", optional(rest, 0).String()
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
func Span(start, length xdm.Atomic) (first, end float64) {
	first, end = roundHalfUp(xdm.ToFloat64(start)), math.Inf(1)
	if length != nil {
		end = first + roundHalfUp(xdm.ToFloat64(length))
	}
	if first = max(first, 1); first < end {
		return first, end
	}
	return 1, 1
}

// Substring is fn:substring. The length may be nil.
func Substring(s string, start, length xdm.Atomic) string {
	first, end := Span(start, length)
	s = s[offsetOf(s, first-1):]
	return s[:offsetOf(s, end-first)]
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

// Length returns the number of characters in valid UTF-8. It counts the bytes that continue one, eight at a time.
func Length(s string) int {
	length := len(s)
	for ; len(s) >= 8; s = s[8:] {
		word := binary.LittleEndian.Uint64([]byte(s[:8]))
		length -= bits.OnesCount64(word &^ (word << 1) & 0x8080808080808080)
	}
	for i := range len(s) {
		if !utf8.RuneStart(s[i]) {
			length--
		}
	}
	return length
}

func normalizeUnicode(c Context, args []xdm.Item) (xdm.Atomic, error) {
	name, s := "NFC", args[0].String()
	if len(args) > 1 {
		name = strings.ToUpper(xdm.TrimSpace(args[1].String()))
	}
	if name == "" || args[0].IsEmpty() {
		return xdm.String(s), nil
	}
	form, ok := map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}[name]
	if !ok {
		return nil, xdm.Errorf("FOCH0003", "unsupported normal form %s: use NFC, NFD, NFKC or NFKD", xdm.Quote(name))
	}
	if len(s) <= longText {
		return xdm.String(form.String(s)), nil
	}
	return boxText(readText(c, form.Reader(strings.NewReader(s))))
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
func changeCase(plain func(string) string, full func(language.Tag, ...cases.Option) cases.Caser, isPlain func(string) bool) textBody {
	return func(c Context, s, _, _ string) (string, error) {
		switch {
		case isPlain(s):
			return mapPieces(c, s, plain)
		case len(s) <= longText:
			return full(language.Und).String(s), nil
		default:
			return readText(c, transform.NewReader(strings.NewReader(s), full(language.Und)))
		}
	}
}

func translate(c Context, s, from, replacements string) (string, error) {
	if len(s) <= longText && len(from) < 128 && isASCII(from) && isASCII(replacements) {
		return translateBytes(s, from, replacements), nil
	}
	to := []rune(replacements)
	positionOf, err := positionsIn(c, from)
	if err != nil {
		return "", err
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
	return mapPieces(c, s, func(piece string) string { return strings.Map(replacement, piece) })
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

// translateBytes is translate from ASCII to ASCII, which leaves the bytes of all other characters alone.
func translateBytes(s, from, to string) string {
	var chosen [4]uint64
	for _, c := range []byte(from) {
		chosen[c/64] |= 1 << (c % 64)
	}
	var out strings.Builder
	copied := 0
	for i, c := range []byte(s) {
		if chosen[c/64]>>(c%64)&1 == 0 {
			continue
		}
		out.Grow(len(s) - copied)
		out.WriteString(s[copied:i])
		if at := strings.IndexByte(from, c); at < len(to) {
			out.WriteByte(to[at])
		}
		copied = i + 1
	}
	if copied == 0 {
		return s
	}
	out.WriteString(s[copied:])
	return out.String()
}

func substringBefore(_ Context, s, part, _ string) (string, error) {
	return s[:max(0, strings.Index(s, part))], nil
}

func substringAfter(_ Context, s, part, _ string) (string, error) {
	_, after, _ := strings.Cut(s, part)
	return after, nil
}

func compare(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	if args[0].IsEmpty() || args[1].IsEmpty() {
		return nil, nil
	}
	return xdm.Integer(strings.Compare(args[0].String(), args[1].String())), nil
}

func codepointEqual(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	if args[0].IsEmpty() || args[1].IsEmpty() {
		return nil, nil
	}
	return xdm.Boolean(args[0].String() == args[1].String()), nil
}

func containsToken(_ Context, args []xdm.Seq) (xdm.Atomic, error) {
	arg, err := args[1].First()
	if err != nil {
		return nil, err
	}
	wanted, found := xdm.TrimSpace(arg.String()), false
	err = args[0].While(func(item xdm.Item) (bool, error) {
		for token := range strings.FieldsFuncSeq(item.String(), xdm.IsSpace) {
			found = found || token == wanted
		}
		return !found, nil
	})
	return xdm.Boolean(found), err
}

func codepointsToString(c Context, args []xdm.Seq) (xdm.Atomic, error) {
	memory := reservation{context: c}
	defer memory.release()
	var s strings.Builder
	err := args[0](func(item xdm.Item) error {
		code := int64(item.Atom.(xdm.Integer))
		if !xdm.IsChar(code) {
			return xdm.Errorf("FOCH0001", "%d is not the code point of an XML character", code)
		}
		size, _ := s.WriteRune(rune(code))
		return memory.grow(size)
	})
	return xdm.String(s.String()), err
}

func stringToCodepoints(_ Context, args []xdm.Item, yield xdm.Yield) error {
	for _, r := range args[0].String() {
		if err := yield(xdm.Item{Atom: xdm.Integer(r)}); err != nil {
			return err
		}
	}
	return nil
}
