package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// unwrap takes a conversion off the nodes that are compared.
func unwrap(e syntax.Expr) (nodes syntax.Expr, how valueTest) {
	switch e := e.(type) {
	case *syntax.Cast:
		if t, _ := xdm.LookupType(e.Type.Atomic.Local); !e.Castable && t.IsNumeric() && t != xdm.FloatType {
			return withoutChecks(e.Operand), numberCompared
		}
	case *syntax.Call:
		if syntax.IsCall(e, "lower-case") != nil || syntax.IsCall(e, "normalize-space") != nil {
			if nodes, how := unwrap(e.Args[0]); how != numberCompared {
				return nodes, looselyCompared
			}
		}
		for name, how := range map[string]valueTest{"data": untypedCompared, "string": stringCompared, "number": numberCompared} {
			if syntax.IsCall(e, name) != nil {
				return withoutChecks(e.Args[0]), how
			}
		}
	case *syntax.Path:
		if last := len(e.Steps) - 1; last > 0 {
			if argument, how := unwrap(e.Steps[last]); isFocus(argument) {
				return &syntax.Path{At: e.At, From: e.From, Steps: e.Steps[:last]}, how
			}
		}
	}
	return withoutChecks(e), untypedCompared
}

// withoutChecks takes off the calls that return their argument or fail.
func withoutChecks(e syntax.Expr) syntax.Expr {
	for _, name := range [...]string{"zero-or-one", "exactly-one", "one-or-more"} {
		if call := syntax.IsCall(e, name); call != nil {
			return withoutChecks(call.Args[0])
		}
	}
	return e
}

// cutsUp reports whether e gives parts of its first argument.
func cutsUp(e syntax.Expr) bool {
	return slices.ContainsFunc([]string{"tokenize", "substring", "substring-before", "substring-after"}, func(name string) bool {
		return syntax.IsCall(e, name) != nil
	})
}
