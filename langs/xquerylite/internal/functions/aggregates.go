package functions

import "xmledge/langs/xquerylite/internal/xdm"

func (l library) addAggregates() {
	l.reduce("count(item*) integer", count)
	l.reduce("sum(atomic*, [atomic?]) atomic?", sum)
	l.reduce("avg(atomic*) atomic?", avg)
	l.reduce("min(atomic*, [collation]) atomic?", extreme(xdm.Lt))
	l.reduce("max(atomic*, [collation]) atomic?", extreme(xdm.Gt))
}

func count(_ Context, args []xdm.Seq) (xdm.Item, error) {
	var n xdm.Integer
	err := args[0](func(xdm.Item) error {
		n++
		return nil
	})
	return n, err
}

// A total adds up numbers, or durations of one type.
type total struct {
	count   xdm.Integer
	exact   xdm.Atomic // the sum until a double comes
	double  float64    // the sum from then on, unboxed
	doubled bool
}

func (t *total) add(item xdm.Item) (err error) {
	t.count++
	switch value := item.(type) {
	case xdm.Untyped:
		f, err := xdm.ParseDouble(string(value))
		if err != nil {
			return err
		}
		return t.addDouble(f)
	case xdm.Double:
		return t.addDouble(float64(value))
	}
	value := item.(xdm.Atomic)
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

func sum(_ Context, args []xdm.Seq) (xdm.Item, error) {
	var t total
	switch err := args[0](t.add); {
	case err != nil:
		return nil, err
	case t.count > 0:
		return t.value(), nil
	case len(args) > 1:
		return args[1].First()
	}
	return xdm.Integer(0), nil
}

func avg(_ Context, args []xdm.Seq) (xdm.Item, error) {
	var t total
	err := args[0](func(item xdm.Item) error {
		// The mean of integers is a decimal, so their sum need not fit in one.
		if _, isInteger := item.(xdm.Integer); isInteger && t.count == 0 {
			item = xdm.Decimal{Value: xdm.ToDecimal(item)}
		}
		return t.add(item)
	})
	if err != nil || t.count == 0 {
		return nil, err
	}
	return xdm.Arithmetic(xdm.Divide, t.value(), t.count)
}

// extreme returns the body of min or max.
func extreme(beats xdm.Comparison) reduceBody {
	return func(_ Context, args []xdm.Seq) (xdm.Item, error) {
		var best xdm.Atomic
		promoted := xdm.AnyAtomicType
		err := args[0](func(item xdm.Item) error {
			value, err := xdm.UntypedToDouble(item.(xdm.Atomic))
			if err != nil {
				return err
			}
			if best == nil {
				best = value
			}
			better, err := xdm.CompareValues(beats, value, best)
			if err != nil {
				return xdm.Errorf("FORG0006", "%s and %s have no order", best.Type(), value.Type())
			}
			if better || xdm.IsNaN(value) {
				best = value
			}
			if kind := value.Type(); kind == xdm.StringType || kind == xdm.FloatType || kind == xdm.DoubleType {
				promoted = max(promoted, kind)
			}
			return nil
		})
		if err != nil || best == nil {
			return nil, err
		}
		return xdm.Cast(best, promoted)
	}
}
