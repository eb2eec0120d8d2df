package match

// A Set holds terms, or patterns, by their numbers in a Query.
type Set []uint64

// NewSet returns an empty set with room for so many numbers.
func NewSet(size int) Set { return make(Set, (size+63)/64) }

// Add puts a term in the set.
func (s Set) Add(term int) { s[term>>6] |= 1 << (term & 63) }

// Remove takes a term out of the set.
func (s Set) Remove(term int) { s[term>>6] &^= 1 << (term & 63) }

// Has reports whether a term is in the set.
func (s Set) Has(term int) bool { return s[term>>6]&(1<<(term&63)) != 0 }

// Join adds the terms of another set.
func (s Set) Join(other Set) {
	for i, bits := range other {
		s[i] |= bits
	}
}

type operator uint8

const (
	has operator = iota
	all
	some
	none
)

// A Formula is a condition on the terms that an element holds.
type Formula struct {
	operator operator
	term     int
	operands []*Formula
}

// Holds reports whether an element with these terms meets the condition.
func (f *Formula) Holds(terms Set) bool {
	if f.operator == has {
		return terms.Has(f.term)
	}
	for _, operand := range f.operands {
		if operand.Holds(terms) != (f.operator == all) {
			return f.operator == some
		}
	}
	return f.operator != some
}

func combine(operator operator, operands []*Formula) *Formula {
	switch len(operands) {
	case 0:
		return nil
	case 1:
		return operands[0]
	}
	return &Formula{operator: operator, operands: operands}
}

// selecting returns the formula without its negations, or nil if nothing else is left.
// The result is monotone: it holds for every ancestor of an element that it holds for.
func (f *Formula) selecting() *Formula {
	switch f.operator {
	case has:
		return f
	case none:
		return nil
	}
	var operands []*Formula
	for _, operand := range f.operands {
		if operand = operand.selecting(); operand != nil {
			operands = append(operands, operand)
		}
	}
	return combine(f.operator, operands)
}

// relaxed returns the formula with one term enough wherever all were needed. Negations stay.
func (f *Formula) relaxed() *Formula {
	if f.operator == has || f.operator == none {
		return f
	}
	var wanted, kept []*Formula
	for _, operand := range f.operands {
		if f.operator == all && operand.selecting() == nil {
			kept = append(kept, operand)
		} else {
			wanted = append(wanted, operand.relaxed())
		}
	}
	if len(wanted) > 0 {
		kept = append(kept, combine(some, wanted))
	}
	return combine(all, kept)
}

// each visits the formula and all its parts, in the order of the query.
func (f *Formula) each(visit func(*Formula)) {
	visit(f)
	for _, operand := range f.operands {
		operand.each(visit)
	}
}
