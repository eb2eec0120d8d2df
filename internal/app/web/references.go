package web

import (
	"slices"
	"strings"

	"xmledge/internal/model/refs"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

const mostReferences = 100

// A reference is the element at the other end of a link.
type reference struct {
	// Via names the referring attribute.
	Via string `json:"via"`
	target
}

// A target is a node to go to.
type target struct {
	Name    string `json:"name"`
	Preview string `json:"preview"`
	*place
}

func targetOf(n tree.Node) target { return target{n.Name().String(), preview(n), placeOf(n)} }

// targetsOf follows an attribute, unless its matching an ID would be chance: an
// ID itself, a long text, or a number that nothing declares to be a reference.
func targetsOf(resolver *refs.Resolver, attribute tree.Node) []tree.Node {
	if path := attribute.Path(); !resolver.Declared(path) {
		_, numeric := tree.ParseNumber(attribute.String())
		named := strings.Contains(strings.ToLower(path.Name.Local), "ref")
		if path.IsID() || numeric && !named || len(attribute.String()) > attributeBytes {
			return nil
		}
	}
	return resolver.Targets(attribute)
}

// markReferences marks the attributes that lead somewhere.
func markReferences(env *langs.Env, branches []*branch) {
	resolver := env.References(false)
	eachAttribute(branches, func(a *attribute) {
		if a.Truncated {
			a.Refers = resolver.Declared(a.node.Path())
		} else {
			a.Refers = len(targetsOf(resolver, a.node)) > 0
		}
	})
}

// referencesFrom follows an attribute, or all those of an element.
func referencesFrom(env *langs.Env, n tree.Node) []reference {
	attributes := n.Attributes()
	if n.Kind() == tree.Attribute {
		attributes = slices.Values([]tree.Node{n})
	}
	found := []reference{}
	for attribute := range attributes {
		for _, element := range targetsOf(env.References(false), attribute) {
			if len(found) == mostReferences {
				return found
			}
			found = append(found, reference{"@" + attribute.Name().String(), targetOf(element)})
		}
	}
	return found
}

// referencesTo finds the elements whose declared IDREF attributes name n.
func referencesTo(env *langs.Env, n tree.Node) []reference {
	var ids []string
	for attribute := range n.Attributes() {
		if attribute.Path().IsID() {
			ids = append(ids, strings.TrimSpace(attribute.String()))
		}
	}
	found := []reference{}
	if len(ids) == 0 {
		return found
	}
	attributes := env.References(false).Referrers(n.Document(), ids)
	for _, attribute := range attributes[:min(len(attributes), mostReferences)] {
		element, _ := attribute.Parent()
		found = append(found, reference{"@" + attribute.Name().String(), targetOf(element)})
	}
	return found
}
