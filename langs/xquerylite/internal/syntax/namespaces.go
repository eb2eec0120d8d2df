package syntax

// Namespaces with a fixed meaning.
const (
	XMLNamespace            = "http://www.w3.org/XML/1998/namespace"
	XMLNSNamespace          = "http://www.w3.org/2000/xmlns/"
	SchemaNamespace         = "http://www.w3.org/2001/XMLSchema"
	SchemaInstanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"
	FunctionNamespace       = "http://www.w3.org/2005/xpath-functions"
	// PluginNamespace holds the host's functions. In a function name, the prefixes lua and go need no declaration.
	PluginNamespace = "urn:xmledge:lua"
)

// MisusesXMLNames reports whether binding prefix to uri would break the rules for xml and xmlns.
func MisusesXMLNames(prefix, uri string) bool {
	return prefix == "xmlns" || uri == XMLNSNamespace || (prefix == "xml") != (uri == XMLNamespace)
}

// A Scope is a chain of namespace bindings, innermost first.
type Scope struct {
	Namespace
	Direct bool // declared by an xmlns attribute, so that elements constructed within keep it
	Outer  *Scope
}

// Lookup returns the URI bound to prefix, and whether the scope mentions that prefix at all.
func (s *Scope) Lookup(prefix string) (uri string, mentioned bool) {
	for ; s != nil; s = s.Outer {
		if s.Prefix == prefix {
			return s.URI, true
		}
	}
	return "", false
}
