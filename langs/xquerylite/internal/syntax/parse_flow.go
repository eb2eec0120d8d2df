package syntax

// codepointCollation is the default collation, and the only one.
const codepointCollation = FunctionNamespace + "/collation/codepoint"

// expr parses
//
//	Expr ::= ExprSingle ("," ExprSingle)*
func (p *parser) expr() Expr {
	at, first := p.pos(), p.single()
	if !p.at(",") {
		return first
	}
	list := &Sequence{at, []Expr{first}}
	for p.accept(",") {
		list.Items = append(list.Items, p.single())
	}
	return list
}

// optionalExpr parses Expr? up to, and not including, the closing symbol.
func (p *parser) optionalExpr(closing string) Expr {
	if p.at(closing) {
		return &Sequence{At: p.pos()}
	}
	e := p.expr()
	if !p.at(closing) {
		p.expect(closing)
	}
	return e
}

// enclosed parses
//
//	Enclosed ::= "{" Expr? "}"
func (p *parser) enclosed() Expr {
	p.expect("{")
	e := p.optionalExpr("}")
	p.next()
	return e
}

func (p *parser) parenthesized() Expr {
	p.expect("(")
	e := p.expr()
	p.expect(")")
	return e
}

// single parses
//
//	ExprSingle ::= FLWOR | Quantified | Switch | Typeswitch | If | Or
func (p *parser) single() Expr {
	at := p.pos()
	defer p.leave(p.enter(at))
	p.refuseWindows()
	switch {
	case p.at("for", "$"), p.at("let", "$"):
		return p.flwor()
	case p.at("some", "$"), p.at("every", "$"):
		return p.quantified()
	case p.at("if", "("):
		return p.conditional()
	case p.at("switch", "("):
		return p.switchExpr()
	case p.at("typeswitch", "("):
		return p.typeswitch()
	case p.at("try", "{"):
		p.unsupported("try/catch")
	case p.atUpdate():
		p.unsupported("updates")
	}
	return p.binary(orLevel)
}

func (p *parser) refuseWindows() {
	if p.at("for", "tumbling") || p.at("for", "sliding") {
		p.unsupported("window clauses")
	}
}

func (p *parser) atUpdate() bool {
	for _, verb := range [...]string{"insert", "delete", "replace", "rename"} {
		if p.at(verb, "node") || p.at(verb, "nodes") {
			return true
		}
	}
	return p.at("replace", "value", "of") || p.at("copy", "$")
}

// flwor parses
//
//	FLWOR ::= (For | Let) (For | Let | Where | GroupBy | OrderBy | Count)* "return" ExprSingle
func (p *parser) flwor() Expr {
	e := &FLWOR{At: p.pos()}
	for !p.accept("return") {
		e.Clauses = append(e.Clauses, p.clause()...)
	}
	e.Return = p.single()
	return e
}

func (p *parser) clause() []Clause {
	at := p.pos()
	p.link()
	p.refuseWindows()
	switch {
	case p.accept("for"):
		return p.bindings(func() Clause { return p.forBinding(true) })
	case p.accept("let"):
		return p.bindings(func() Clause { return p.letBinding(p.typedVariable()) })
	case p.accept("where"):
		return []Clause{&Where{at, p.single()}}
	case p.accept("count"):
		return []Clause{&Count{at, p.variable()}}
	case p.accept("group"):
		return p.groupBy(at)
	case p.accept("stable"), p.at("order"):
		return []Clause{p.orderBy(at)}
	}
	p.fail(`"return" or another clause`, "return", "where", "for", "let", "order", "group", "count", "descending", "ascending")
	return nil
}

func (p *parser) bindings(binding func() Clause) []Clause {
	clauses := []Clause{binding()}
	for p.accept(",") {
		p.link()
		clauses = append(clauses, binding())
	}
	return clauses
}

// forBinding parses
//
//	ForBinding ::= TypedVariable ("at" "$" Name)? "in" ExprSingle
func (p *parser) forBinding(inFLWOR bool) Clause {
	c := &For{At: p.pos(), Var: p.typedVariable()}
	if inFLWOR && p.at("allowing", "empty") {
		p.unsupported("allowing empty")
	}
	if inFLWOR && p.accept("at") {
		c.Position = p.variable()
	}
	p.expect("in")
	c.In = p.single()
	return c
}

func (p *parser) letBinding(v *Variable) Clause {
	p.expect(":=")
	return &Let{v.Name.At, v, p.single()}
}

// groupBy parses
//
//	GroupBy ::= "group" "by" GroupKey ("," GroupKey)*
//	GroupKey ::= "$" Name (("as" SequenceType)? ":=" ExprSingle)? Collation?
func (p *parser) groupBy(at Pos) []Clause {
	p.expect("by")
	var clauses []Clause
	group := &GroupBy{At: at}
	for more := true; more; more = p.accept(",") {
		p.link()
		v := p.typedVariable()
		if v.Type != nil || p.at(":=") {
			let := p.letBinding(v).(*Let)
			let.Value = standardCall(let.At, "data", let.Value)
			clauses = append(clauses, let)
		}
		p.collation()
		group.Keys = append(group.Keys, Regrouped{From: &VarRef{At: v.Name.At, Name: v.Name}, To: &Variable{Name: v.Name}})
	}
	return append(clauses, group)
}

// orderBy parses
//
//	OrderBy ::= "order" "by" OrderKey ("," OrderKey)*
//	OrderKey ::= ExprSingle ("ascending" | "descending")? ("empty" ("greatest" | "least"))? Collation?
func (p *parser) orderBy(at Pos) Clause {
	p.expect("order")
	p.expect("by")
	c := &OrderBy{At: at}
	for more := true; more; more = p.accept(",") {
		key := OrderKey{Value: p.single(), EmptyGreatest: p.emptyGreatest}
		key.Descending = !p.accept("ascending") && p.accept("descending")
		if p.accept("empty") {
			key.EmptyGreatest = p.either("greatest", "least")
		}
		p.collation()
		c.Keys = append(c.Keys, key)
	}
	return c
}

func (p *parser) collation() {
	if at := p.pos(); p.accept("collation") && p.stringLiteral() != codepointCollation {
		panic(Unsupported(at, "XQST0076", "collations"))
	}
}

// quantified parses
//
//	Quantified ::= ("some" | "every") ForBinding ("," ForBinding)* "satisfies" ExprSingle
func (p *parser) quantified() Expr {
	e := &Quantified{At: p.pos(), Every: p.either("every", "some")}
	e.Clauses = p.bindings(func() Clause { return p.forBinding(false) })
	p.expect("satisfies")
	e.Satisfies = p.single()
	return e
}

// conditional parses
//
//	If ::= "if" "(" Expr ")" "then" ExprSingle "else" ExprSingle
func (p *parser) conditional() Expr {
	e := &If{At: Pos(p.next().start), Condition: p.parenthesized()}
	p.expect("then")
	e.Then = p.single()
	p.expect("else")
	e.Else = p.single()
	return e
}

// switchExpr parses
//
//	Switch ::= "switch" "(" Expr ")" (("case" ExprSingle)+ "return" ExprSingle)+ "default" "return" ExprSingle
func (p *parser) switchExpr() Expr {
	e := &Switch{At: Pos(p.next().start), Operand: p.parenthesized()}
	for len(e.Cases) == 0 || p.at("case") {
		var c SwitchCase
		for len(c.Values) == 0 || p.at("case") {
			p.expect("case")
			c.Values = append(c.Values, p.single())
		}
		c.Return = p.returned()
		e.Cases = append(e.Cases, c)
	}
	p.expect("default")
	e.Default = p.returned()
	return e
}

// typeswitch parses
//
//	Typeswitch ::= "typeswitch" "(" Expr ")" TypeCase+ "default" ("$" Name)? "return" ExprSingle
//	TypeCase ::= "case" ("$" Name "as")? SequenceType ("|" SequenceType)* "return" ExprSingle
func (p *parser) typeswitch() Expr {
	e := &Typeswitch{At: Pos(p.next().start), Operand: p.parenthesized()}
	for len(e.Cases) == 0 || p.at("case") {
		var c TypeCase
		if p.expect("case"); p.at("$") {
			c.Var = p.variable()
			p.expect("as")
		}
		for more := true; more; more = p.accept("|") {
			c.Types = append(c.Types, p.sequenceType())
		}
		c.Return = p.returned()
		e.Cases = append(e.Cases, c)
	}
	var last TypeCase
	if p.expect("default"); p.at("$") {
		last.Var = p.variable()
	}
	last.Return = p.returned()
	e.Cases = append(e.Cases, last)
	return e
}

func (p *parser) returned() Expr {
	p.expect("return")
	return p.single()
}
