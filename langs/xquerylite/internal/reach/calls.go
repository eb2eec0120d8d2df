package reach

import (
	"slices"
	"strings"

	"xmledge/langs/xquerylite/internal/functions"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

func (t *tracer) call(e *syntax.Call, focus nodes) nodes {
	f, _ := functions.Lookup(e.Name.URI, e.Name.Local, len(e.Args)) // What is not found is not bounded.
	if f == nil || e.Declared != nil {
		t.unbounded = true
		return nil
	}
	switch f.Name {
	case "head", "tail", "reverse", "unordered", "zero-or-one", "one-or-more", "exactly-one", "subsequence", "remove", "innermost", "outermost":
		for _, arg := range e.Args[1:] {
			t.trace(arg, focus).needWhole()
		}
		return t.trace(e.Args[0], focus)
	case "lang":
		t.trace(e.Args[0], focus).needWhole()
		t.inherited(t.trace(e.Args[1], focus), "lang")
		return nil
	}
	args := t.operands(e, focus)
	switch f.Name {
	case "count", "exists", "empty", "not", "boolean", "name", "local-name", "namespace-uri", "node-name", "document-uri":
	case "root":
		return t.ancestors(args)
	case "base-uri":
		t.inherited(args, "base")
	case "insert-before", "sort":
		return args.needWhole()
	case "string", "data", "deep-equal", "serialize", "has-children":
		args.needWhole()
	default:
		args.needWhole()
		t.unbounded = t.unbounded || !goesByValues(f)
	}
	return nil
}

// inherited notes an attribute that is sought on some nodes and their ancestors.
func (t *tracer) inherited(from nodes, local string) {
	test := syntax.NodeTest{Kind: syntax.AttributeNode, Name: syntax.Name{Local: local}}
	t.children(t.ancestors(from), &syntax.Step{Axis: syntax.Attribute, Test: test}).needWhole()
}

// goesByValues reports whether a function's result follows from the values of its arguments alone.
func goesByValues(f *functions.Function) bool {
	takesNodes := slices.ContainsFunc(f.Params, func(param xdm.SequenceType) bool {
		_, atomic := param.Item.(xdm.Type)
		return !atomic
	})
	return !takesNodes && f.Traits&functions.ReadsStore == 0 && !strings.HasPrefix(f.Name, "current-")
}
