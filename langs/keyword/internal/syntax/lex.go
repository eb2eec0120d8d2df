package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"xmledge/internal/text/words"
)

type kind uint8

const (
	termToken kind = iota
	fieldToken
	andToken
	orToken
	notToken
	openToken
	closeToken
	endToken
)

type token struct {
	kind   kind
	offset int
	term   *Term  // of a termToken, and of an operator that is spelled as a word
	field  string // of a fieldToken
}

const (
	quotes = `"“”„`
	// maxFieldName bounds the search for a field's name in a long run of colons.
	maxFieldName = 256
)

type lexer struct {
	text    string
	at      int
	isField func(string) bool
	tokens  []token
}

func lex(text string, isField func(string) bool) []token {
	l := &lexer{text: text, isField: isField}
	for l.at < len(text) {
		l.next()
	}
	return append(l.tokens, token{kind: endToken, offset: len(text)})
}

func (l *lexer) next() {
	r, size := utf8.DecodeRuneInString(l.text[l.at:])
	switch {
	case unicode.IsSpace(r):
		l.at += size
	case r == '(':
		l.emit(token{kind: openToken}, 1)
	case r == ')':
		l.emit(token{kind: closeToken}, 1)
	case r == '&':
		l.emit(token{kind: andToken}, 1)
	case r == '|':
		l.emit(token{kind: orToken}, 1)
	case strings.ContainsRune(quotes, r):
		l.phrase(size)
	case r == '-' && l.negates():
		l.emit(token{kind: notToken}, 1)
	default:
		l.bare()
	}
}

func (l *lexer) emit(t token, size int) {
	t.offset = l.at
	l.at += size
	if t.kind != termToken || len(t.term.Words) > 0 {
		l.tokens = append(l.tokens, t)
	}
}

// negates tells "-word" from the dashes of "--force", "a - b", "->" and "(a)-b".
func (l *lexer) negates() bool {
	before, _ := utf8.DecodeLastRuneInString(l.text[:l.at])
	after, _ := utf8.DecodeRuneInString(l.text[l.at+1:])
	return (l.at == 0 || unicode.IsSpace(before) || strings.ContainsRune("(&|", before)) &&
		(unicode.IsLetter(after) || unicode.IsNumber(after) || strings.ContainsRune("(@"+quotes, after))
}

// phrase = quote text quote ["~" digits]
func (l *lexer) phrase(quoteSize int) {
	from := l.at + quoteSize
	length := strings.IndexAny(l.text[from:], quotes)
	if length < 0 {
		l.at = from
		return
	}
	term := &Term{Words: l.words(from, from+length)}
	_, size := utf8.DecodeRuneInString(l.text[from+length:])
	end := from + length + size
	if rest, ok := strings.CutPrefix(l.text[end:], "~"); ok {
		digits := rest[:len(rest)-len(strings.TrimLeft(rest, "0123456789"))]
		end += 1 + len(digits)
		if digits != "" && len(term.Words) > 1 {
			slop, _ := strconv.ParseInt(digits, 10, 24) // too large a number gives the largest
			term.Near, term.Slop = true, int(slop)
		}
	}
	l.emit(token{kind: termToken, term: term}, end-l.at)
}

// bare = "AND" | "OR" | "NOT" | field ":" | text
func (l *lexer) bare() {
	text := l.text[l.at:]
	if end := strings.IndexFunc(text, endsBare); end >= 0 {
		text = text[:end]
	}
	if name := l.field(text); name != "" {
		l.emit(token{kind: fieldToken, field: name}, len(name)+1)
		return
	}
	t := token{kind: termToken, term: &Term{Words: l.words(l.at, l.at+len(text))}}
	if n := len(l.tokens); n == 0 || l.tokens[n-1].kind != fieldToken {
		switch text {
		case "AND":
			t.kind = andToken
		case "OR":
			t.kind = orToken
		case "NOT":
			t.kind = notToken
		}
	}
	l.emit(t, len(text))
}

func endsBare(r rune) bool {
	return unicode.IsSpace(r) || strings.ContainsRune("()&|"+quotes, r)
}

// field returns the longest known name that text starts with, if something to look for follows its colon.
func (l *lexer) field(text string) string {
	for end := min(len(text), maxFieldName); ; {
		if end = strings.LastIndexByte(text[:end], ':'); end <= 0 {
			return ""
		}
		next, _ := utf8.DecodeRuneInString(l.text[l.at+end+1:])
		rest := text[end+1:]
		follows := rest == "" && strings.ContainsRune("("+quotes, next) ||
			!strings.HasPrefix(rest, "//") && len(words.Split(rest).Tokens) > 0
		if follows && l.isField(text[:end]) {
			return text[:end]
		}
	}
}

// words cuts a stretch of the query into words, and reads the * or ~ after each.
func (l *lexer) words(from, to int) []Word {
	text := l.text[from:to]
	list := words.Split(text)
	var found []Word
	for first := 0; first < len(list.Tokens); {
		last := first
		for last+1 < len(list.Tokens) && list.Tokens[last+1].Joined {
			last++
		}
		start, end := int(list.Tokens[first].From), int(list.Tokens[last].To)
		if len(found) > 0 && from+start < found[len(found)-1].To+len("~1") && found[len(found)-1].Match == Typo {
			first = last + 1 // the 1 of word~1
			continue
		}
		word := Word{Text: string(list.Folded(first, last)), Match: suffix(text[end:]), From: from + start, To: from + end}
		if list.Tokens[first].Dense {
			word.Match = Substring
		}
		found, first = append(found, word), last+1
	}
	return found
}

// suffix reads the operator at the start of rest. In "2*3" and "9~17" there is none.
func suffix(rest string) Match {
	if end := strings.IndexFunc(rest, unicode.IsSpace); end >= 0 {
		rest = rest[:end]
	}
	switch strings.TrimRight(rest, ",.;?!") {
	case "*":
		return Prefix
	case "~", "~1":
		return Typo
	}
	return Exact
}
