package syntax

import "slices"

// path parses
//
//	Path ::= "/" Relative? | "//" Relative | Relative
//	Relative ::= Step (("/" | "//") Step | "=>" NameTest Predicate*)*
func (p *parser) path() Expr {
	at := p.pos()
	if p.at("/") && !startsStep(p.peek()) {
		p.next()
		return &Root{At: at}
	}
	if p.at("/") || p.at("//") {
		return p.steps(&Path{At: at, From: &Root{At: at}})
	}
	first := p.step()
	if _, ok := first.(*Step); ok {
		return p.steps(&Path{at, &ContextItem{At: at, Implicit: true}, []Expr{first}})
	}
	return p.steps(&Path{At: at, From: first})
}

func startsStep(t token) bool {
	if t.kind == symbolToken {
		return slices.Contains([]string{"*", "@", ".", "..", "(", "$", "<", "[", "?", "%", "``"}, t.text)
	}
	return t.kind != endToken
}

func (p *parser) steps(path *Path) Expr {
	for {
		at := p.pos()
		switch {
		case p.accept("/"):
			path.Steps = append(path.Steps, p.step())
		case p.accept("//"):
			path.Steps = append(path.Steps, &Step{At: at, Axis: DescendantOrSelf, Test: kindTest(at, AnyNode)}, p.step())
		case p.atReference():
			p.next()
			path.Steps = append(path.Steps, &Step{at, Referent, p.nameTest(ElementNode), p.predicates()})
		case len(path.Steps) == 0:
			return path.From
		default:
			return path
		}
		p.link()
	}
}

// atReference tells "=>name" from the standard arrow, whose name has parentheses after it.
func (p *parser) atReference() bool {
	if !p.at("=>") {
		return false
	}
	target := p.peek()
	return target.is("*") || target.kind == wildcardToken || target.kind == nameToken && !scan(p.src, target.end).is("(")
}

// step parses
//
//	Step ::= (Axis "::" NodeTest | "@"? NodeTest | "..") Predicate* | Postfix
func (p *parser) step() Expr {
	step := &Step{At: p.pos()}
	switch {
	case p.accept(".."):
		step.Axis, step.Test = Parent, kindTest(step.At, AnyNode)
	case p.accept("@"):
		step.Axis, step.Test = Attribute, p.nodeTest(AttributeNode)
	case p.tok.kind == nameToken && p.peek().is("::"):
		step.Axis = p.axis()
		if step.Axis == Attribute {
			step.Test = p.nodeTest(AttributeNode)
		} else {
			step.Test = p.nodeTest(ElementNode)
		}
	case p.at("*"), p.tok.kind == wildcardToken, p.atKindTest(), p.tok.kind == nameToken && !p.atNamedPrimary():
		if step.Test = p.nodeTest(ElementNode); step.Test.Kind == AttributeNode {
			step.Axis = Attribute
		}
	default:
		return p.postfix()
	}
	step.Predicates = p.predicates()
	return step
}

func (p *parser) axis() Axis {
	if p.at("namespace") {
		p.unsupported("the namespace axis")
	}
	axis := slices.Index(axisNames[:], p.tok.text)
	if axis < 0 {
		p.fail("an axis", axisNames[:]...)
	}
	p.next()
	p.next()
	return Axis(axis)
}

func (p *parser) predicates() []Expr {
	var list []Expr
	for p.accept("[") {
		p.link()
		list = append(list, p.expr())
		p.expect("]")
	}
	return list
}

// postfix parses
//
//	Postfix ::= Primary Predicate*
func (p *parser) postfix() Expr {
	e := p.primary()
	if p.at("[") {
		e = &Filter{p.pos(), e, p.predicates()}
	}
	switch {
	case p.at("("):
		p.unsupported("calls of function items")
	case p.at("?"):
		p.unsupported("lookups in maps and arrays")
	}
	return e
}

// atNamedPrimary reports whether the current name starts a primary expression and not a name test.
func (p *parser) atNamedPrimary() bool {
	next := p.peek()
	if next.is("(") || next.is("#") {
		return true
	}
	switch p.tok.text {
	case "element", "attribute", "processing-instruction", "namespace":
		return next.is("{") || next.kind == nameToken && scan(p.src, next.end).is("{")
	case "document", "text", "comment", "ordered", "unordered", "map", "array":
		return next.is("{")
	}
	return false
}

// primary parses
//
//	Primary ::= Literal | "$" Name | "(" Expr? ")" | "." | Name Arguments | Constructor
func (p *parser) primary() Expr {
	at := p.pos()
	switch p.tok.kind {
	case stringToken:
		return &Literal{at, StringLiteral, p.next().value}
	case integerToken:
		return &Literal{at, IntegerLiteral, p.next().text}
	case decimalToken:
		return &Literal{at, DecimalLiteral, p.next().text}
	case doubleToken:
		return &Literal{at, DoubleLiteral, p.next().text}
	case nameToken:
		return p.namedPrimary()
	}
	switch {
	case p.accept("$"):
		return &VarRef{At: at, Name: p.name()}
	case p.accept("."):
		return &ContextItem{At: at}
	case p.accept("("):
		e := p.optionalExpr(")")
		p.next()
		return e
	case p.at("<"):
		return p.directConstructor()
	case p.at("["):
		p.unsupported("arrays")
	case p.at("?"):
		p.unsupported("lookups in maps and arrays")
	case p.at("%"):
		p.unsupported("inline functions")
	case p.at("``"):
		p.unsupported("string constructors")
	}
	p.fail("an expression")
	return nil
}

func (p *parser) namedPrimary() Expr {
	switch next := p.peek(); {
	case next.is("#"):
		p.unsupported("function items")
	case p.at("function", "("):
		p.unsupported("inline functions")
	case p.at("map", "{"):
		p.unsupported("maps")
	case p.at("array", "{"):
		p.unsupported("arrays")
	case p.at("ordered", "{"), p.at("unordered", "{"):
		p.next()
		return p.enclosed()
	case !next.is("("):
		return p.computedConstructor()
	case isReservedFunctionName(p.tok.text):
		panic(Errorf(p.pos(), "XPST0003", "%q is a reserved word, not a function; an expression that starts with it needs parentheses here", p.tok.text))
	}
	return &Call{At: p.pos(), Name: p.name(), Args: p.arguments()}
}

func isReservedFunctionName(name string) bool {
	switch name {
	case "array", "empty-sequence", "function", "if", "item", "map", "switch", "typeswitch":
		return true
	}
	return isKindTestName(name)
}

// arguments parses
//
//	Arguments ::= "(" (ExprSingle ("," ExprSingle)*)? ")"
func (p *parser) arguments() []Expr {
	var args []Expr
	p.expect("(")
	for more := !p.at(")"); more; more = p.accept(",") {
		if p.at("?", ",") || p.at("?", ")") {
			p.unsupported("partial function application")
		}
		args = append(args, p.single())
	}
	p.expect(")")
	return args
}
