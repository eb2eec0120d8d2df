package xdm

// An ItemType is a set of items: a Type, AnyItem, AnyNode, a NodeKind, or a
// kind test of the evaluator's.
type ItemType interface {
	Matches(Item) bool
	String() string
}

// AnyItem is item().
type AnyItem struct{}

func (AnyItem) Matches(Item) bool { return true }
func (AnyItem) String() string    { return "item()" }

// An Occurrence says how many items a sequence may have.
type Occurrence uint8

const (
	One Occurrence = iota
	ZeroOrOne
	ZeroOrMore
	OneOrMore
	Zero
)

// AllowsEmpty reports whether the empty sequence is allowed.
func (o Occurrence) AllowsEmpty() bool { return o != One && o != OneOrMore }

// AllowsMany reports whether more than one item is allowed.
func (o Occurrence) AllowsMany() bool { return o == ZeroOrMore || o == OneOrMore }

// A SequenceType is a set of sequences. Item is unused if Occurs is Zero.
type SequenceType struct {
	Item   ItemType
	Occurs Occurrence
}

func (t SequenceType) String() string {
	if t.Occurs == Zero {
		return "empty-sequence()"
	}
	return t.Item.String() + [...]string{"", "?", "*", "+"}[t.Occurs]
}

// Matches reports whether the sequence is an instance of the type.
func (t SequenceType) Matches(s Seq) (bool, error) {
	seen, matches := false, true
	err := s.While(func(item Item) (bool, error) {
		matches = t.admits(seen) && t.Item.Matches(item)
		seen = true
		return matches, nil
	})
	return matches && (seen || t.Occurs.AllowsEmpty()), err
}

// admits reports whether there is room for an item, given that another has or
// has not come before it.
func (t SequenceType) admits(afterAnother bool) bool {
	return t.Occurs != Zero && (!afterAnother || t.Occurs.AllowsMany())
}

// Check returns s, failing with that code where it departs from the type.
func (t SequenceType) Check(s Seq, code string) Seq {
	return t.convert(s, code, func(item Item) (Item, error) {
		if !t.Item.Matches(item) {
			return nil, t.mismatch(code, TypeName(item))
		}
		return item, nil
	})
}

// Coerce applies the function conversion rules to s, lazily.
func (t SequenceType) Coerce(s Seq) Seq {
	if t == (SequenceType{AnyItem{}, ZeroOrMore}) {
		return s
	}
	return t.convert(s, "XPTY0004", t.CoerceItem)
}

func (t SequenceType) convert(s Seq, code string, each func(Item) (Item, error)) Seq {
	return func(yield Yield) error {
		seen := false
		// A lone item is held back, or a consumer that stops at it would hide a second.
		var held Item
		err := s(func(item Item) error {
			if !t.admits(seen) {
				if seen {
					return t.mismatch(code, "more than one item")
				}
				return t.mismatch(code, TypeName(item))
			}
			seen = true
			item, err := each(item)
			if err != nil || !t.Occurs.AllowsMany() {
				held = item
				return err
			}
			return yield(item)
		})
		switch {
		case err != nil:
			return err
		case held != nil:
			return yield(held)
		case !seen && !t.Occurs.AllowsEmpty():
			return t.mismatch(code, TypeName(nil))
		}
		return nil
	}
}

// CoerceItem applies the function conversion rules to one item, or to nil.
func (t SequenceType) CoerceItem(item Item) (Item, error) {
	if item == nil && t.Occurs.AllowsEmpty() {
		return nil, nil
	}
	if item == nil || t.Occurs == Zero {
		return nil, t.mismatch("XPTY0004", TypeName(item))
	}
	want, wantsAtomic := t.Item.(Type)
	if !wantsAtomic {
		if !t.Item.Matches(item) {
			return nil, t.mismatch("XPTY0004", TypeName(item))
		}
		return item, nil
	}
	value, isAtomic := item.(Atomic)
	if !isAtomic {
		if want == StringType {
			return String(item.String()), nil
		}
		value = Atomize(item)
	}
	switch got := value.Type(); {
	case want.Includes(got):
		return value, nil
	case got == UntypedType && want == QNameType:
		return nil, Errorf("XPTY0117", "untyped text cannot be converted to xs:QName")
	case got == UntypedType || promotes(got, want):
		return Cast(value, want)
	}
	return nil, t.mismatch("XPTY0004", TypeName(value))
}

func promotes(from, to Type) bool {
	if to == FloatType || to == DoubleType {
		return from.IsNumeric() && from < to
	}
	return from == AnyURIType && to == StringType
}

func (t SequenceType) mismatch(code, got string) error {
	return Errorf(code, "got %s, want %s", got, t)
}
