package functions

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A library holds the arities of each function, by name.
type library map[string][]*Function

var standard = sync.OnceValue(func() library {
	l := library{}
	l.addStrings()
	l.addURIs()
	l.addRegexes()
	l.addNumbers()
	l.addMath()
	l.addSequences()
	l.addAggregates()
	l.addDates()
	l.addEquality()
	l.addQNames()
	l.addNodes()
	l.addDocuments()
	l.addVersions()
	l.addParsing()
	l.addSerializing()
	l.addNumberFormats()
	l.addDateFormats()
	l.addDiagnostics()
	return l
})

// outside lists the standard functions that the subset leaves out.
const outside = `analyze-string apply available-environment-variables collation-key environment-variable filter
	fold-left fold-right for-each for-each-pair function-arity function-lookup function-name json-doc json-to-xml
	load-xquery-module parse-ietf-date parse-json random-number-generator static-base-uri transform
	unparsed-text unparsed-text-available unparsed-text-lines xml-to-json`

// Lookup returns the function of that name and arity, or nil if no standard
// function has the name. The error is XPST0017 for a wrong arity, or refuses a
// standard function that is outside the subset.
func Lookup(namespace, local string, arity int) (*Function, error) {
	name := local
	switch namespace {
	case Namespace:
	case MathNamespace:
		name = "math:" + local
	case MapNamespace:
		return nil, xdm.Unsupported("the map function map:" + local)
	case ArrayNamespace:
		return nil, xdm.Unsupported("the array function array:" + local)
	default:
		return nil, nil
	}
	forms := standard()[name]
	for _, f := range forms {
		if arity == f.arity() || f.Variadic && arity > f.arity() {
			return f, nil
		}
	}
	switch {
	case name == "sort" && arity == 3:
		return nil, xdm.Unsupported("sort() with a key function")
	case len(forms) > 0:
		return nil, xdm.Errorf("XPST0017", "%s() takes %s, got %d", name, describeArities(forms), arity)
	case slices.Contains(strings.Fields(outside), name):
		return nil, xdm.Unsupported("the function " + name + "()")
	}
	return nil, nil
}

// Names returns the names of all functions, sorted.
func Names() []string { return slices.Sorted(maps.Keys(standard())) }

// arity returns the least number of arguments that a call is written with.
func (f *Function) arity() int {
	if f.Implicit != NoImplicit {
		return len(f.Params) - 1
	}
	return len(f.Params)
}

func describeArities(forms []*Function) string {
	var counts []string
	for _, f := range forms {
		counts = append(counts, xdm.Integer(f.arity()).String())
	}
	slices.Sort(counts)
	if forms[0].Variadic {
		counts = append(counts, "more")
	}
	if text := strings.Join(counts, " or "); text != "1" {
		return text + " arguments"
	}
	return "1 argument"
}

type (
	scalarBody = func(Context, []xdm.Item) (xdm.Atomic, error)
	textBody   = func(c Context, first, second, third string) (string, error)
	reduceBody = func(Context, []xdm.Seq) (xdm.Atomic, error)
	streamBody = func(Context, []xdm.Seq, xdm.Yield) error
)

// own registers a function that the evaluator compiles itself.
func (l library) own(signature string) { l.add(signature, Function{}) }

func (l library) scalar(signature string, body scalarBody) {
	l.add(signature, Function{Scalar: body})
}

func (l library) text(signature string, body textBody) {
	l.add(signature, Function{Text: body, Scalar: func(c Context, args []xdm.Item) (xdm.Atomic, error) {
		return boxText(body(c, args[0].String(), optional(args, 1).String(), optional(args, 2).String()))
	}})
}

func boxText(s string, err error) (xdm.Atomic, error) { return xdm.String(s), err }

func (l library) reduce(signature string, body reduceBody) {
	l.add(signature, Function{Reduce: body})
}

func (l library) stream(signature string, body streamBody) {
	l.add(signature, Function{Stream: body})
}

// add registers each arity of a signature such as
//
//	substring(string?, double, [double]) string
//
// A parameter in brackets may be left out, with all those after it; the body
// then gets fewer arguments. One that ends in "=." or "=string(.)" is implicit
// when left out, and one that ends in "..." repeats. The pseudo-type
// "collation" is a string that must name the codepoint collation.
func (l library) add(signature string, f Function) {
	name, rest, _ := strings.Cut(signature, "(")
	params, result, _ := strings.Cut(rest, ") ")
	f.Name, f.Result = name, parseType(result)
	register := func(form Function) { l[name] = append(l[name], &form) }
	for _, param := range strings.FieldsFunc(params, func(r rune) bool { return r == ',' || r == ' ' }) {
		if param[0] == '[' {
			register(f)
		}
		param, implicit, _ := strings.Cut(strings.Trim(param, "[]"), "=")
		param, f.Variadic = strings.CutSuffix(param, "...")
		if occurrence, ok := strings.CutPrefix(param, "collation"); ok {
			f, param = checkingCollation(f, len(f.Params)), "string"+occurrence
		}
		f.Params = append(slices.Clip(f.Params), parseType(param))
		if implicit != "" {
			short := f
			if short.Implicit = ContextString; implicit == "." {
				short.Implicit = ContextItem
			}
			register(short)
		}
	}
	register(f)
}

func parseType(text string) xdm.SequenceType {
	name := strings.TrimRight(text, "?*+")
	var t xdm.SequenceType
	switch text[len(name):] {
	case "?":
		t.Occurs = xdm.ZeroOrOne
	case "*":
		t.Occurs = xdm.ZeroOrMore
	case "+":
		t.Occurs = xdm.OneOrMore
	}
	switch name {
	case "item":
		t.Item = xdm.AnyItem{}
	case "node":
		t.Item = xdm.AnyNode{}
	case "element":
		t.Item = xdm.NodeKind(tree.Element)
	case "document":
		t.Item = xdm.NodeKind(tree.DocumentNode)
	case "atomic":
		t.Item = xdm.AnyAtomicType
	default:
		atomic, ok := xdm.LookupType(name)
		if !ok {
			panic("functions: a signature names the unknown type " + name)
		}
		t.Item = atomic
	}
	return t
}
