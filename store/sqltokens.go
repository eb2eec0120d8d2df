package store

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// A sqlToken is a word, a literal, a quoted name or an operator of a statement.
type sqlToken struct {
	text string // in upper case, unless it is in double quotes
	at   int
	end  int
}

var sqlLexeme = sync.OnceValue(func() *regexp.Regexp {
	const quoted = `(?:'[^']*')+|(?:"[^"]*")+|(?:` + "`[^`]*`" + `)+|\[[^]]*]`
	return regexp.MustCompile(`(?s)--[^\n]*|/\*.*?(?:\*/|$)|` + quoted + `|\.?\d[\w.]*|[\w$[:^ascii:]]+|[<>=!]=|<>|<<|->>?|>>|\|\||\S`)
})

// tokenize leaves out space and comments.
func tokenize(statement string) (tokens []sqlToken) {
	for _, place := range sqlLexeme().FindAllStringIndex(statement, -1) {
		text := statement[place[0]:place[1]]
		if strings.HasPrefix(text, "--") || strings.HasPrefix(text, "/*") {
			continue
		}
		if text[0] != '"' {
			text = strings.ToUpper(text)
		}
		tokens = append(tokens, sqlToken{text, place[0], place[1]})
	}
	return tokens
}

// countStatements is not a guard: it stops the driver from showing only the last result.
func countStatements(tokens []sqlToken) (count int) {
	for i, token := range tokens {
		if token.text != ";" && (i == 0 || tokens[i-1].text == ";") {
			count++
		}
	}
	return count
}

func (t sqlToken) isDoubleQuoted() bool { return len(t.text) > 1 && t.text[0] == '"' }

func (t sqlToken) unquoted() string { return strings.ReplaceAll(t.text[1:len(t.text)-1], `""`, `"`) }

func (t sqlToken) isLiteral() bool {
	return t.text == "NULL" || t.text != "" && t.text != "." && strings.ContainsRune("'.0123456789", rune(t.text[0]))
}

// is reports whether the token is one of some words, which spaces separate.
func (t sqlToken) is(words string) bool {
	for word := range strings.FieldsSeq(words) {
		if word == t.text {
			return true
		}
	}
	return false
}

// name returns a word as it was written, or what is inside any kind of quotes. For any other token it is "".
func (t sqlToken) name(statement string) string {
	text := statement[t.at:t.end]
	switch first, _ := utf8.DecodeRuneInString(text); {
	case len(text) > 1 && first == '[':
		return text[1 : len(text)-1]
	case len(text) > 1 && strings.ContainsRune("\"'`", first):
		return strings.ReplaceAll(text[1:len(text)-1], text[:1]+text[:1], text[:1])
	case first == '_' || first >= utf8.RuneSelf || unicode.IsLetter(first):
		return text
	}
	return ""
}
