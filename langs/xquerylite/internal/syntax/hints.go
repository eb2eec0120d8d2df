package syntax

import (
	"fmt"
	"slices"
	"strings"

	"xmledge/internal/spelling"
)

// DidYouMean returns an ending for a message that offers the nearest of the known names, or "".
func DidYouMean(word string, known []string) string {
	if near := spelling.Nearest(word, known, 1); len(near) > 0 {
		return "; did you mean " + near[0] + "?"
	}
	return ""
}

// hint guesses at the slip behind a syntax error at the current token. It
// returns the place to show and an ending for the message.
func (p *parser) hint(wanted []string) (Pos, string) {
	for _, t := range [...]token{p.previous, p.tok} {
		if lower := strings.ToLower(t.text); t.kind == nameToken && lower != t.text && isKeyword(lower) {
			return Pos(t.start), fmt.Sprintf("; keywords are lower case: write %q, not %q", lower, t.text)
		}
	}
	switch {
	case p.tok.is("=") && slices.Contains(wanted, ":="):
		return p.pos(), `; a variable is bound with ":="`
	case p.tok.is("=") && p.previous.is("="):
		return p.pos(), `; compare with "=" or "eq"`
	case p.tok.is("&"):
		return p.pos(), `; join conditions with "and"`
	case slices.Contains(wanted, "else") && p.tok.kind != nameToken:
		return p.pos(), `; "if" always has an "else", which may be "else ()"`
	case p.tok.is("$") && p.previous.kind == nameToken:
		return Pos(p.previous.start), DidYouMean(p.previous.text, []string{"for", "let", "some", "every"})
	case p.tok.kind == nameToken && len(wanted) > 0:
		return p.pos(), DidYouMean(p.tok.text, wanted)
	}
	return p.pos(), ""
}

func isKeyword(word string) bool {
	return slices.Contains(strings.Fields(`for let where return order group by in at ascending descending
		some every satisfies if then else and or declare div mod to eq ne lt le gt ge union intersect except`), word)
}
