package functions

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addEquality() {
	l.own("distinct-values(atomic*, [collation]) atomic*")
	l.stream("index-of(atomic*, atomic, [collation]) integer*", indexOf)
	l.reduce("deep-equal(item*, item*, [collation]) boolean", deepEqual)
}

func indexOf(_ Context, args []xdm.Seq, yield xdm.Yield) error {
	wanted, err := args[1].First()
	if err != nil || xdm.IsNaN(wanted.Atom) {
		return err
	}
	var position xdm.Integer
	return args[0](func(item xdm.Item) error {
		if position++; xdm.Same(item.Atom, wanted.Atom) {
			return yield(xdm.Item{Atom: position})
		}
		return nil
	})
}

func deepEqual(c Context, args []xdm.Seq) (xdm.Atomic, error) {
	memory := reservation{context: c}
	defer memory.release()
	rest, err := memory.collect(args[0])
	if err != nil {
		return nil, err
	}
	equal := true
	err = args[1].While(func(item xdm.Item) (bool, error) {
		if equal = len(rest) > 0 && sameItem(c, rest[0], item); equal {
			rest = rest[1:]
		}
		return equal, c.Err()
	})
	return xdm.Boolean(equal && len(rest) == 0), err
}

func sameItem(c Context, a, b xdm.Item) bool {
	left, leftIsNode := a.Node, a.IsNode()
	right, rightIsNode := b.Node, b.IsNode()
	if leftIsNode || rightIsNode {
		return leftIsNode && rightIsNode && (left.Is(right) || sameNode(c, left, right))
	}
	return xdm.Same(a.Atom, b.Atom)
}

// sameNode gives up, with false, once the query is cancelled.
func sameNode(c Context, a, b tree.Node) bool {
	switch kind := a.Kind(); {
	case kind != b.Kind() || !sameName(a.Name(), b.Name()) || c.Err() != nil:
		return false
	case kind == tree.Element || kind == tree.DocumentNode:
		return sameAttributes(c, a, b) && sameChildren(c, a, b)
	}
	return a.String() == b.String()
}

func sameName(a, b tree.Name) bool { return a.Local == b.Local && a.Space == b.Space }

func sameAttributes(c Context, a, b tree.Node) bool {
	for attribute := range a.Attributes() {
		name := attribute.Name()
		if value, ok := attributeValue(b, name.Space, name.Local); !ok || value != attribute.String() || c.Err() != nil {
			return false
		}
	}
	return countAttributes(a) == countAttributes(b)
}

func sameChildren(c Context, a, b tree.Node) bool {
	left, moreLeft := significant(a.FirstChild())
	right, moreRight := significant(b.FirstChild())
	for moreLeft && moreRight && sameNode(c, left, right) {
		left, moreLeft = significant(left.NextSibling())
		right, moreRight = significant(right.NextSibling())
	}
	return !moreLeft && !moreRight
}

// significant moves on from a child to the first that is no comment or instruction.
func significant(child tree.Node, ok bool) (tree.Node, bool) {
	for ok && (child.Kind() == tree.Comment || child.Kind() == tree.Instruction) {
		child, ok = child.NextSibling()
	}
	return child, ok
}
