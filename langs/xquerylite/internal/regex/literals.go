package regex

import (
	"regexp/syntax"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Literals are what every input that a pattern matches must hold.
type Literals struct {
	Prefix string   // it begins with this
	Parts  []string // it contains these, perhaps with ASCII letters in another case
	exact  string   // the longest text that it contains as it is
}

// Literals returns what is known of the inputs that match, which may be nothing.
func (re *Regex) Literals() Literals { return re.literals }

func (l *Literals) allow(input string) bool {
	return strings.HasPrefix(input, l.Prefix) && strings.Contains(input, l.exact)
}

func literalsOf(parsed *syntax.Regexp) (l Literals) {
	pieces, part := sequenceOf(parsed), ""
	for i, piece := range pieces {
		if piece.Op == syntax.OpLiteral && piece.Flags&syntax.FoldCase == 0 {
			text := string(piece.Rune)
			if i == 1 && pieces[0].Op == syntax.OpBeginText {
				l.Prefix = text
			}
			if part += text; len(text) > len(l.exact) {
				l.exact = text
			}
		} else if letters := caseless(piece); letters != "" {
			part += letters
		} else if part != "" {
			l.Parts, part = append(l.Parts, part), ""
		}
	}
	if part != "" {
		l.Parts = append(l.Parts, part)
	}
	return l
}

// sequenceOf lists the pieces that a match goes through in turn.
func sequenceOf(re *syntax.Regexp) (pieces []*syntax.Regexp) {
	if re.Op != syntax.OpConcat && re.Op != syntax.OpCapture {
		return []*syntax.Regexp{re}
	}
	for _, sub := range re.Sub {
		pieces = append(pieces, sequenceOf(sub)...)
	}
	return pieces
}

// caseless returns the ASCII text that a piece matches in some case, or "".
func caseless(piece *syntax.Regexp) string {
	lower := func(r rune) rune { return unicode.ToLower(unicode.ToUpper(r)) }
	var text string
	switch piece.Op {
	case syntax.OpLiteral:
		text = strings.Map(lower, string(piece.Rune))
	case syntax.OpCharClass:
		for i, r := range piece.Rune { // pairs of bounds
			if r != piece.Rune[i^1] && max(r, piece.Rune[i^1]) != min(r, piece.Rune[i^1])+1 || lower(r) != lower(piece.Rune[0]) {
				return ""
			}
			text = string(lower(r))
		}
	}
	if utf8.RuneCountInString(text) != len(text) {
		return ""
	}
	return text
}
