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

// Coerce applies the function conversion rules to one item, or to none.
func (t SequenceType) Coerce(item Item) (Item, error) {
	want, wantsAtomic := t.Item.(Type)
	switch {
	case item.IsEmpty() && t.Occurs.AllowsEmpty():
		return item, nil
	case item.IsEmpty() || t.Occurs == Zero || !wantsAtomic && !t.Item.Matches(item):
		return Item{}, t.mismatch(item.TypeName())
	case !wantsAtomic:
		return item, nil
	case item.IsNode() && want == StringType:
		return Item{Atom: String(item.String())}, nil
	}
	value := item.Atomized()
	switch got := value.Type(); {
	case want.Includes(got):
		return Item{Atom: value}, nil
	case got == UntypedType && want == QNameType:
		return Item{}, Errorf("XPTY0117", "untyped text cannot be converted to xs:QName")
	case got == UntypedType || promotes(got, want):
		value, err := Cast(value, want)
		return Item{Atom: value}, err
	}
	return Item{}, t.mismatch(value.Type().String())
}

func promotes(from, to Type) bool {
	if to == FloatType || to == DoubleType {
		return from.IsNumeric() && from < to
	}
	return from == AnyURIType && to == StringType
}

func (t SequenceType) mismatch(got string) error {
	return Errorf("XPTY0004", "got %s, want %s", got, t)
}
