package functions

import (
	"strings"

	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addDiagnostics() {
	l.add("error([QName?], [string], [item*]) item?", Function{Reduce: raise, Traits: HasEffect})
	l.add("trace(item*, [string]) item*", Function{Stream: trace, Traits: HasEffect})
}

func raise(_ Context, args []xdm.Seq) (xdm.Atomic, error) {
	given, err := singles(args[:min(len(args), 2)])
	if err != nil {
		return nil, err
	}
	failure := &xdm.Error{Code: "FOER0000", Message: "the query called error()"}
	if name, ok := optional(given, 0).Atom.(xdm.QName); ok {
		if failure.Code = name.String(); name.Space == ErrorNamespace {
			failure.Code = name.Local
		}
	}
	if len(given) > 1 {
		failure.Message = given[1].String()
	}
	return nil, failure
}

func trace(c Context, args []xdm.Seq, yield xdm.Yield) error {
	rest, err := singles(args[1:])
	if err != nil {
		return err
	}
	label, empty := optional(rest, 0).String(), true
	report := func(value string) { c.Trace(strings.TrimLeft(label+" "+value, " ")) }
	err = args[0](func(item xdm.Item) error {
		empty = false
		report(item.TypeName() + " " + xdm.Quote(item.String()))
		return yield(item)
	})
	if err == nil && empty {
		report("()")
	}
	return err
}
