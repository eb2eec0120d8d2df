package functions

import "xmledge/langs/xquerylite/internal/xdm"

func (l library) addSequences() {
	l.add("position() integer", Function{Traits: Positional})
	l.add("last() integer", Function{Traits: Positional})
	l.own("true() boolean")
	l.own("false() boolean")
	l.own("boolean(item*) boolean")
	l.own("not(item*) boolean")
	l.own("empty(item*) boolean")
	l.own("exists(item*) boolean")
	l.own("head(item*) item?")
	l.own("tail(item*) item*")
	l.own("data(item*=.) atomic*")
	l.stream("insert-before(item*, integer, item*) item*", insertBefore)
	l.stream("remove(item*, integer) item*", remove)
	l.own("reverse(item*) item*")
	l.own("subsequence(item*, double, [double]) item*")
	l.stream("unordered(item*) item*", unordered)
	l.own("sort(item*, [collation?]) item*")
	l.own("zero-or-one(item*) item?")
	l.own("exactly-one(item*) item")
	l.stream("one-or-more(item*) item+", oneOrMore)
}

func unordered(_ Context, args []xdm.Seq, yield xdm.Yield) error { return args[0](yield) }

func insertBefore(_ Context, args []xdm.Seq, yield xdm.Yield) error {
	position, err := args[1].First()
	if err != nil {
		return err
	}
	left := max(position.Atom.(xdm.Integer), 1)
	err = args[0](func(item xdm.Item) error {
		if left--; left == 0 {
			if err := args[2](yield); err != nil {
				return err
			}
		}
		return yield(item)
	})
	if err != nil || left <= 0 {
		return err
	}
	return args[2](yield)
}

func remove(_ Context, args []xdm.Seq, yield xdm.Yield) error {
	position, err := args[1].First()
	if err != nil {
		return err
	}
	return without(args[0], position.Atom.(xdm.Integer), yield)
}

func without(s xdm.Seq, dropped xdm.Integer, yield xdm.Yield) error {
	var position xdm.Integer
	return s(func(item xdm.Item) error {
		if position++; position == dropped {
			return nil
		}
		return yield(item)
	})
}

func oneOrMore(_ Context, args []xdm.Seq, yield xdm.Yield) error {
	empty := true
	err := args[0](func(item xdm.Item) error {
		empty = false
		return yield(item)
	})
	if err == nil && empty {
		return xdm.Errorf("FORG0004", "got an empty sequence, want item()+")
	}
	return err
}
