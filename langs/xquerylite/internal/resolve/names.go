package resolve

import (
	"slices"
	"strings"

	"xmledge/langs/xquerylite/internal/syntax"
)

func predeclared() (scope *syntax.Scope) {
	for prefix, uri := range map[string]string{
		"xml":   syntax.XMLNamespace,
		"xs":    syntax.SchemaNamespace,
		"xsi":   syntax.SchemaInstanceNamespace,
		"fn":    syntax.FunctionNamespace,
		"local": "http://www.w3.org/2005/xquery-local-functions",
	} {
		scope = &syntax.Scope{Namespace: syntax.Namespace{Prefix: prefix, URI: uri}, Outer: scope}
	}
	return scope
}

func (r *resolver) declareNamespaces() {
	r.scope = predeclared()
	for _, ns := range r.module.Namespaces {
		if ns.Prefix == "xml" {
			fail(ns.At, "XQST0070", "the prefix xml cannot be declared")
		}
		r.bindPrefix(ns, false)
	}
	if uri := r.module.DefaultFunctionNamespace; uri != nil && (*uri == syntax.XMLNamespace || *uri == syntax.XMLNSNamespace) {
		fail(0, "XQST0070", "%s cannot be the default function namespace", *uri)
	}
}

func (r *resolver) bindPrefix(ns syntax.Namespace, direct bool) {
	if syntax.MisusesXMLNames(ns.Prefix, ns.URI) {
		fail(ns.At, "XQST0070", "the prefixes xml and xmlns, and their namespaces, cannot be bound anew")
	}
	r.scope = &syntax.Scope{Namespace: ns, Direct: direct, Outer: r.scope}
}

// name sets the URI of a name, which is defaultURI if it has no prefix.
func (r *resolver) name(name *syntax.Name, defaultURI string) {
	switch {
	case name.Braced && name.URI == syntax.XMLNSNamespace:
		fail(name.At, "XQST0070", "no name can be in the namespace %s", name.URI)
	case name.Braced:
	case name.Prefix == "":
		name.URI = defaultURI
	default:
		if name.URI, _ = r.scope.Lookup(name.Prefix); name.URI == "" {
			fail(name.At, "XPST0081", "the prefix %s is not declared", name.Prefix)
		}
	}
}

// nodeName is name for an element or attribute, which may use the documents' prefixes.
func (r *resolver) nodeName(name *syntax.Name, kind syntax.NodeKind) {
	if _, mentioned := r.scope.Lookup(name.Prefix); name.Prefix != "" && !mentioned && !r.Strict {
		var err error
		if name.URI, err = r.DocumentPrefix(name.Prefix); err != nil {
			fail(name.At, "XPST0081", "%v", err)
		}
		return
	}
	if kind == syntax.ElementNode {
		r.name(name, r.defaultElementNamespace())
	} else {
		r.name(name, "")
	}
}

func (r *resolver) defaultElementNamespace() string {
	uri, _ := r.scope.Lookup("")
	return uri
}

func (r *resolver) nodeTest(test *syntax.NodeTest) {
	name := &test.Name
	_, hasDefault := r.scope.Lookup("")
	bare := name.Prefix == "" && !name.Braced
	test.AnyNamespace = name.Prefix == "*" || bare && (name.Local == "*" || test.Kind == syntax.ElementNode && !hasDefault && !r.Strict)
	if !test.AnyNamespace {
		r.nodeName(name, test.Kind)
	}
	if test.Element != nil {
		r.nodeTest(test.Element)
	}
	if test.Schema {
		panic(syntax.Unsupported(name.At, "XPST0008", "tests against schema declarations"))
	}
	if test.Annotation != nil {
		r.name(test.Annotation, r.defaultElementNamespace())
		panic(syntax.Unsupported(test.Annotation.At, "XPST0008", "schema types in kind tests"))
	}
}

func (r *resolver) constructor(e *syntax.Constructor) {
	for i, ns := range e.Namespaces {
		if slices.ContainsFunc(e.Namespaces[:i], func(earlier syntax.Namespace) bool { return earlier.Prefix == ns.Prefix }) {
			fail(ns.At, "XQST0071", "this element declares the prefix %q twice", ns.Prefix)
		}
		if r.bindPrefix(ns, true); ns.Prefix != "" && ns.URI == "" {
			fail(ns.At, "XQST0085", "the prefix %s cannot be bound to an empty URI", ns.Prefix)
		}
	}
	e.Scope = r.scope
	if e.NameExpr == nil && (e.Kind == syntax.ElementNode || e.Kind == syntax.AttributeNode) {
		r.nodeName(&e.Name, e.Kind)
		if spaces := e.Name.Spaces(); len(spaces) > 1 {
			fail(e.Name.At, "XPST0081", "the documents use the prefix %s for %s; choose one for the new node with: declare namespace %[1]s = %[3]q;",
				e.Name.Prefix, strings.Join(spaces, " and for "), spaces[0])
		}
	}
	syntax.Operands(e, r.expr)
	seen := map[key]bool{}
	for _, part := range e.Content {
		if a, ok := part.(*syntax.Constructor); ok && a.Direct && a.Kind == syntax.AttributeNode {
			if seen[keyOf(a.Name)] {
				fail(a.At, "XQST0040", "<%s> has two attributes named %s", e.Name, a.Name)
			}
			seen[keyOf(a.Name)] = true
		}
	}
}
