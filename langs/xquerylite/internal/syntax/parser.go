package syntax

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Limits on a query's shape. They bound the stack of every later stage.
const (
	// MaxNesting is how deep expressions and direct elements may nest.
	MaxNesting = 500
	// MaxChain bounds operators, steps, predicates and clauses chained one after
	// another, counted together with those of the enclosing expressions.
	MaxChain = 5000
)

// Normalize converts line ends as XQuery requires. Parse takes its result, and positions refer to it.
func Normalize(text string) string {
	text = strings.TrimPrefix(text, "\uFEFF")
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

// Parse parses a normalized query. Its error is an *Error.
func Parse(src string) (module *Module, err error) {
	defer Catch(&err)
	checkCharacters(src)
	p := &parser{src: src}
	p.resume(0)
	return p.module(), nil
}

func checkCharacters(src string) {
	for i, r := range src {
		if r == utf8.RuneError && !strings.HasPrefix(src[i:], "\uFFFD") {
			panic(Errorf(Pos(i), "XPST0003", "the query is not valid UTF-8"))
		}
		if !isXMLChar(r) {
			panic(Errorf(Pos(i), "XPST0003", "the character U+%04X is not allowed in a query", r))
		}
	}
}

// A parser descends recursively and panics with an *Error.
type parser struct {
	src            string
	tok            token
	previous       token
	nesting, chain int
	preserveSpace  bool // declare boundary-space preserve
	emptyGreatest  bool // declare default order empty greatest
}

func (p *parser) pos() Pos { return Pos(p.tok.start) }

// resume goes on reading tokens at offset.
func (p *parser) resume(offset int) { p.previous, p.tok = p.tok, scan(p.src, offset) }

func (p *parser) next() token {
	p.resume(p.tok.end)
	return p.previous
}

func (p *parser) peek() token { return scan(p.src, p.tok.end) }

func (t token) is(text string) bool {
	return t.text == text && (t.kind == nameToken || t.kind == symbolToken)
}

// at reports whether the coming tokens are these keywords or symbols.
func (p *parser) at(first string, rest ...string) bool {
	if !p.tok.is(first) {
		return false
	}
	t := p.tok
	for _, text := range rest {
		if t = scan(p.src, t.end); !t.is(text) {
			return false
		}
	}
	return true
}

// accept consumes the given tokens if they all come next.
func (p *parser) accept(first string, rest ...string) bool {
	if !p.at(first, rest...) {
		return false
	}
	for range 1 + len(rest) {
		p.next()
	}
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.fail(fmt.Sprintf("%q", text), text)
	}
}

// either consumes one of two keywords and reports whether it was the first.
func (p *parser) either(first, second string) bool {
	if !p.at(first) && !p.at(second) {
		p.fail(fmt.Sprintf("%q or %q", first, second), first, second)
	}
	return p.next().text == first
}

func (p *parser) name() Name {
	if p.tok.kind != nameToken {
		p.fail("a name")
	}
	return p.next().name
}

func (p *parser) ncName() Name {
	if !IsNCName(p.tok.text) {
		p.fail("a name without a prefix")
	}
	return p.name()
}

func (p *parser) stringLiteral() string {
	if p.tok.kind != stringToken {
		p.fail("a string in quotes")
	}
	return p.next().value
}

// fail reports the current token. Keywords are those that could have come instead.
func (p *parser) fail(want string, keywords ...string) {
	if p.tok.kind == badToken {
		panic(p.tok.err)
	}
	got := "the end of the query"
	if p.tok.kind != endToken {
		got = fmt.Sprintf("%.40q", p.tok.text)
	}
	at, hint := p.hint(keywords)
	panic(Errorf(at, "XPST0003", "got %s, want %s%s", got, want, hint))
}

func (p *parser) unsupported(feature string) { panic(Unsupported(p.pos(), "XPST0003", feature)) }

// enter counts one level of nesting. The caller passes the result to leave.
func (p *parser) enter(at Pos) (chain int) {
	if p.nesting++; p.nesting > MaxNesting {
		panic(Errorf(at, "XPDY0130", "the query nests deeper than the limit of %d levels", MaxNesting))
	}
	return p.chain
}

func (p *parser) leave(chain int) { p.nesting, p.chain = p.nesting-1, chain }

// link counts one more operator, step, predicate or clause in a row.
func (p *parser) link() {
	if p.chain++; p.chain > MaxChain {
		panic(Errorf(p.pos(), "XPDY0130", "the query chains more operators, steps or clauses than the limit of %d", MaxChain))
	}
}
