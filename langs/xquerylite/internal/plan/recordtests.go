package plan

import (
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A recordTest answers a predicate for the node at an index, from its block's records and text alone.
// It makes no item and raises no error: where the node goes on in another block, or the
// predicate might fail, the outcome is unknown, and the predicate must be evaluated.
type recordTest func(b *blockValues, index int32) truth

type truth uint8

const (
	no truth = iota
	yes
	unknown
)

func truthOf(holds bool) truth {
	if holds {
		return yes
	}
	return no
}

// recordTestOf compiles the conjunction of some predicates, or returns nil if the records cannot answer the first.
func recordTestOf(predicates []syntax.Expr) recordTest {
	switch len(predicates) {
	case 0:
		return nil
	case 1:
		return compileRecordTest(predicates[0])
	}
	return sequenced(compileRecordTest(predicates[0]), yes, recordTestOf(predicates[1:min(len(predicates), maxHops)]), len(predicates) > maxHops)
}

// sequenced is "and" if second is asked when first is yes, and "or" if it is asked when first is no.
// With more, further tests follow the second.
func sequenced(first recordTest, when truth, second recordTest, more bool) recordTest {
	if first == nil {
		return nil
	}
	return func(b *blockValues, index int32) truth {
		if outcome := first(b, index); outcome != when {
			return outcome
		}
		if second == nil || more {
			return unknown
		}
		return second(b, index)
	}
}

func compileRecordTest(e syntax.Expr) recordTest {
	if op, left, right, general := comparisonOf(e); left != nil {
		if _, isConstant := eval.Constant(left); isConstant {
			op, left, right = op.Flip(), right, left
		}
		return comparisonTest(op, left, right, general)
	}
	switch e := e.(type) {
	case *syntax.Logic:
		return sequenced(compileRecordTest(e.Left), truthOf(e.Op == "and"), compileRecordTest(e.Right), false)
	case *syntax.Call:
		return callTest(e)
	case *syntax.Path:
		return countTest(e, xdm.Gt, 0)
	}
	return nil
}

var partTests = map[string]func(text, part string) bool{"contains": strings.Contains, "starts-with": strings.HasPrefix, "ends-with": strings.HasSuffix}

func callTest(e *syntax.Call) recordTest {
	switch name := e.Name.Local; {
	case e.Name.URI != syntax.FunctionNamespace:
	case name == "exists":
		return countTest(e.Args[0], xdm.Gt, 0)
	case name == "empty":
		return countTest(e.Args[0], xdm.Eq, 0)
	case name == "not":
		if test := compileRecordTest(e.Args[0]); test != nil {
			return func(b *blockValues, index int32) truth { return [...]truth{yes, no, unknown}[test(b, index)] }
		}
	case partTests[name] != nil && len(e.Args) == 2:
		if part, ok := e.Args[1].(*syntax.Literal); ok && part.Kind == syntax.StringLiteral {
			return partTest(e.Args[0], partTests[name], part.Text)
		}
	}
	return nil
}

// onNodes compiles a test of the nodes of e, if that leads from the focus through children and attributes.
func onNodes(e syntax.Expr, test func(b *blockValues, nodes []int32) truth) recordTest {
	r, ok := nearRoute(e)
	if !ok {
		return nil
	}
	return func(b *blockValues, index int32) truth {
		if b.found = b.found[:0]; !b.collect(r, index) {
			return unknown
		}
		return test(b, b.found)
	}
}

func nearRoute(e syntax.Expr) (r route, ok bool) {
	path, isPath := e.(*syntax.Path)
	if !isPath || !isFocus(path.From) || len(path.Steps) > maxHops {
		return nil, isFocus(e)
	}
	for _, step := range path.Steps {
		h, predicates, ok := hopOf(step)
		if r = append(r, h); !ok || len(predicates) > 0 || h.IsDeep() || h.Stays() {
			return nil, false
		}
	}
	return r, true
}

func countTest(e syntax.Expr, op xdm.Comparison, n int) recordTest {
	return onNodes(e, func(_ *blockValues, nodes []int32) truth { return truthOf(xdm.Holds(op, len(nodes), n)) })
}

func partTest(e syntax.Expr, holds func(text, part string) bool, part string) recordTest {
	return onNodes(e, func(b *blockValues, nodes []int32) truth {
		switch len(nodes) {
		case 0:
			return truthOf(part == "")
		case 1:
			return truthOf(holds(b.value(nodes[0]), part))
		}
		return unknown
	})
}

func comparisonTest(op xdm.Comparison, left, right syntax.Expr, general bool) recordTest {
	if n, ok := syntax.IntegerValue(right); ok && syntax.IsCall(left, "count") != nil {
		return countTest(left.(*syntax.Call).Args[0], op, n)
	}
	constants, ok := eval.Constant(right)
	var texts []string
	var numbers []float64
	for _, constant := range constants {
		if text, isText := constant.Atom.(xdm.String); isText {
			texts = append(texts, string(text))
		} else {
			numbers = append(numbers, xdm.ToFloat64(constant.Atom))
		}
	}
	switch {
	case !ok && general:
		return pairTest(op, left, right)
	case !ok || len(constants) > shortList || !general && len(texts) != 1:
	case numbers == nil:
		return textTest(op, left, texts, general)
	case texts == nil:
		return numberTest(op, left, numbers)
	}
	return nil
}

func textTest(op xdm.Comparison, e syntax.Expr, texts []string, general bool) recordTest {
	return onNodes(e, func(b *blockValues, nodes []int32) truth {
		if !general && len(nodes) > 1 {
			return unknown
		}
		for _, node := range nodes {
			for _, text := range texts {
				if b.compares(node, op, text) {
					return yes
				}
			}
		}
		return no
	})
}

func numberTest(op xdm.Comparison, e syntax.Expr, numbers []float64) recordTest {
	return onNodes(e, func(b *blockValues, nodes []int32) truth {
		for _, node := range nodes {
			value, ok := tree.ParseNumber(b.value(node))
			if !ok || b.records[node].Kind > tree.Text {
				return unknown
			}
			if slices.ContainsFunc(numbers, func(number float64) bool { return xdm.Holds(op, value, number) }) {
				return yes
			}
		}
		return no
	})
}

// pairTest compares nodes with nodes, which is by their text.
func pairTest(op xdm.Comparison, left, right syntax.Expr) recordTest {
	first, ok := nearRoute(left)
	second, alsoOK := nearRoute(right)
	if !ok || !alsoOK {
		return nil
	}
	return func(b *blockValues, index int32) truth {
		b.found = b.found[:0]
		whole := b.collect(first, index)
		n := len(b.found)
		if !whole || n > 0 && !b.collect(second, index) || n > shortList {
			return unknown
		}
		for _, node := range b.found[:n] {
			text := b.value(node)
			if slices.ContainsFunc(b.found[n:], func(other int32) bool { return b.compares(other, op.Flip(), text) }) {
				return yes
			}
		}
		return no
	}
}
