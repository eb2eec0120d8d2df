package syntax

import (
	"fmt"
	"slices"
	"strings"

	"xmledge/internal/text/spelling"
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
	if advice := p.advice(wanted); advice != "" {
		return p.pos(), "; " + advice
	}
	switch {
	case p.tok.is("$") && p.previous.kind == nameToken:
		if near := DidYouMean(p.previous.text, strings.Fields(binders)); near != "" {
			return Pos(p.previous.start), near
		}
	case p.tok.kind == nameToken && p.previous.is("declare"):
		return p.pos(), DidYouMean(p.tok.text, []string{"variable", "function", "namespace", "default"})
	case p.tok.kind == nameToken:
		return p.pos(), DidYouMean(p.tok.text, wanted)
	}
	return p.pos(), ""
}

const binders = "for let some every"

// advice recognises the habits of other languages.
func (p *parser) advice(wanted []string) string {
	t, before := p.tok, p.previous
	switch {
	case t.is("=") && slices.Contains(wanted, ":="):
		return `a variable is bound with ":="`
	case t.is("=") && before.is("="):
		return `compare with "=" or "eq"`
	case t.is(">") && before.is("<"):
		return `"not equal" is "!=" or "ne"`
	case t.is("&"):
		return `join conditions with "and"`
	case t.is("!"):
		return "negate with not(...)"
	case t.is("%"):
		return `the remainder is "mod"`
	case t.is("#"):
		return "a comment is written (: like this :)"
	case t.kind == symbolToken && strings.ContainsAny(t.text, "“”‘’„«`"):
		return `a string takes straight quotes: " or '`
	case t.is(";") && slices.Contains(wanted, "return"):
		return "nothing separates clauses"
	case t.is("{") && slices.Contains(wanted, "then"):
		return "write if (A) then B else C"
	case slices.Contains(wanted, "else") && t.kind != nameToken:
		return `"if" always has an "else", which may be "else ()"`
	case t.is("$") && before.kind == nameToken && strings.HasSuffix(before.text, "-"):
		return `a name may end with "-": put a space before a minus sign`
	case t.kind == nameToken:
		return p.adviceOnWord()
	}
	return ""
}

func (p *parser) adviceOnWord() string {
	if slices.Contains(strings.Fields(binders), p.previous.text) {
		return "a variable starts with a dollar sign: $" + p.tok.text
	}
	if first := scan(p.src, 0); strings.EqualFold(first.text, "select") {
		return "this is XQuery: write for $x in //name where ... return $x, or run SQL with `xmledge sql`"
	}
	switch word := strings.ToLower(p.tok.text); word {
	case "asc", "desc":
		return fmt.Sprintf("write %q", word+"ending")
	case "orderby", "groupby":
		return fmt.Sprintf("write %q", word[:len("order")]+" by")
	case "limit":
		return "take the first items with (...)[position() <= N], or with --limit"
	case "contains", "like":
		return `write contains(TEXT, "part"), or search("words") for keywords`
	}
	return ""
}

func isKeyword(word string) bool {
	return slices.Contains(strings.Fields(`for let where return order group by in at ascending descending
		some every satisfies if then else and or declare div mod to eq ne lt le gt ge union intersect except`), word)
}
