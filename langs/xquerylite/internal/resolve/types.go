package resolve

import (
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// sequenceType resolves t, which may be nil.
func (r *resolver) sequenceType(t *syntax.SequenceType) {
	switch {
	case t == nil:
	case t.Node != nil:
		r.nodeTest(t.Node)
	case t.Atomic != nil:
		r.name(t.Atomic, r.defaultElementNamespace())
		checkAtomicType(*t.Atomic, "XPST0051")
	}
}

func (r *resolver) cast(e *syntax.Cast) {
	name := e.Type.Atomic
	r.name(name, r.defaultElementNamespace())
	if name.URI == syntax.SchemaNamespace && isAbstract(name.Local) {
		fail(name.At, "XPST0080", "nothing can be cast to the abstract type %s", name)
	}
	checkAtomicType(*name, "XQST0052")
	e.Scope = r.scope
}

func isAbstract(local string) bool {
	return local == "anyAtomicType" || local == "anySimpleType" || local == "NOTATION"
}

func checkAtomicType(name syntax.Name, code string) {
	_, known := xdm.LookupType(name.Local)
	switch inSchema := name.URI == syntax.SchemaNamespace; {
	case inSchema && known:
	case inSchema && xdm.IsOutsideType(name.Local):
		panic(syntax.Unsupported(name.At, code, "the type xs:"+name.Local))
	case known:
		fail(name.At, code, "%s is not an atomic type; did you mean xs:%s?", name, name.Local)
	default:
		fail(name.At, code, "%s is not an atomic type%s", name, syntax.DidYouMean("xs:"+name.Local, typeNames()))
	}
}

func typeNames() (names []string) {
	for t := xdm.AnyAtomicType; t <= xdm.QNameType; t++ {
		names = append(names, t.String())
	}
	return names
}
