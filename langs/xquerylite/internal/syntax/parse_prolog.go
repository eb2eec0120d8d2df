package syntax

// module parses
//
//	Module ::= VersionDecl? (Setter ";")* (Declaration ";")* Expr
func (p *parser) module() *Module {
	m := &Module{}
	p.version()
	if p.at("module", "namespace") {
		panic(Unsupported(p.pos(), "XQST0016", "library modules"))
	}
	seen := map[string]bool{}
	for p.setter(m, seen) {
		p.expect(";")
	}
	for p.declaration(m) {
		p.expect(";")
	}
	if at := p.pos(); p.setter(&Module{}, map[string]bool{}) {
		panic(Errorf(at, "XPST0003", "this declaration must come before those of variables and functions"))
	}
	m.Body = p.expr()
	if p.tok.kind != endToken {
		p.fail("an operator or the end of the query")
	}
	return m
}

// version parses
//
//	VersionDecl ::= "xquery" ("encoding" String | "version" String ("encoding" String)?) ";"
func (p *parser) version() {
	if !p.at("xquery", "version") && !p.at("xquery", "encoding") {
		return
	}
	at := Pos(p.next().start)
	version, encoding := "3.1", "UTF-8"
	if p.accept("version") {
		version = p.stringLiteral()
	}
	if p.accept("encoding") {
		encoding = p.stringLiteral()
	}
	p.expect(";")
	if version != "1.0" && version != "3.0" && version != "3.1" {
		panic(Errorf(at, "XQST0031", "unsupported: XQuery version %q; use 1.0, 3.0 or 3.1", version))
	}
	if !isEncodingName(encoding) {
		panic(Errorf(at, "XQST0087", "%q is not the name of an encoding", encoding))
	}
}

func isEncodingName(s string) bool {
	for _, r := range s {
		if r > 'z' {
			return false
		}
	}
	return IsNCName(s) && s[0] != '_'
}

// setter parses one declaration of the prolog's first part, if one comes next.
func (p *parser) setter(m *Module, seen map[string]bool) bool {
	at := p.pos()
	once := func(what, code string) {
		if seen[what] {
			panic(Errorf(at, code, "%s is declared twice", what))
		}
		seen[what] = true
	}
	p.refuseSetters()
	switch {
	case p.accept("declare", "namespace"):
		prefix := p.ncName().Local
		p.expect("=")
		m.Namespaces = append(m.Namespaces, Namespace{at, prefix, CollapseSpace(p.stringLiteral())})
		once("the prefix "+prefix, "XQST0033")
	case p.accept("declare", "default", "element"):
		p.expect("namespace")
		m.Namespaces = append(m.Namespaces, Namespace{at, "", CollapseSpace(p.stringLiteral())})
		once("the default element namespace", "XQST0066")
	case p.accept("declare", "default", "function"):
		p.expect("namespace")
		m.DefaultFunctionNamespace = new(CollapseSpace(p.stringLiteral()))
		once("the default function namespace", "XQST0066")
	case p.accept("declare", "default", "order"):
		p.expect("empty")
		p.emptyGreatest = p.either("greatest", "least")
		once("the default order", "XQST0069")
	case p.accept("declare", "boundary-space"):
		p.preserveSpace = p.either("preserve", "strip")
		once("boundary-space", "XQST0068")
	case p.accept("declare", "ordering"):
		p.either("ordered", "unordered")
		once("the ordering mode", "XQST0065")
	default:
		return false
	}
	return true
}

func (p *parser) refuseSetters() {
	switch {
	case p.at("import", "schema"):
		panic(Unsupported(p.pos(), "XQST0009", "schema import"))
	case p.at("import", "module"):
		panic(Unsupported(p.pos(), "XQST0016", "module import"))
	case p.at("declare", "default", "collation"):
		panic(Unsupported(p.pos(), "XQST0038", "collations"))
	case p.at("declare", "default", "decimal-format"):
		p.unsupported("declare decimal-format")
	}
	for _, word := range [...]string{"base-uri", "construction", "copy-namespaces", "decimal-format"} {
		if p.at("declare", word) {
			p.unsupported("declare " + word)
		}
	}
}

// declaration parses one declaration of the prolog's second part, if one comes next.
func (p *parser) declaration(m *Module) bool {
	switch {
	case p.accept("declare", "variable"):
		m.Globals = append(m.Globals, p.global())
	case p.accept("declare", "function"):
		m.Functions = append(m.Functions, p.function())
	case p.at("declare", "%"):
		p.unsupported("annotations")
	case p.at("declare", "context"):
		p.unsupported("declare context item")
	case p.at("declare", "option"):
		p.unsupported("declare option")
	case p.at("declare", "updating"), p.at("declare", "revalidation"):
		p.unsupported("updates")
	default:
		return false
	}
	return true
}

// global parses
//
//	VarDecl ::= TypedVariable (":=" ExprSingle | "external" (":=" ExprSingle)?)
func (p *parser) global() *Global {
	g := &Global{Var: p.typedVariable()}
	g.Var.Global = true
	g.External = p.accept("external")
	if !g.External || p.at(":=") {
		p.expect(":=")
		g.Value = p.single()
	}
	return g
}

// function parses
//
//	FunctionDecl ::= Name "(" (TypedVariable ("," TypedVariable)*)? ")" ("as" SequenceType)? Enclosed
func (p *parser) function() *Function {
	if isReservedFunctionName(p.tok.text) {
		p.fail("a function name that is not a reserved word")
	}
	f := &Function{Name: p.name()}
	p.expect("(")
	for more := !p.at(")"); more; more = p.accept(",") {
		f.Params = append(f.Params, p.typedVariable())
	}
	p.expect(")")
	if p.accept("as") {
		f.Result = p.sequenceType()
	}
	if p.at("external") {
		panic(Unsupported(p.pos(), "XPST0017", "external functions"))
	}
	f.Body = p.enclosed()
	return f
}

func (p *parser) variable() *Variable {
	at := p.pos()
	p.expect("$")
	v := &Variable{Name: p.name()}
	v.Name.At = at
	return v
}

// typedVariable parses
//
//	TypedVariable ::= "$" Name ("as" SequenceType)?
func (p *parser) typedVariable() *Variable {
	v := p.variable()
	if p.accept("as") {
		v.Type = p.sequenceType()
	}
	return v
}
