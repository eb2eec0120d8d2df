package eval

import (
	"encoding/binary"
	"iter"
	"slices"

	"xmledge/internal/model/spill"
	"xmledge/internal/xml/packed"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// An ordering sorts rows stably by the keys of an order by. Each row begins with its number
// and, if one of its keys is an exact number, with its keys, in case those must be rounded.
type ordering struct {
	*rowWriter
	sorter  *spill.Sorter
	specs   []syntax.OrderKey
	values  []xdm.Atomic // of the keys of the next row
	columns []keyColumn
	key     []byte
	count   int
}

// A keyColumn is what is known of all the values of one key.
type keyColumn struct {
	first   xdm.Atomic
	checked xdm.Type // the last that was found to compare with first's
	mix     xdm.Mix
}

func (r *run) newOrdering(specs []syntax.OrderKey) *ordering {
	n := len(specs)
	return &ordering{rowWriter: r.newRowWriter(), sorter: r.space.NewSorter(), specs: specs, values: make([]xdm.Atomic, n), columns: make([]keyColumn, n)}
}

func (o *ordering) reset() {
	o.rowWriter.reset()
	o.sorter.Reset()
	clear(o.columns)
	o.count = 0
}

// admit begins a row with the keys in values, unless the sorter has no use for it.
func (o *ordering) admit() bool {
	o.count++
	hasExact := false
	for k, value := range o.values {
		if value != nil {
			o.columns[k].add(value, &o.specs[k])
			hasExact = hasExact || xdm.DecimalType.Includes(value.Type())
		}
	}
	if o.makeKey(); !o.sorter.Wants(o.key) {
		return false
	}
	if !hasExact {
		o.row = packed.AppendUint(o.row[:0], 2*o.count)
		return true
	}
	o.row = packed.AppendUint(o.row[:0], 2*o.count+1)
	for _, value := range o.values {
		o.row = xdm.AppendAtom(o.row, value)
	}
	return true
}

func (c *keyColumn) add(value xdm.Atomic, spec *syntax.OrderKey) {
	if c.mix.Add(value); c.first == nil {
		c.first = value
	} else if t := value.Type(); t != c.checked {
		_, err := xdm.Order(c.first, value)
		Check(err, spec.Value.Pos())
		c.checked = t
	}
}

func (o *ordering) makeKey() {
	o.key = o.key[:0]
	for k, value := range o.values {
		start, spec := len(o.key), &o.specs[k]
		// NaN sorts next to the other values, and the empty sequence beyond it.
		const present = 2
		side := -1
		if spec.EmptyGreatest {
			side = 1
		}
		switch {
		case value == nil:
			o.key = append(o.key, byte(present+2*side))
		case xdm.IsNaN(value):
			o.key = append(o.key, byte(present+side))
		default:
			o.key = xdm.AppendKey(append(o.key, present), value)
		}
		if spec.Descending {
			xdm.Invert(o.key[start:])
		}
	}
}

// finishRow adds the row that admit began.
func (o *ordering) finishRow() { o.sorter.Add(o.key, o.row) }

func (o *ordering) keysAgree() bool {
	return !slices.ContainsFunc(o.columns, func(c keyColumn) bool { return !c.mix.KeysAgree() })
}

// readHead reads what admit wrote. If that has the keys, they go to values.
func (o *ordering) readHead(row *packed.Reader) (number int, hasKeys bool) {
	head := row.Uint()
	for k := 0; head%2 == 1 && k < len(o.values); k++ {
		o.values[k] = xdm.ReadAtom(row)
	}
	return head / 2, head%2 == 1
}

// rows yields what follows the head of each row, in order.
func (o *ordering) rows() iter.Seq[packed.Reader] {
	if !o.keysAgree() {
		o.sortRounded()
	}
	return func(yield func(packed.Reader) bool) {
		for _, data := range o.sorter.Rows() {
			o.run.poll()
			row := packed.Reader(data)
			if o.readHead(&row); !yield(row) {
				return
			}
		}
	}
}

// sortRounded sorts again, with the numbers of each key in their common type.
func (o *ordering) sortRounded() {
	exact := o.sorter
	defer exact.Reset()
	o.sorter = o.run.space.NewSorter()
	for key, data := range exact.Rows() {
		row := packed.Reader(data)
		number, hasKeys := o.readHead(&row)
		if o.key = append(o.key[:0], key...); hasKeys {
			o.roundValues()
			o.makeKey()
		}
		o.sorter.Add(binary.BigEndian.AppendUint64(o.key, uint64(number)), data)
	}
}

func (o *ordering) roundValues() {
	for k, value := range o.values {
		switch mix := o.columns[k].mix; {
		case value == nil:
		case mix.Has(xdm.DoubleType):
			o.values[k] = xdm.Rounded(value, xdm.DoubleType)
		case mix.Has(xdm.FloatType):
			o.values[k] = xdm.Rounded(value, xdm.FloatType)
		}
	}
}
