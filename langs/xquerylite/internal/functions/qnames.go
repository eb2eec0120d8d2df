package functions

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addQNames() {
	l.scalar("QName(string?, string) QName", makeQName)
	l.scalar("resolve-QName(string?, element) QName?", resolveQName)
	l.scalar("local-name-from-QName(QName?) string?", unary(func(q xdm.QName) xdm.Item { return xdm.String(q.Local) }))
	l.scalar("namespace-uri-from-QName(QName?) anyURI?", unary(func(q xdm.QName) xdm.Item { return xdm.AnyURI(q.Space) }))
	l.scalar("prefix-from-QName(QName?) string?", unary(prefixOf))
	l.scalar("namespace-uri-for-prefix(string?, element) anyURI?", namespaceForPrefix)
	l.stream("in-scope-prefixes(element) string*", withSingles(inScopePrefixes))
}

func prefixOf(q xdm.QName) xdm.Item {
	if q.Prefix == "" {
		return nil
	}
	return xdm.String(q.Prefix)
}

func splitQName(lexical string) (xdm.QName, error) {
	prefix, local, ok := xdm.SplitQName(lexical)
	if !ok {
		return xdm.QName{}, xdm.Errorf("FOCA0002", "%s is not a valid name", xdm.Quote(lexical))
	}
	return xdm.QName{Prefix: prefix, Local: local}, nil
}

func makeQName(_ Context, args []xdm.Item) (xdm.Item, error) {
	name, err := splitQName(text(args[1]))
	if name.Space = text(args[0]); name.Space == "" && name.Prefix != "" {
		return nil, xdm.Errorf("FOCA0002", "the name %s has a prefix, and so needs a namespace", name)
	}
	return name, err
}

func resolveQName(_ Context, args []xdm.Item) (xdm.Item, error) {
	if args[0] == nil {
		return nil, nil
	}
	if _, err := splitQName(text(args[0])); err != nil {
		return nil, err
	}
	return xdm.ParseQName(text(args[0]), func(prefix string) (string, bool) { return lookupPrefix(args[1].(tree.Node), prefix) })
}

func namespaceForPrefix(_ Context, args []xdm.Item) (xdm.Item, error) {
	if space, ok := lookupPrefix(args[1].(tree.Node), text(args[0])); ok {
		return xdm.AnyURI(space), nil
	}
	return nil, nil
}

func inScopePrefixes(_ Context, args []xdm.Item, yield xdm.Yield) error {
	for _, binding := range bindings(args[0].(tree.Node)) {
		if err := yield(xdm.String(binding.Prefix)); err != nil {
			return err
		}
	}
	return nil
}

func lookupPrefix(element tree.Node, prefix string) (string, bool) {
	for _, binding := range bindings(element) {
		if binding.Prefix == prefix {
			return binding.Space, true
		}
	}
	return "", false
}

// bindings returns an element's in-scope namespaces: those that its names use,
// those that are declared, and xml.
func bindings(element tree.Node) []tree.Binding {
	var found []tree.Binding
	seen := map[string]bool{}
	add := func(prefix, space string) {
		if !seen[prefix] && space != "" {
			found = append(found, tree.Binding{Prefix: prefix, Space: space})
		}
		seen[prefix] = true
	}
	add(element.Name().Prefix, element.Name().Space)
	for attribute := range element.Attributes() {
		if name := attribute.Name(); name.Prefix != "" {
			add(name.Prefix, name.Space)
		}
	}
	for _, binding := range element.InScope() {
		add(binding.Prefix, binding.Space)
	}
	add("xml", tree.XMLSpace)
	return found
}
