package functions

import (
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

// CodepointCollation is the only collation.
const CodepointCollation = Namespace + "/collation/codepoint"

// checkingCollation returns f, made to check the collation in argument i first.
func checkingCollation(f Function, i int) Function {
	inner := f
	f.Text = nil
	checkSeq := func(s xdm.Seq) error {
		uri, err := s.First()
		if err != nil {
			return err
		}
		return CheckCollation(uri)
	}
	switch {
	case f.Scalar != nil:
		f.Scalar = func(c Context, args []xdm.Item) (xdm.Atomic, error) {
			if err := CheckCollation(args[i]); err != nil {
				return nil, err
			}
			return inner.Scalar(c, args)
		}
	case f.Reduce != nil:
		f.Reduce = func(c Context, args []xdm.Seq) (xdm.Atomic, error) {
			if err := checkSeq(args[i]); err != nil {
				return nil, err
			}
			return inner.Reduce(c, args)
		}
	case f.Stream != nil:
		f.Stream = func(c Context, args []xdm.Seq, yield xdm.Yield) error {
			if err := checkSeq(args[i]); err != nil {
				return err
			}
			return inner.Stream(c, args, yield)
		}
	}
	return f
}

// CheckCollation fails unless a collation argument is empty or names the codepoint collation.
func CheckCollation(uri xdm.Item) error {
	if uri.IsEmpty() || uri.String() == CodepointCollation {
		return nil
	}
	return xdm.Errorf("FOCH0002", "unsupported collation %s: strings compare by code point", xdm.Quote(uri.String()))
}

// optional returns argument i, or no item if the call leaves it out.
func optional(args []xdm.Item, i int) xdm.Item {
	if i >= len(args) {
		return xdm.Item{}
	}
	return args[i]
}

// singles evaluates arguments that have at most one item each.
func singles(args []xdm.Seq) ([]xdm.Item, error) {
	items := make([]xdm.Item, len(args))
	for i, arg := range args {
		var err error
		if items[i], err = arg.First(); err != nil {
			return nil, err
		}
	}
	return items, nil
}

// withSingles adapts a body that turns single items into a sequence.
func withSingles(body func(Context, []xdm.Item, xdm.Yield) error) streamBody {
	return func(c Context, args []xdm.Seq, yield xdm.Yield) error {
		items, err := singles(args)
		if err != nil {
			return err
		}
		return body(c, items, yield)
	}
}

// unary adapts a function of one T. An empty argument gives an empty result.
func unary[T xdm.Atomic](f func(T) xdm.Atomic) scalarBody {
	return func(_ Context, args []xdm.Item) (xdm.Atomic, error) {
		if args[0].IsEmpty() {
			return nil, nil
		}
		return f(args[0].Atom.(T)), nil
	}
}

// ofNode is unary for a function of a node.
func ofNode(f func(tree.Node) xdm.Atomic) scalarBody {
	return func(_ Context, args []xdm.Item) (xdm.Atomic, error) {
		if !args[0].IsNode() {
			return nil, nil
		}
		return f(args[0].Node), nil
	}
}

// constant returns a body with that result.
func constant(result xdm.Atomic) scalarBody {
	return func(Context, []xdm.Item) (xdm.Atomic, error) { return result, nil }
}

// A reservation is the share of the memory budget that one call holds.
type reservation struct {
	context Context
	bytes   int
}

func (r *reservation) grow(bytes int) error {
	if err := r.context.Reserve(bytes); err != nil {
		return err
	}
	r.bytes += bytes
	return nil
}

// release gives everything back, which cannot fail.
func (r *reservation) release() { _ = r.grow(-r.bytes) }

// collect reads a whole sequence into the reserved memory.
func (r *reservation) collect(s xdm.Seq) (items []xdm.Item, err error) {
	err = s(func(item xdm.Item) error {
		items = append(items, item)
		return r.grow(xdm.Footprint(item.Atom))
	})
	return items, err
}

// checkRoom fails if a string of that many bytes would not fit in the budget.
func checkRoom(c Context, bytes int) error {
	const negligible = 64 << 10
	if bytes < negligible {
		return nil
	}
	memory := reservation{context: c}
	defer memory.release()
	return memory.grow(bytes)
}
