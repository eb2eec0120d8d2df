package xdm

import "errors"

// A Yield receives the items of a sequence in turn. An error from it ends the
// sequence.
type Yield = func(Item) error

// A Seq is a lazy sequence. It pushes its items to yield, and returns the
// first error of its own or of yield, unchanged.
type Seq func(yield Yield) error

// ErrStop is what a Yield returns when it has seen enough. Whoever returned it
// first must also swallow it; everyone else passes it on.
var ErrStop = errors.New("sequence stopped early")

// While visits items until visit returns false or an error.
func (s Seq) While(visit func(Item) (more bool, err error)) error {
	stopped := false
	err := s(func(item Item) error {
		more, err := visit(item)
		if err == nil && !more {
			stopped = true
			return ErrStop
		}
		return err
	})
	if stopped {
		return nil
	}
	return err
}

// First returns the first item, if any, and evaluates no further.
func (s Seq) First() (first Item, err error) {
	err = s(func(item Item) error {
		first = item
		return ErrStop
	})
	if !first.IsEmpty() {
		return first, nil
	}
	return first, err
}

// Truth returns the effective boolean value of one atomic value.
func Truth(value Atomic) (bool, error) {
	if truth, ok := value.(Boolean); ok {
		return bool(truth), nil
	}
	switch t := value.Type(); {
	case t.IsText():
		return value.String() != "", nil
	case t.IsNumeric():
		return isNonZero(value), nil
	}
	return false, Errorf("FORG0006", "%s is neither true nor false", value.Type())
}
