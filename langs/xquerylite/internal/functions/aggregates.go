package functions

import "xmledge/langs/xquerylite/internal/xdm"

func (l library) addAggregates() {
	l.own("count(item*) integer")
	l.reduce("sum(atomic*, [atomic?]) atomic?", sum)
	l.reduce("avg(atomic*) atomic?", folding("avg"))
	l.reduce("min(atomic*, [collation]) atomic?", folding("min"))
	l.reduce("max(atomic*, [collation]) atomic?", folding("max"))
}

// A Fold computes an aggregate from values that come one at a time. It keeps none of their memory.
type Fold interface {
	Add(value xdm.Atomic) error
	// Result returns nil for the empty sequence.
	Result() (xdm.Atomic, error)
}

// NewFold returns the Fold of sum, avg, min or max, and nil for any other name.
func NewFold(name string) Fold {
	switch name {
	case "sum":
		return new(total)
	case "avg":
		return new(mean)
	case "min":
		return &extreme{beats: xdm.Lt}
	case "max":
		return &extreme{beats: xdm.Gt}
	}
	return nil
}

func addAll(fold Fold, values xdm.Seq) error {
	return values(func(item xdm.Item) error { return fold.Add(item.Atom) })
}

func folding(name string) reduceBody {
	return func(_ Context, args []xdm.Seq) (xdm.Atomic, error) {
		fold := NewFold(name)
		if err := addAll(fold, args[0]); err != nil {
			return nil, err
		}
		return fold.Result()
	}
}

// A total adds up numbers, or durations of one type.
type total struct {
	count   xdm.Integer
	exact   xdm.Atomic // the sum until a double comes
	double  float64    // the sum from then on, unboxed
	doubled bool
}

func (t *total) Add(value xdm.Atomic) (err error) {
	t.count++
	switch value := value.(type) {
	case xdm.Untyped:
		f, err := xdm.ParseDouble(string(value))
		if err != nil {
			return err
		}
		return t.addDouble(f)
	case xdm.Double:
		return t.addDouble(float64(value))
	}
	switch kind := value.Type(); {
	case kind.IsNumeric() && t.doubled:
		return t.addDouble(xdm.ToFloat64(value))
	case !kind.IsNumeric() && kind != xdm.YearMonthDurationType && kind != xdm.DayTimeDurationType:
		return xdm.Errorf("FORG0006", "only numbers and durations can be summed, got %s", kind)
	case t.count == 1:
		t.exact = value
	case kind == t.value().Type() || kind.IsNumeric() && t.exact.Type().IsNumeric():
		t.exact, err = xdm.Arithmetic(xdm.Add, t.exact, value)
	default:
		return t.mismatch(kind)
	}
	return err
}

func (t *total) addDouble(f float64) error {
	switch {
	case t.doubled:
		t.double += f
	case t.exact == nil:
		t.double = f
	case t.exact.Type().IsNumeric():
		t.double = xdm.ToFloat64(t.exact) + f
	default:
		return t.mismatch(xdm.DoubleType)
	}
	t.doubled = true
	return nil
}

func (t *total) mismatch(kind xdm.Type) error {
	return xdm.Errorf("FORG0006", "%s cannot be summed with %s", kind, t.value().Type())
}

func (t *total) value() xdm.Atomic {
	if t.doubled {
		return xdm.Double(t.double)
	}
	return t.exact
}

func (t *total) Result() (xdm.Atomic, error) {
	if t.count == 0 {
		return xdm.Integer(0), nil
	}
	return t.value(), nil
}

func sum(_ Context, args []xdm.Seq) (xdm.Atomic, error) {
	var t total
	if err := addAll(&t, args[0]); err != nil {
		return nil, err
	}
	if t.count == 0 && len(args) > 1 {
		zero, err := args[1].First()
		return zero.Atom, err
	}
	return t.Result()
}

type mean struct{ total }

func (m *mean) Add(value xdm.Atomic) error {
	// The mean of integers is a decimal, so their sum need not fit in one.
	if _, isInteger := value.(xdm.Integer); isInteger && m.count == 0 {
		value = xdm.Decimal{Value: xdm.ToDecimal(value)}
	}
	return m.total.Add(value)
}

func (m *mean) Result() (xdm.Atomic, error) {
	if m.count == 0 {
		return nil, nil
	}
	return xdm.Arithmetic(xdm.Divide, m.value(), m.count)
}

// An extreme finds the least or the greatest value.
type extreme struct {
	best     xdm.Atomic
	beats    xdm.Comparison
	promoted xdm.Type
}

func (e *extreme) Add(value xdm.Atomic) error {
	value, err := xdm.UntypedToDouble(value)
	if err != nil {
		return err
	}
	if e.best == nil {
		e.best = xdm.Detach(value)
	}
	better, err := xdm.CompareValues(e.beats, value, e.best)
	if err != nil {
		return xdm.Errorf("FORG0006", "%s and %s have no order", e.best.Type(), value.Type())
	}
	if better || xdm.IsNaN(value) {
		e.best = xdm.Detach(value)
	}
	if kind := value.Type(); kind == xdm.StringType || kind == xdm.FloatType || kind == xdm.DoubleType {
		e.promoted = max(e.promoted, kind)
	}
	return nil
}

func (e *extreme) Result() (xdm.Atomic, error) {
	if e.best == nil {
		return nil, nil
	}
	return xdm.Cast(e.best, e.promoted)
}
