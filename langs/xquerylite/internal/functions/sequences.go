package functions

import "xmledge/langs/xquerylite/internal/xdm"

func (l library) addSequences() {
	l.add("position() integer", Function{Traits: Positional})
	l.add("last() integer", Function{Traits: Positional})
	l.scalar("true() boolean", constant(xdm.Boolean(true)))
	l.scalar("false() boolean", constant(xdm.Boolean(false)))
	l.reduce("boolean(item*) boolean", truthIs(true))
	l.reduce("not(item*) boolean", truthIs(false))
	l.reduce("empty(item*) boolean", emptinessIs(true))
	l.reduce("exists(item*) boolean", emptinessIs(false))
	l.reduce("head(item*) item?", head)
	l.stream("tail(item*) item*", tail)
	l.stream("data(item*=.) atomic*", data)
	l.stream("insert-before(item*, integer, item*) item*", insertBefore)
	l.stream("remove(item*, integer) item*", remove)
	l.add("reverse(item*) item*", Function{})
	l.add("subsequence(item*, double, [double]) item*", Function{})
	l.stream("unordered(item*) item*", unordered)
	l.add("sort(item*, [collation?]) item*", Function{})
	l.reduce("zero-or-one(item*) item?", atMostOne(xdm.ZeroOrOne, "FORG0003"))
	l.reduce("exactly-one(item*) item", atMostOne(xdm.One, "FORG0005"))
	l.stream("one-or-more(item*) item+", oneOrMore)
}

func truthIs(want bool) reduceBody {
	return func(_ Context, args []xdm.Seq) (xdm.Item, error) {
		truth, err := args[0].Truth()
		return xdm.Boolean(truth == want), err
	}
}

func emptinessIs(want bool) reduceBody {
	return func(_ Context, args []xdm.Seq) (xdm.Item, error) {
		first, err := args[0].First()
		return xdm.Boolean((first == nil) == want), err
	}
}

func head(_ Context, args []xdm.Seq) (xdm.Item, error) { return args[0].First() }

func tail(_ Context, args []xdm.Seq, yield xdm.Yield) error { return without(args[0], 1, yield) }

func unordered(_ Context, args []xdm.Seq, yield xdm.Yield) error { return args[0](yield) }

func data(_ Context, args []xdm.Seq, yield xdm.Yield) error {
	return args[0](func(item xdm.Item) error { return yield(xdm.Atomize(item)) })
}

func insertBefore(_ Context, args []xdm.Seq, yield xdm.Yield) error {
	position, err := args[1].First()
	if err != nil {
		return err
	}
	left := max(position.(xdm.Integer), 1)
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
	return without(args[0], position.(xdm.Integer), yield)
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

func atMostOne(occurs xdm.Occurrence, code string) reduceBody {
	want := xdm.SequenceType{Item: xdm.AnyItem{}, Occurs: occurs}
	return func(_ Context, args []xdm.Seq) (xdm.Item, error) { return want.Check(args[0], code).First() }
}

func oneOrMore(_ Context, args []xdm.Seq, yield xdm.Yield) error {
	return xdm.SequenceType{Item: xdm.AnyItem{}, Occurs: xdm.OneOrMore}.Check(args[0], "FORG0004")(yield)
}
