package functions

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addQNames() {
	l.scalar("QName(string?, string) QName", makeQName)
	l.scalar("resolve-QName(string?, element) QName?", resolveQName)
	l.scalar("local-name-from-QName(QName?) string?", unary(func(q xdm.QName) xdm.Atomic { return xdm.String(q.Local) }))
	l.scalar("namespace-uri-from-QName(QName?) anyURI?", unary(func(q xdm.QName) xdm.Atomic { return xdm.AnyURI(q.Space) }))
	l.scalar("prefix-from-QName(QName?) string?", unary(prefixOf))
	l.scalar("namespace-uri-for-prefix(string?, element) anyURI?", namespaceForPrefix)
	l.stream("in-scope-prefixes(element) string*", withSingles(inScopePrefixes))
}

func prefixOf(q xdm.QName) xdm.Atomic {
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

func makeQName(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	name, err := splitQName(args[1].String())
	if name.Space = args[0].String(); name.Space == "" && name.Prefix != "" {
		return nil, xdm.Errorf("FOCA0002", "the name %s has a prefix, and so needs a namespace", name)
	}
	return name, err
}

func resolveQName(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	if args[0].IsEmpty() {
		return nil, nil
	}
	if _, err := splitQName(args[0].String()); err != nil {
		return nil, err
	}
	return xdm.ParseQName(args[0].String(), func(prefix string) (string, bool) { return lookupPrefix(args[1].Node, prefix) })
}

func namespaceForPrefix(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	if space, ok := lookupPrefix(args[1].Node, args[0].String()); ok {
		return xdm.AnyURI(space), nil
	}
	return nil, nil
}

func inScopePrefixes(_ Context, args []xdm.Item, yield xdm.Yield) error {
	for _, binding := range bindings(args[0].Node) {
		if err := yield(xdm.Item{Atom: xdm.String(binding.Prefix)}); err != nil {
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
