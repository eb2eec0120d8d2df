package xquerylite

import (
	"fmt"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/xdm"
)

func exported(item eval.Item) langs.Item {
	if item.IsNode() {
		return item.Node
	}
	return langs.Atom{Type: item.Atom.Type().String(), Value: item.Atom.String()}
}

// imported converts the items of other languages. A hit is its node, and a row its items.
func imported(items []langs.Item) ([]eval.Item, error) {
	converted := make([]eval.Item, 0, len(items))
	for _, item := range items {
		switch item := item.(type) {
		case nil:
		case tree.Node:
			converted = append(converted, eval.Item{Node: item})
		case langs.Hit:
			converted = append(converted, eval.Item{Node: item.Node})
		case langs.Row:
			cells, err := imported(item.Items)
			if err != nil {
				return nil, err
			}
			converted = append(converted, cells...)
		case langs.Atom:
			atom, err := importedAtom(item)
			if err != nil {
				return nil, err
			}
			converted = append(converted, eval.Item{Atom: atom})
		default:
			converted = append(converted, eval.Item{Atom: xdm.String(item.String())})
		}
	}
	return converted, nil
}

func importedAtom(atom langs.Atom) (xdm.Atomic, error) {
	t, known := xdm.LookupType(strings.TrimPrefix(atom.Type, "xs:"))
	switch {
	case !known:
		return nil, fmt.Errorf("XQuery-lite has no type %s", atom.Type)
	case t == xdm.QNameType:
		return xdm.String(atom.Value), nil // Its namespace is lost.
	}
	return xdm.Parse(atom.Value, t)
}
