package resolve

import (
	"errors"
	"slices"
	"strings"

	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// functionPrefixes need no declaration in a function's name. Elsewhere they are the documents' to define.
var functionPrefixes = [...]syntax.Namespace{
	{Prefix: "math", URI: functions.MathNamespace},
	{Prefix: "map", URI: functions.MapNamespace},
	{Prefix: "array", URI: functions.ArrayNamespace},
	{Prefix: "lua", URI: syntax.PluginNamespace},
	{Prefix: "go", URI: syntax.PluginNamespace},
}

func (r *resolver) functionName(name *syntax.Name) {
	_, declared := r.scope.Lookup(name.Prefix)
	for _, ns := range functionPrefixes {
		if ns.Prefix == name.Prefix && !declared && !(r.Strict && ns.URI == syntax.PluginNamespace) {
			name.URI = ns.URI
			return
		}
	}
	defaultURI := syntax.FunctionNamespace
	if declared := r.module.DefaultFunctionNamespace; declared != nil {
		defaultURI = *declared
	}
	r.name(name, defaultURI)
}

func (r *resolver) declareFunctions() {
	reserved := []string{
		syntax.XMLNamespace, syntax.SchemaNamespace, syntax.SchemaInstanceNamespace, syntax.FunctionNamespace,
		functions.MathNamespace, functions.MapNamespace, functions.ArrayNamespace, "http://www.w3.org/2012/xquery",
	}
	for _, f := range r.module.Functions {
		r.functionName(&f.Name)
		id := signature{keyOf(f.Name), len(f.Params)}
		switch {
		case f.Name.URI == "":
			fail(f.Name.At, "XQST0060", "a function must be in a namespace: name it local:%s", f.Name.Local)
		case slices.Contains(reserved, f.Name.URI):
			fail(f.Name.At, "XQST0045", "%s is in a reserved namespace: name it local:%s", f.Name, f.Name.Local)
		case r.functions[id] != nil:
			fail(f.Name.At, "XQST0034", "%s is declared twice with %d parameters", f.Name, id.arity)
		}
		r.sequenceType(f.Result)
		r.functions[id] = f
	}
}

// call resolves a call whose arguments are resolved, and returns what stands for it.
func (r *resolver) call(e *syntax.Call) syntax.Expr {
	r.functionName(&e.Name)
	if e.Declared = r.functions[signature{keyOf(e.Name), len(e.Args)}]; e.Declared != nil {
		e.Traits.Result = e.Declared.Result.Shape() | r.results[e.Declared]
		return e
	}
	if e.Name.URI == syntax.SchemaNamespace {
		return r.constructorFunction(e)
	}
	if syntax.IsCall(e, "stream") != nil {
		return r.stream(e)
	}
	if !r.Strict && addition(e) {
		return e
	}
	f, err := functions.Lookup(e.Name.URI, e.Name.Local, len(e.Args))
	if problem, ok := errors.AsType[*xdm.Error](err); ok && problem.Code == xdm.CodeUnsupported {
		fail(e.At, "XPST0017", "%v", problem)
	} else if ok {
		fail(e.At, problem.Code, "%s", problem.Message)
	}
	if f == nil {
		r.unknownFunction(e)
	} else if r.Strict && f.Traits&functions.Addition != 0 {
		fail(e.At, "XPST0017", "%s() is an addition that --strict turns off", e.Name)
	}
	r.standardCall(e, f)
	return e
}

func (r *resolver) constructorFunction(e *syntax.Call) syntax.Expr {
	checkAtomicType(e.Name, "XPST0017")
	if len(e.Args) != 1 || isAbstract(e.Name.Local) {
		fail(e.At, "XPST0017", "there is no function %s with %d arguments", e.Name, len(e.Args))
	}
	target := &syntax.SequenceType{At: e.At, Atomic: &e.Name, AllowsNone: true}
	return &syntax.Cast{At: e.At, Operand: e.Args[0], Type: target, Scope: r.scope}
}

// addition resolves a call of a function that XQuery-lite adds, and reports whether e is one.
func addition(e *syntax.Call) bool {
	switch n := len(e.Args); {
	case e.Name.URI == syntax.PluginNamespace:
		e.Traits.Unstable = true
	case syntax.IsCall(e, "search") != nil:
		if e.Traits.Result = syntax.Nodes; n != 1 && n != 2 {
			fail(e.At, "XPST0017", "search() takes the words, and optionally the nodes to look in")
		}
	case syntax.IsCall(e, "label") != nil:
		if e.Traits.Result = syntax.Boolean; n != 1 {
			fail(e.At, "XPST0017", "label() takes one node")
		}
	default:
		return false
	}
	return true
}

func (r *resolver) stream(e *syntax.Call) syntax.Expr {
	if !r.Streams {
		fail(e.At, "XPST0017", "stream() is for `xmledge stream`, and for standing queries that have sources")
	}
	if len(e.Args) == 1 {
		if name, ok := e.Args[0].(*syntax.Literal); ok && name.Kind == syntax.StringLiteral {
			e.Traits.Result = syntax.Nodes | syntax.Ordered | syntax.Disjoint
			return e
		}
	}
	panic(syntax.Errorf(e.At, "XPST0017", `stream() takes the name of a source, in quotes: stream("NAME")`))
}

func (r *resolver) standardCall(e *syntax.Call, f *functions.Function) {
	if f.Implicit != functions.NoImplicit {
		var argument syntax.Expr = &syntax.ContextItem{At: e.At}
		if f.Implicit == functions.ContextString {
			argument = &syntax.Call{At: e.At, Name: syntax.Name{Braced: true, URI: syntax.FunctionNamespace, Local: "string"}, Args: []syntax.Expr{argument}}
		}
		r.expr(&argument)
		e.Args = append(e.Args, argument)
	}
	e.Traits = syntax.Traits{Result: resultShape(f), Unstable: f.Traits&(functions.MakesNodes|functions.HasEffect) != 0}
	switch f.Name {
	case "position":
		e.Traits.Focus = syntax.FocusPosition
	case "last":
		e.Traits.Focus = syntax.FocusSize
	case "collection", "versions":
		e.Traits.Result |= syntax.Ordered | syntax.Disjoint
	case "head", "zero-or-one", "exactly-one":
		e.Traits.Result |= syntax.ShapeOf(e.Args[0]).Item()
	case "tail", "subsequence", "remove", "one-or-more":
		e.Traits.Result |= syntax.ShapeOf(e.Args[0])
	case "reverse":
		e.Traits.Result |= syntax.ShapeOf(e.Args[0]).Many()
	}
}

func resultShape(f *functions.Function) (shape syntax.Shape) {
	switch t := f.Result.Item.(type) {
	case xdm.AnyNode, xdm.NodeKind:
		shape = syntax.Nodes
	case xdm.Type:
		if shape = syntax.OnlyAtomics; t != xdm.AnyAtomicType && !t.IsNumeric() {
			shape |= syntax.NoNumbers
		}
	}
	if f.Traits&functions.DocumentOrder != 0 {
		shape |= syntax.Ordered
	}
	if !f.Result.Occurs.AllowsMany() {
		shape |= syntax.Single
	}
	return shape
}

func (r *resolver) unknownFunction(e *syntax.Call) {
	known := functions.Names()
	if !r.Strict {
		known = append(known, "search", "label")
	} else if syntax.IsCall(e, "search") != nil || syntax.IsCall(e, "label") != nil {
		fail(e.At, "XPST0017", "%s() is an addition that --strict turns off", e.Name)
	}
	for _, f := range r.module.Functions {
		switch {
		case keyOf(f.Name) == keyOf(e.Name):
			fail(e.At, "XPST0017", "%s is declared with %d parameters, but called with %d", e.Name, len(f.Params), len(e.Args))
		case f.Name.Local == e.Name.Local:
			fail(e.At, "XPST0017", "there is no function %s(); did you mean %s?", e.Name, f.Name)
		}
		known = append(known, f.Name.String())
	}
	typed := e.Name.String()
	if e.Name.URI == syntax.FunctionNamespace {
		typed = e.Name.Local
	}
	fail(e.At, "XPST0017", "there is no function %s()%s", e.Name, suggestFunction(typed, known))
}

// suggestFunction offers a type of that name, a longer name that has it as a word, or a near spelling.
func suggestFunction(typed string, known []string) string {
	if _, isType := xdm.LookupType(typed); isType {
		return "; did you mean xs:" + typed + "?"
	}
	for _, name := range known {
		if slices.Contains(strings.FieldsFunc(name, func(r rune) bool { return r == '-' || r == ':' }), typed) {
			return "; did you mean " + name + "?"
		}
	}
	return syntax.DidYouMean(typed, append(known, "text", "node", "comment"))
}
