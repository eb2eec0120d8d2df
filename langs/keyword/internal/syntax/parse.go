package syntax

import (
	"fmt"
	"slices"
	"strings"
)

const (
	// MaxNesting bounds brackets, negations and fields inside each other.
	MaxNesting = 100
	// MaxWords bounds the words of one query.
	MaxWords = 1000
)

// Parse reads a query. It returns nil if the text holds no word, and an *Error only past a limit.
// isField says whether a name, as written, is that of an element, an alias or (after @) an attribute.
func Parse(text string, isField func(name string) bool) (Expr, error) {
	p := &parser{tokens: balance(lex(text, isField))}
	e := p.or()
	if p.err != nil {
		return nil, p.err
	}
	return e, nil
}

// balance drops the closing brackets that close nothing.
func balance(tokens []token) []token {
	depth := 0
	return slices.DeleteFunc(tokens, func(t token) bool {
		switch {
		case t.kind == openToken:
			depth++
		case t.kind == closeToken && depth == 0:
			return true
		case t.kind == closeToken:
			depth--
		}
		return false
	})
}

type parser struct {
	tokens  []token // ends with an endToken, which is never taken
	fields  []string
	nesting int
	words   int
	err     *Error
}

func (p *parser) peek() kind { return p.tokens[0].kind }

func (p *parser) take() token {
	t := p.tokens[0]
	p.tokens = p.tokens[1:]
	return t
}

// operandFollows reports whether the token after the next one starts an operand.
func (p *parser) operandFollows() bool {
	t := p.tokens[1]
	return t.term != nil || t.kind == fieldToken || t.kind == notToken || t.kind == openToken
}

func (p *parser) fail(offset int, format string, args ...any) {
	if p.err == nil {
		p.err = &Error{Offset: offset, Message: fmt.Sprintf(format, args...)}
	}
	p.tokens = p.tokens[len(p.tokens)-1:]
}

// or = and {("OR" | "|") and}
func (p *parser) or() Expr {
	operands := gather(Or{}, p.and())
	for p.peek() == orToken {
		p.take()
		operands = gather(operands, p.and())
	}
	return simplest(operands)
}

// and = unary {["AND" | "&"] unary}
func (p *parser) and() Expr {
	var operands And
	for {
		switch next := p.peek(); {
		case next == endToken, next == closeToken, next == orToken && len(operands) > 0 && p.operandFollows():
			return simplest(operands)
		case next == andToken && len(operands) > 0 && p.operandFollows():
			p.take()
		default:
			operands = gather(operands, p.unary())
		}
	}
}

// unary = ("NOT" | "-") unary | field ":" unary | "(" or [")"] | term
func (p *parser) unary() Expr {
	if p.nesting++; p.nesting > MaxNesting {
		p.fail(p.tokens[0].offset, "the query is nested past the limit of %d levels", MaxNesting)
		return nil
	}
	defer func() { p.nesting-- }()
	hasOperand := p.operandFollows()
	switch t := p.take(); {
	case t.kind == notToken && hasOperand:
		return negate(p.unary())
	case t.kind == fieldToken && hasOperand:
		p.fields = append(p.fields, strings.ToLower(t.field))
		defer func() { p.fields = p.fields[:len(p.fields)-1] }()
		return p.unary()
	case t.kind == openToken:
		e := p.or()
		if p.peek() == closeToken {
			p.take()
		}
		return e
	case t.term != nil:
		if p.words += len(t.term.Words); p.words > MaxWords {
			p.fail(t.offset, "the query is longer than the limit of %d words", MaxWords)
		}
		t.term.Fields = slices.Clone(p.fields)
		return t.term
	}
	return nil
}

func negate(e Expr) Expr {
	switch e := e.(type) {
	case nil:
		return nil
	case Not:
		return e.Operand
	}
	return Not{e}
}

type list interface {
	Expr
	~[]Expr
}

// gather adds an operand, or the operands of one of the list's own kind.
func gather[L list](operands L, e Expr) L {
	if same, ok := e.(L); ok {
		return append(operands, same...)
	}
	if e == nil {
		return operands
	}
	return append(operands, e)
}

func simplest[L list](operands L) Expr {
	switch len(operands) {
	case 0:
		return nil
	case 1:
		return operands[0]
	}
	return operands
}
