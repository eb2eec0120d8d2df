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

// Empty is the empty sequence.
func Empty(Yield) error { return nil }

// Items returns the sequence of those items.
func Items(items ...Item) Seq {
	return func(yield Yield) error {
		for _, item := range items {
			if err := yield(item); err != nil {
				return err
			}
		}
		return nil
	}
}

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

// First returns the first item, or nil, and evaluates no further.
func (s Seq) First() (first Item, err error) {
	err = s(func(item Item) error {
		first = item
		return ErrStop
	})
	if first != nil {
		return first, nil
	}
	return nil, err
}

// Single returns the only item, or nil. Many is set if a second item follows.
func (s Seq) Single() (first Item, many bool, err error) {
	err = s(func(item Item) error {
		if first != nil {
			many = true
			return ErrStop
		}
		first = item
		return nil
	})
	if many {
		return first, true, nil
	}
	return first, false, err
}

// Truth returns the effective boolean value.
func (s Seq) Truth() (bool, error) {
	var first Item
	err := s.While(func(item Item) (bool, error) {
		if first != nil {
			return false, Errorf("FORG0006", "a sequence of several items that starts with %s is neither true nor false", TypeName(first))
		}
		first = item
		_, atomic := item.(Atomic)
		return atomic, nil
	})
	if err != nil {
		return false, err
	}
	return Truth(first)
}

// Truth returns the effective boolean value of one item, or of nil.
func Truth(item Item) (bool, error) {
	switch v := item.(type) {
	case nil:
		return false, nil
	case Boolean:
		return bool(v), nil
	case Atomic:
		switch t := v.Type(); {
		case t.IsText():
			return v.String() != "", nil
		case t.IsNumeric():
			return isNonZero(v), nil
		}
		return false, Errorf("FORG0006", "%s is neither true nor false", v.Type())
	}
	return true, nil
}
