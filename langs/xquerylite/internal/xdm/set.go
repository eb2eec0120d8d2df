package xdm

import "math"

// A Key is a hash key. Values that are the Same have equal keys, with one
// exception that Set makes up for: an xs:float and the integer or decimal that
// is rounded to it. Equal keys mean the Same values, except among integers and
// decimals of more than 15 digits.
type Key struct {
	text   string
	bits   uint64
	nanos  int32
	family Type
}

// KeyOf returns the hash key of a value.
func KeyOf(value Atomic) Key {
	key := Key{family: value.Type().Family()}
	switch v := value.(type) {
	case String, Untyped, AnyURI, Boolean:
		key.text = v.String()
	case Moment:
		key.bits, key.nanos = uint64(v.instant()), v.nanos
	case Duration:
		key.text, key.bits, key.nanos = designated(v.months, "M"), uint64(v.seconds), v.nanos
	case QName:
		key.text = v.Local + " " + v.Space
	default:
		return numberKey(ToFloat64(v))
	}
	return key
}

func numberKey(f float64) Key {
	switch {
	case f == 0:
		f = 0 // not -0
	case math.IsNaN(f):
		f = math.NaN()
	}
	return Key{family: NumericType, bits: math.Float64bits(f)}
}

// A Set numbers distinct values from zero, in order of first appearance. Two
// values are distinct unless they are the Same. The zero Set is empty.
type Set struct {
	size    int
	texts   map[string]int
	others  map[Key][]member
	floats  bool            // whether an xs:float has been looked up
	byFloat map[float32]int // the integers and decimals, from then on
}

type member struct {
	value  Atomic
	number int
}

// Len returns the number of distinct values.
func (s *Set) Len() int { return s.size }

// Find returns the number of the member that is the Same as value.
func (s *Set) Find(value Atomic) (number int, found bool) {
	t := value.Type()
	if t.IsText() {
		number, found = s.texts[value.String()]
		return number, found
	}
	if number, found = s.findAt(KeyOf(value), value); found {
		return number, true
	}
	switch {
	case t == FloatType:
		s.admitFloats()
		number, found = s.byFloat[toFloat32(value)]
	case s.floats && DecimalType.Includes(t):
		return s.findAt(numberKey(float64(toFloat32(value))), value)
	}
	return number, found
}

func (s *Set) findAt(key Key, value Atomic) (int, bool) {
	for _, m := range s.others[key] {
		if Same(m.value, value) {
			return m.number, true
		}
	}
	return 0, false
}

// Add returns the number of value, and whether it is new.
func (s *Set) Add(value Atomic) (number int, added bool) {
	if number, found := s.Find(value); found {
		return number, false
	}
	if s.size == 0 {
		s.texts, s.others = map[string]int{}, map[Key][]member{}
	}
	m := member{value, s.size}
	s.size++
	if value.Type().IsText() {
		s.texts[value.String()] = m.number
		return m.number, true
	}
	key := KeyOf(value)
	s.others[key] = append(s.others[key], m)
	if s.floats {
		s.addRounded(m)
	}
	return m.number, true
}

func (s *Set) admitFloats() {
	if s.floats {
		return
	}
	s.floats, s.byFloat = true, map[float32]int{}
	for _, members := range s.others {
		for _, m := range members {
			s.addRounded(m)
		}
	}
}

func (s *Set) addRounded(m member) {
	if !DecimalType.Matches(m.value) {
		return
	}
	rounded := toFloat32(m.value)
	if earlier, ok := s.byFloat[rounded]; !ok || m.number < earlier {
		s.byFloat[rounded] = m.number
	}
}
