package syntax

import (
	"strings"

	"xmledge/internal/xml/tree"
)

// The limits of one query.
const (
	maxSteps     = 1000
	maxNesting   = 100
	maxConjuncts = 200
)

// Values gives the texts that $name stands for, and whether it is bound.
type Values func(name string) ([]string, bool)

type parser struct {
	scanner
	values     Values
	steps      int
	depth      int
	parameters bool
}

// mention is a variable's name at a place in the text.
type mention struct {
	name string
	at   int
}

type conjunct struct {
	from, to mention
	path     *Expr
}

// Parse reads a query. Values may be nil. Its error is a *langs.Error.
func Parse(text string, values Values) (*Query, error) {
	p := &parser{scanner: scanner{text: text}, values: values}
	head, body := p.head(), p.body()
	if p.err != nil {
		return nil, p.err
	}
	query := p.connect(head, body)
	if p.err != nil {
		return nil, p.err
	}
	return query, nil
}

// head = NAME "(" variable {"," variable} ")" ":-"
func (p *parser) head() (head []mention) {
	p.name("the query's name, as in q(x) :- ...")
	p.expect("(", `"(" and the variables to return`)
	for more := true; more; more = p.accept(",") {
		head = append(head, p.variable())
	}
	p.expect(")", `"," or ")"`)
	p.expect(":-", `":-"`)
	return head
}

// body = variable choice variable {"," variable choice variable} ["."]
func (p *parser) body() (body []conjunct) {
	for more := true; more; more = p.accept(",") {
		if len(body) == maxConjuncts {
			p.failAt(p.at, "", "the query is over the limit of %d conjuncts", maxConjuncts)
		}
		body = append(body, conjunct{from: p.variable(), path: p.choice(), to: p.variable()})
	}
	if p.accept("."); p.peek() != end {
		p.want(`"," or the end of the query`)
	}
	return body
}

func (p *parser) variable() mention {
	p.peek()
	m := mention{at: p.at}
	m.name, _ = p.name("a variable")
	return m
}

// choice = sequence {"|" sequence}
func (p *parser) choice() *Expr { return p.list(Choice, "|", p.sequence) }

// sequence = repeat {"." repeat}
func (p *parser) sequence() *Expr { return p.list(Sequence, ".", p.repeat) }

func (p *parser) list(op Op, separator string, part func() *Expr) *Expr {
	parts := []*Expr{part()}
	for p.accept(separator) {
		parts = append(parts, part())
	}
	return joined(op, parts)
}

func joined(op Op, parts []*Expr) *Expr {
	if len(parts) == 1 {
		return parts[0]
	}
	return &Expr{Op: op, Parts: parts}
}

// repeat = primary {"*" | "+" | "?"}
func (p *parser) repeat() *Expr {
	e := p.primary()
	for {
		var op Op
		switch {
		case p.accept("*"):
			op = Star
		case p.accept("+"):
			op = Plus
		case p.accept("?"):
			op = Optional
		default:
			return e
		}
		if e.Op < Star {
			e = &Expr{Op: op, Parts: []*Expr{e}}
		} else if e.Op != op {
			e.Op = Star // Any two different repeats make a star.
		}
	}
}

// primary = "(" [choice] ")" | TEXT | "$" NAME | ["@"] ("_" | [NAME ":"] NAME)
func (p *parser) primary() *Expr {
	switch next := p.peek(); {
	case p.accept("("):
		return p.group()
	case next == '"' || next == '\'':
		return p.single(Step{Kind: tree.Text, Value: p.quoted()})
	case p.accept("$"):
		return p.parameter()
	case p.accept("@"):
		return p.named(tree.Attribute, "an attribute's name or _")
	}
	return p.named(tree.Element, `a step: a name, _, @name, "text" or "("`)
}

func (p *parser) group() *Expr {
	if p.accept(")") {
		p.count()
		return &Expr{Op: Sequence}
	}
	if p.depth++; p.depth > maxNesting {
		p.failAt(p.at, "", "the parentheses are over the limit of %d deep", maxNesting)
	}
	e := p.choice()
	p.depth--
	p.expect(")", `".", "|" or ")"`)
	return e
}

func (p *parser) named(kind tree.Kind, what string) *Expr {
	name, plain := p.name(what)
	step := Step{Kind: kind, Value: name}
	if strings.HasPrefix(p.text[p.at:], ":") {
		p.at++
		step.Prefix = name
		step.Value, _ = p.name("a name after the prefix")
	} else if name == "_" && plain {
		step.Value = ""
	}
	return p.single(step)
}

func (p *parser) parameter() *Expr {
	start, bound := p.at-1, false
	name, _ := p.name("a name after $")
	var texts []string
	if p.values != nil {
		texts, bound = p.values(name)
	}
	if p.parameters = true; !bound || len(texts) == 0 {
		p.failAt(start, "Give it one with --var "+name+"=TEXT.", "$%s has no value", name)
	}
	var parts []*Expr
	for _, text := range texts {
		parts = append(parts, p.single(Step{Kind: tree.Text, Value: text}))
	}
	return joined(Choice, parts)
}

func (p *parser) single(step Step) *Expr {
	p.count()
	return &Expr{Step: step}
}

func (p *parser) count() {
	if p.steps++; p.steps > maxSteps {
		p.failAt(p.at, "", "the query is over the limit of %d steps", maxSteps)
	}
}
