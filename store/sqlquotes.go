package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// SQLite takes a name in double quotes that no column has for a text, so a misspelt
// one gives an answer. That is allowed here only for the value in a comparison. A
// name in backticks is never a text, so SQLite itself is asked which are names, by
// compiling the statement with backticks in their place. It then runs as it was written.

// A quotedWord is a token in double quotes.
type quotedWord struct {
	sqlToken
	mayBeText bool
	// against is the word that it is compared with, if that is in double quotes too.
	against *quotedWord
}

// checkQuotes refuses a misspelt name, and warns of the first text in double quotes.
func (g *sqlGuard) checkQuotes(ctx context.Context, statement string, tokens []sqlToken) error {
	words := quotedWords(tokens)
	compile := func(names ...*quotedWord) error {
		return g.compile(ctx, withBackticks(statement, names), tokens)
	}
	if len(words) == 0 || compile(words...) == nil || compile() != nil {
		return nil // Any fault that the statement has of its own is reported when it runs.
	}
	if err := compile(slices.DeleteFunc(slices.Clone(words), func(w *quotedWord) bool { return w.mayBeText })...); err != nil {
		return g.misspelt(err)
	}
	var text *quotedWord
	for _, w := range words {
		if !w.mayBeText || text != nil && w.against == nil {
			continue
		}
		if err := compile(w); err != nil && w.against != nil && compile(w.against) != nil {
			return g.misspelt(err)
		} else if err != nil && text == nil {
			text = w
		}
	}
	if text != nil && g.Warn != nil {
		g.Warn(fmt.Sprintf("warning: no column is named %s, so it is taken as text; SQL writes text as '%s'", text.text, strings.ReplaceAll(text.unquoted(), "'", "''")))
	}
	return nil
}

// compile has SQLite compile a statement, and not run it.
func (g *sqlGuard) compile(ctx context.Context, text string, tokens []sqlToken) error {
	if tokens[0].text != "EXPLAIN" {
		text = "EXPLAIN " + text
	}
	rows, err := g.c.conn.QueryContext(ctx, text, g.arguments()...)
	if err != nil {
		return err
	}
	return rows.Close()
}

func (g *sqlGuard) misspelt(err error) error {
	return fmt.Errorf("%w\nDouble quotes are for names; text goes in single quotes", g.explain(err))
}

func withBackticks(statement string, words []*quotedWord) string {
	var out strings.Builder
	done := 0
	for _, w := range words {
		out.WriteString(statement[done:w.at] + "`" + strings.ReplaceAll(w.unquoted(), "`", "``") + "`")
		done = w.end
	}
	return out.String() + statement[done:]
}

const (
	comparisons = "= == != <> < <= > >= IS LIKE GLOB"
	// tighter are the operators that take their operands before a comparison does.
	tighter = "+ - * / % || -> ->> & | << >> ~ ."
)

// An operand is a place among a statement's tokens. Those outside it are empty.
type operand struct {
	tokens []sqlToken
	at     int
}

func (o operand) near(offset int) sqlToken {
	if i := o.at + offset; i >= 0 && i < len(o.tokens) {
		return o.tokens[i]
	}
	return sqlToken{}
}

// isAlone reports whether the token is a whole operand, and no part of a sum or the like.
func (o operand) isAlone() bool { return !o.near(-1).is(tighter) && !o.near(1).is(tighter+" (") }

// before returns the last token of what stands to the left of the operator at an offset.
func (o operand) before(offset int) operand {
	if o.near(offset-1).text == "NOT" {
		offset--
	}
	return operand{o.tokens, o.at + offset - 1}
}

// comparedWith returns the nearest token of what a value is compared with, if it is.
func (o operand) comparedWith(inner bracket) *operand {
	switch before, after := o.near(-1), o.near(1); {
	case before.is(comparisons + " BETWEEN"):
		return new(o.before(-1))
	case before.text == "NOT" && o.near(-2).text == "IS":
		return new(o.before(-2))
	case before.is("( ,") && after.is(", )"):
		return inner.list
	case before.text == "AND" && inner.between != nil:
		return inner.between
	case before.text == "WHEN" && after.text == "THEN":
		return inner.choice
	case after.is(comparisons) && o.near(2).text == "NOT":
		return &operand{o.tokens, o.at + 3}
	case after.is(comparisons):
		return &operand{o.tokens, o.at + 2}
	}
	return nil
}

// A bracket is what is known inside a pair of parentheses, or a CASE.
type bracket struct {
	// list is what an IN compares with, choice what a CASE does, and between what a BETWEEN does until its AND has passed.
	list, choice, between *operand
}

func quotedWords(tokens []sqlToken) (words []*quotedWord) {
	open, byToken := []bracket{{}}, map[int]*quotedWord{}
	for i, token := range tokens {
		if token.isDoubleQuoted() {
			byToken[i] = &quotedWord{sqlToken: token}
			words = append(words, byToken[i])
		}
	}
	for i, token := range tokens {
		here, inner := operand{tokens, i}, &open[len(open)-1]
		if w := byToken[i]; w != nil && here.isAlone() {
			// Two constants are never compared on purpose.
			if other := here.comparedWith(*inner); other != nil && !other.isConstant() {
				if w.mayBeText = true; other.isAlone() {
					w.against = byToken[other.at]
				}
			}
		}
		if here.near(-1).text == "AND" {
			inner.between = nil
		}
		switch {
		case token.text == "BETWEEN":
			inner.between = new(here.before(0))
		case token.text == "(" && here.near(-1).text == "IN" && !here.near(1).is("SELECT WITH"):
			open = append(open, bracket{list: new(here.before(-1))})
		case token.text == "CASE" && here.near(1).text != "WHEN":
			open = append(open, bracket{choice: &operand{tokens, i + 1}})
		case token.is("( CASE"):
			open = append(open, bracket{})
		case token.is(") END") && len(open) > 1:
			open = open[:len(open)-1]
		}
	}
	return words
}

func (o operand) isConstant() bool {
	if o.near(0).is("- +") {
		return o.near(1).isLiteral()
	}
	return o.near(0).isLiteral() && o.isAlone()
}
