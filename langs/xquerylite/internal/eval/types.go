package eval

import (
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A sequenceType is an xdm.SequenceType with the checks that the evaluator makes.
type sequenceType struct {
	xdm.SequenceType
}

// kindTest makes a NodeTest an xdm.ItemType.
type kindTest struct {
	*syntax.NodeTest
	test *NodeTest
}

func (k kindTest) Matches(item Item) bool { return item.IsNode() && k.test.Matches(item.Node) }

func compileType(t *syntax.SequenceType) sequenceType {
	compiled := sequenceType{SequenceType: xdm.SequenceType{Item: xdm.AnyItem{}}}
	switch {
	case t.Node != nil:
		compiled.Item = kindTest{t.Node, CompileTest(t.Node)}
	case t.Atomic != nil:
		compiled.Item, _ = xdm.LookupType(t.Atomic.Local)
	}
	switch {
	case t.Empty:
		compiled.Occurs = xdm.Zero
	case t.AllowsMany && t.AllowsNone:
		compiled.Occurs = xdm.ZeroOrMore
	case t.AllowsMany:
		compiled.Occurs = xdm.OneOrMore
	case t.AllowsNone:
		compiled.Occurs = xdm.ZeroOrOne
	}
	return compiled
}

// matches reports whether an item, which is not empty, is of the item type.
func (t sequenceType) matches(item Item) bool { return t.Occurs != xdm.Zero && t.Item.Matches(item) }

func (t sequenceType) allows(count int) bool {
	return (count > 0 || t.Occurs.AllowsEmpty()) && (count < 2 || t.Occurs.AllowsMany())
}

func (t sequenceType) matchesAll(items List) bool {
	for i := range items.Len() {
		if !t.matches(items.At(i)) {
			return false
		}
	}
	return t.allows(items.Len())
}

// coerce applies the function conversion rules to one item, or to none.
func (t sequenceType) coerce(item Item, at syntax.Pos) Item {
	converted, err := t.Coerce(item)
	Check(err, at)
	return converted
}

// A typeRule says how a value is held to a type.
type typeRule struct {
	code    string
	convert bool
}

var (
	treatAs    = typeRule{"XPDY0050", false}
	declaredAs = typeRule{"XPTY0004", false}
	passedAs   = typeRule{"XPTY0004", true}
)

// checked holds items to a type, which may be nil.
func (c Compiler) checked(items Source, declared *syntax.SequenceType, rule typeRule) Source {
	if declared == nil {
		return items
	}
	return c.heldTo(items, compileType(declared), rule, declared.At)
}

func (c Compiler) heldTo(items Source, t sequenceType, rule typeRule, at syntax.Pos) Source {
	slot := c.NewSlot()
	mismatch := func(got string) { fail(at, rule.code, "got %s, want %s", got, t) }
	return func(sink Sink) Run {
		run := items(func(f *Frame, item Item) bool {
			cell := &f.Cells[slot]
			switch cell.N++; {
			case !t.allows(cell.N):
				mismatch("more than one item")
			case rule.convert:
				item = t.coerce(item, at)
			case !t.matches(item):
				mismatch(item.TypeName())
			}
			// A lone item is held back, or a sink that stops at it would hide a second.
			cell.Item = item
			return !t.Occurs.AllowsMany() || sink(f, item)
		})
		return func(f *Frame) bool {
			cell := &f.Cells[slot]
			cell.N = 0
			more := run(f)
			if !t.allows(cell.N) {
				mismatch(Item{}.TypeName())
			}
			return more && (t.Occurs.AllowsMany() || cell.N == 0 || sink(f, cell.Item))
		}
	}
}

// eachChecked holds every item, on its own, to a type.
func (c Compiler) eachChecked(items Source, declared *syntax.SequenceType) Source {
	t := compileType(declared)
	return func(sink Sink) Run {
		return items(func(f *Frame, item Item) bool {
			if !t.matches(item) {
				fail(declared.At, "XPTY0004", "got %s, want %s", item.TypeName(), t)
			}
			return sink(f, item)
		})
	}
}

func (c Compiler) instanceOf(e *syntax.InstanceOf) Test {
	t, slot := compileType(e.Type), c.NewSlot()
	run := fromZero(slot, c.Source(e.Operand)(func(f *Frame, item Item) bool {
		f.Cells[slot].N++
		return t.allows(f.Cells[slot].N) && t.matches(item)
	}))
	return func(f *Frame) bool { return run(f) && t.allows(f.Cells[slot].N) }
}

// caster returns the conversion that e applies to one value.
func caster(e *syntax.Cast) func(xdm.Atomic) (xdm.Atomic, error) {
	target, _ := xdm.LookupType(e.Type.Atomic.Local)
	return func(value xdm.Atomic) (xdm.Atomic, error) {
		if target == xdm.QNameType && (value.Type() == xdm.StringType || value.Type() == xdm.UntypedType) {
			return xdm.ParseQName(value.String(), func(prefix string) (string, bool) {
				uri, _ := e.Scope.Lookup(prefix)
				return uri, uri != ""
			})
		}
		return xdm.Cast(value, target)
	}
}

func (c Compiler) cast(e *syntax.Cast) Single {
	convert := caster(e)
	if text, ok := e.Operand.(*syntax.Literal); ok {
		if value, err := convert(literal(text).Atom); err == nil {
			return constant(Item{Atom: value})
		}
	}
	operand := c.Single(e.Operand)
	return func(f *Frame) Item {
		item := operand(f)
		if !item.IsEmpty() {
			return outcome(e.At)(convert(item.Atomized()))
		}
		if !e.Type.AllowsNone {
			fail(e.At, "XPTY0004", "an empty sequence cannot be cast as %s; %[1]s? allows it", e.Type)
		}
		return item
	}
}

func (c Compiler) castable(e *syntax.Cast) Test {
	convert, slot := caster(e), c.NewSlot()
	run := fromZero(slot, c.Source(e.Operand)(func(f *Frame, item Item) bool {
		f.Cells[slot].N++
		_, err := convert(item.Atomized())
		return err == nil && f.Cells[slot].N == 1
	}))
	return func(f *Frame) bool { return run(f) && (f.Cells[slot].N == 1 || e.Type.AllowsNone) }
}
