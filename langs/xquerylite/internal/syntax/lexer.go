package syntax

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken      tokenKind = iota
	nameToken               // a, p:a, Q{uri}a; keywords are names too
	wildcardToken           // *:a, p:*, Q{uri}*; a lone * is a symbol
	integerToken
	decimalToken
	doubleToken
	stringToken
	symbolToken
	badToken // an error, raised only if the parser needs this token
)

type token struct {
	kind       tokenKind
	start, end int
	text       string // as written
	value      string // of a string literal, with references expanded
	name       Name
	err        *Error
}

// scan reads the token at or after offset. It keeps no state, because what
// follows "<" or "}" may be XML, which only the parser can know.
func scan(src string, offset int) token {
	start, err := skipIgnorable(src, offset)
	if err != nil {
		return token{kind: badToken, start: start, end: len(src), err: err}
	}
	t := token{start: start, end: start}
	rest := src[start:]
	switch {
	case rest == "":
	case isDigit(rest[0]) || len(rest) > 1 && rest[0] == '.' && isDigit(rest[1]):
		t.scanNumber(src)
	case rest[0] == '"' || rest[0] == '\'':
		t.scanString(src)
	case strings.HasPrefix(rest, "Q{"):
		t.scanBracedName(src)
	case ncNameLength(rest) > 0:
		t.scanName(src)
	case strings.HasPrefix(rest, "*:") && ncNameLength(rest[2:]) > 0:
		t.kind, t.end = wildcardToken, start+2+ncNameLength(rest[2:])
		t.name = Name{Prefix: "*", Local: src[start+2 : t.end]}
	default:
		t.kind, t.end = symbolToken, start+symbolLength(rest)
	}
	if t.err != nil {
		t.kind = badToken
	}
	t.text, t.name.At = src[start:t.end], Pos(start)
	return t
}

// skipIgnorable passes whitespace and comments, which nest.
func skipIgnorable(src string, i int) (int, *Error) {
	depth, opened := 0, 0
	for i < len(src) {
		switch {
		case strings.HasPrefix(src[i:], "(:"):
			if depth == 0 {
				opened = i
			}
			depth, i = depth+1, i+2
		case depth > 0 && strings.HasPrefix(src[i:], ":)"):
			depth, i = depth-1, i+2
		case depth > 0 || isSpace(src[i]):
			i++
		default:
			return i, nil
		}
	}
	if depth > 0 {
		return opened, Errorf(Pos(opened), "XPST0003", `this comment is never closed with ":)"`)
	}
	return i, nil
}

func symbolLength(s string) int {
	if len(s) > 1 {
		switch s[:2] {
		case "!=", "<=", ">=", "<<", ">>", "=>", ":=", "::", "..", "//", "||", "(#", "``":
			return 2
		}
	}
	_, size := utf8.DecodeRuneInString(s)
	return size
}

func (t *token) scanNumber(src string) {
	digits := func() bool {
		from := t.end
		for t.end < len(src) && isDigit(src[t.end]) {
			t.end++
		}
		return t.end > from
	}
	accept := func(set string) bool {
		found := t.end < len(src) && strings.IndexByte(set, src[t.end]) >= 0
		if found {
			t.end++
		}
		return found
	}
	t.kind = integerToken
	digits()
	if accept(".") {
		t.kind = decimalToken
		digits()
	}
	if accept("eE") {
		t.kind = doubleToken
		accept("+-")
		if !digits() {
			t.err = Errorf(Pos(t.start), "XPST0003", "this number's exponent has no digits")
			return
		}
	}
	if ncNameLength(src[t.end:]) > 0 || accept(".") {
		t.err = Errorf(Pos(t.start), "XPST0003", "a number must be set apart from the name or dot that follows it")
	}
}

func (t *token) scanString(src string) {
	quote := src[t.start]
	var value strings.Builder
	t.kind = stringToken
	for t.end++; t.end < len(src); {
		switch c := src[t.end]; {
		case c == '&':
			var r rune
			if r, t.end, t.err = scanReference(src, t.end); t.err != nil {
				return
			}
			value.WriteRune(r)
		case c != quote:
			value.WriteByte(c)
			t.end++
		case t.end+1 < len(src) && src[t.end+1] == quote:
			value.WriteByte(c)
			t.end += 2
		default:
			t.end++
			t.value = value.String()
			return
		}
	}
	t.err = Errorf(Pos(t.start), "XPST0003", "this string is never closed")
}

// scanReference reads the entity or character reference whose "&" is at start.
func scanReference(src string, start int) (r rune, end int, err *Error) {
	body, _, closed := strings.Cut(src[start+1:], ";")
	if !closed {
		body = ""
	}
	end = start + len(body) + 2
	switch body {
	case "lt":
		return '<', end, nil
	case "gt":
		return '>', end, nil
	case "amp":
		return '&', end, nil
	case "quot":
		return '"', end, nil
	case "apos":
		return '\'', end, nil
	}
	digits, numeric := strings.CutPrefix(body, "#")
	base, allowed := 10, "0123456789"
	if hex, ok := strings.CutPrefix(digits, "x"); ok {
		digits, base, allowed = hex, 16, "0123456789abcdefABCDEF"
	}
	if !numeric || digits == "" || strings.Trim(digits, allowed) != "" {
		return 0, start, Errorf(Pos(start), "XPST0003", `"&" starts a reference such as &lt; or &#38;: write &amp; for the character itself`)
	}
	code, overflow := strconv.ParseInt(digits, base, 32)
	if overflow != nil || !isXMLChar(rune(code)) {
		return 0, start, Errorf(Pos(start), "XQST0090", "&%s; is not an XML character", body)
	}
	return rune(code), end, nil
}

func (t *token) scanName(src string) {
	t.kind = nameToken
	t.name, t.end = scanQName(src, t.start)
	if t.name.Prefix == "" && strings.HasPrefix(src[t.end:], ":*") {
		t.kind, t.name, t.end = wildcardToken, Name{Prefix: t.name.Local, Local: "*"}, t.end+2
	}
}

// scanQName reads a name with an optional prefix. Local is empty if there is none at start.
func scanQName(src string, start int) (Name, int) {
	end := start + ncNameLength(src[start:])
	name := Name{At: Pos(start), Local: src[start:end]}
	if end > start && strings.HasPrefix(src[end:], ":") {
		if n := ncNameLength(src[end+1:]); n > 0 {
			name.Prefix, name.Local = name.Local, src[end+1:end+1+n]
			end += 1 + n
		}
	}
	return name, end
}

func (t *token) scanBracedName(src string) {
	var uri strings.Builder
	for t.end += 2; t.end < len(src) && src[t.end] != '}' && src[t.end] != '{'; {
		r, size := utf8.DecodeRuneInString(src[t.end:])
		if r != '&' {
			t.end += size
		} else if r, t.end, t.err = scanReference(src, t.end); t.err != nil {
			return
		}
		uri.WriteRune(r)
	}
	rest, closed := strings.CutPrefix(src[t.end:], "}")
	length := ncNameLength(rest)
	t.kind = nameToken
	if strings.HasPrefix(rest, "*") {
		t.kind, length = wildcardToken, 1
	}
	if !closed || length == 0 {
		t.err = Errorf(Pos(t.start), "XPST0003", "want a name of the form Q{uri}local")
		return
	}
	t.name = Name{Braced: true, URI: CollapseSpace(uri.String()), Local: rest[:length]}
	t.end += 1 + length
}

// CollapseSpace trims XML whitespace and shrinks each inner run of it to one space.
func CollapseSpace(s string) string {
	return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return r < utf8.RuneSelf && isSpace(byte(r)) }), " ")
}

// IsNCName reports whether s is an XML name without a colon.
func IsNCName(s string) bool { return s != "" && ncNameLength(s) == len(s) }

// ParseName reads the whole of s as a lexical QName or as Q{uri}local.
func ParseName(s string) (Name, bool) {
	if rest, ok := strings.CutPrefix(s, "Q{"); ok {
		uri, local, _ := strings.Cut(rest, "}")
		return Name{Braced: true, URI: CollapseSpace(uri), Local: local}, IsNCName(local) && !strings.Contains(uri, "{")
	}
	name, end := scanQName(s, 0)
	return name, name.Local != "" && end == len(s)
}

func ncNameLength(s string) int {
	for i, r := range s {
		if !isNameStart(r) && (i == 0 || !isNameRest(r)) {
			return i
		}
	}
	return len(s)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }
