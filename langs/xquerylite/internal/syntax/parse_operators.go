package syntax

// The precedence of binary operators, loosest first.
const (
	notAnOperator = iota
	orLevel
	andLevel
	comparisonLevel
	concatLevel
	rangeLevel
	additiveLevel
	multiplicativeLevel
	unionLevel
	intersectLevel
)

func precedence(operator string) int {
	switch operator {
	case "or":
		return orLevel
	case "and":
		return andLevel
	case "=", "!=", "<", "<=", ">", ">=", "eq", "ne", "lt", "le", "gt", "ge", "is", "<<", ">>":
		return comparisonLevel
	case "||":
		return concatLevel
	case "to":
		return rangeLevel
	case "+", "-":
		return additiveLevel
	case "*", "div", "idiv", "mod":
		return multiplicativeLevel
	case "|", "union":
		return unionLevel
	case "intersect", "except":
		return intersectLevel
	}
	return notAnOperator
}

// binary parses operators of the given level and tighter. Comparisons and ranges do not chain.
func (p *parser) binary(least int) Expr {
	left := p.typeOperators()
	for {
		level := precedence(p.tok.text)
		if level < least {
			return left
		}
		p.link()
		at, op := p.pos(), Op(p.next().text)
		left = binaryExpr(at, op, left, p.binary(level+1))
		if (level == comparisonLevel || level == rangeLevel) && precedence(p.tok.text) == level {
			panic(Errorf(p.pos(), "XPST0003", "%q cannot follow %q without parentheses", p.tok.text, op))
		}
	}
}

func binaryExpr(at Pos, op Op, left, right Expr) Expr {
	switch op {
	case "or", "and":
		return &Logic{at, op, left, right}
	case "=", "!=", "<", "<=", ">", ">=":
		return &GeneralComparison{at, op, left, right}
	case "eq", "ne", "lt", "le", "gt", "ge":
		return &ValueComparison{at, op, left, right}
	case "is", "<<", ">>":
		return &NodeComparison{at, op, left, right}
	case "||":
		return standardCall(at, "concat", left, right)
	case "to":
		return &Range{at, left, right}
	case "|":
		return &SetOperation{at, "union", left, right}
	case "union", "intersect", "except":
		return &SetOperation{at, op, left, right}
	}
	return &Arithmetic{at, op, left, right}
}

func standardCall(at Pos, local string, args ...Expr) *Call {
	return &Call{At: at, Name: Name{At: at, Braced: true, URI: FunctionNamespace, Local: local}, Args: args}
}

// typeOperators parses
//
//	InstanceOf ::= Arrow ("cast" "as" SingleType)? ("castable" "as" SingleType)?
//	               ("treat" "as" SequenceType)? ("instance" "of" SequenceType)?
func (p *parser) typeOperators() Expr {
	e := p.arrow()
	if at := p.pos(); p.accept("cast", "as") {
		e = &Cast{At: at, Operand: e, Type: p.singleType()}
	}
	if at := p.pos(); p.accept("castable", "as") {
		e = &Cast{At: at, Operand: e, Type: p.singleType(), Castable: true}
	}
	if at := p.pos(); p.accept("treat", "as") {
		e = &Treat{at, e, p.sequenceType()}
	}
	if at := p.pos(); p.accept("instance", "of") {
		e = &InstanceOf{at, e, p.sequenceType()}
	}
	return e
}

// arrow parses
//
//	Arrow ::= Unary ("=>" Name Arguments)*
func (p *parser) arrow() Expr {
	e := p.unary()
	for p.accept("=>") {
		p.link()
		if p.at("$") || p.at("(") {
			p.unsupported("function items")
		}
		e = &Call{At: p.pos(), Name: p.name(), Args: append([]Expr{e}, p.arguments()...)}
		if p.atReference() {
			e = p.steps(&Path{At: e.Pos(), From: e})
		}
	}
	return e
}

// unary parses
//
//	Unary ::= ("-" | "+")* Path ("!" Path)*
func (p *parser) unary() Expr {
	at := p.pos()
	switch {
	case p.at("-"), p.at("+"):
		p.link()
		return &Unary{at, p.either("-", "+"), p.unary()}
	case p.at("validate", "{"), p.at("validate", "lax"), p.at("validate", "strict"), p.at("validate", "type"):
		panic(Unsupported(at, "XQST0075", "schema validation"))
	case p.at("(#"):
		p.unsupported("extension expressions")
	}
	e := p.path()
	for p.at("!") {
		p.link()
		e = &Map{Pos(p.next().start), e, p.path()}
	}
	return e
}
