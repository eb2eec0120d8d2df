package eval

import (
	"math"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/regex"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// The evaluator has its own forms of the standard functions that read the
// focus, that can skip work, or that are common enough in predicates for
// allocation to matter. Each compiling method returns nil for any other call.

func standardName(e *syntax.Call) string {
	if e.Name.URI != syntax.FunctionNamespace {
		return ""
	}
	return e.Name.Local
}

func (c Compiler) testCall(e *syntax.Call) Test {
	switch name := standardName(e); name {
	case "true", "false":
		return func(*Frame) bool { return name == "true" }
	case "boolean":
		return c.Test(e.Args[0])
	case "not":
		return c.Test(e.Args[0]).negated()
	case "exists":
		return nonEmpty(c.AnyOrder(e.Args[0]))
	case "empty":
		return nonEmpty(c.AnyOrder(e.Args[0])).negated()
	case "contains":
		return c.textTest(e, strings.Contains, nodeContains)
	case "starts-with":
		return c.textTest(e, strings.HasPrefix, nodeStartsWith)
	case "ends-with":
		return c.textTest(e, strings.HasSuffix, nodeEndsWith)
	case "matches":
		return c.matches(e)
	}
	return nil
}

func (t Test) negated() Test { return func(f *Frame) bool { return !t(f) } }

func (c Compiler) textTest(e *syntax.Call, holds func(text, part string) bool, holdsInPieces func(*Frame, tree.Node, string) bool) Test {
	if len(e.Args) != 2 {
		return nil
	}
	text, whole := c.textual(e.Args[0], optionalString)
	part := c.text(e.Args[1])
	if text != nil {
		return func(f *Frame) bool { return holds(text(f), part(f)) }
	}
	return func(f *Frame) bool {
		item := whole(f)
		if item.IsNode() && crossesBlocks(item.Node) {
			return holdsInPieces(f, item.Node, part(f))
		}
		return holds(item.String(), part(f))
	}
}

// matches compiles a call whose pattern and flags are literals.
func (c Compiler) matches(e *syntax.Call) Test {
	var given [2]string
	for i, arg := range e.Args[1:] {
		text, ok := arg.(*syntax.Literal)
		if !ok || text.Kind != syntax.StringLiteral {
			return nil
		}
		given[i] = text.Text
	}
	input, slot := c.text(e.Args[0]), c.NewSlot()
	return func(f *Frame) bool {
		text := input(f)
		re, ok := f.Cells[slot].State.(*regex.Regex)
		if !ok {
			compiled, err := f.run.Regexes().Compile(given[0], given[1])
			Check(err, e.At)
			re, f.Cells[slot].State = compiled, compiled
		}
		found, err := re.Matches(text)
		Check(err, e.At)
		return found
	}
}

// nameOf compiles name() or local-name(). It remembers the names of the last few paths.
func (c Compiler) nameOf(e *syntax.Call, part func(tree.Name) string) Single {
	type names [64]struct {
		path *tree.Path
		name xdm.Atomic
	}
	node, slot := c.coerced(e.Args[0], sequenceType{standard(e).Param(0)}), c.NewSlot()
	return func(f *Frame) Item {
		item := node(f)
		if !item.IsNode() {
			return Item{Atom: xdm.String("")}
		}
		recent, ok := f.Cells[slot].State.(*names)
		if !ok {
			recent = new(names)
			f.Cells[slot].State = recent
		}
		path := item.Node.Path()
		known := &recent[int(path.ID)%len(recent)]
		if known.path != path {
			known.path, known.name = path, xdm.String(part(path.Name))
		}
		return Item{Atom: known.name}
	}
}

func (c Compiler) intrinsicSingle(e *syntax.Call) Single {
	switch name := standardName(e); name {
	case "position", "last":
		return c.positionOrSize(e)
	case "count":
		return c.count(e.Args[0])
	case "label":
		return c.label(e)
	case "name":
		return c.nameOf(e, tree.Name.String)
	case "local-name":
		return c.nameOf(e, func(name tree.Name) string { return name.Local })
	case "string-length":
		return c.stringLength(e.Args[0])
	case "head":
		c.noteSliced(e.Args[0], 1)
		return c.lastOf(c.Source(e.Args[0]), func(_ *Frame, held *Cell, item Item) bool {
			held.Item = item
			return false
		})
	case "zero-or-one":
		return c.atMostOne(e, "FORG0003")
	case "exactly-one":
		value := c.atMostOne(e, "FORG0005")
		return func(f *Frame) Item {
			item := value(f)
			if item.IsEmpty() {
				fail(e.At, "FORG0005", "exactly-one() got an empty sequence")
			}
			return item
		}
	}
	return nil
}

func (c Compiler) atMostOne(e *syntax.Call, code string) Single {
	return c.lastOf(c.Source(e.Args[0]), func(_ *Frame, held *Cell, item Item) bool {
		if !held.Item.IsEmpty() {
			fail(e.At, code, "%s() got more than one item", e.Name.Local)
		}
		held.Item = item
		return true
	})
}

func (c Compiler) count(e syntax.Expr) Single {
	if s := c.span(e); s != nil {
		return s.count(e.Pos())
	}
	held, slot := c.Held(e), c.NewSlot()
	run := fromZero(slot, c.Source(e)(func(f *Frame, _ Item) bool {
		f.Cells[slot].N++
		return true
	}))
	return func(f *Frame) Item {
		if items, ok := held(f); ok {
			return integer(items.Len())
		}
		run(f)
		return integer(f.Cells[slot].N)
	}
}

func (c Compiler) intrinsicSource(e *syntax.Call) Source {
	switch standardName(e) {
	case "tail":
		return c.slice(e.Args[0], func(*Frame) interval { return interval{2, math.MaxInt} })
	case "subsequence":
		if len(e.Args) == 3 {
			c.noteSliced(e.Args[0], lastOfSubsequence(e))
		}
		return c.slice(e.Args[0], c.subsequenceRange(e))
	case "reverse":
		return c.reverse(e.Args[0])
	case "sort":
		return c.Items(itemSort{e})
	case "distinct-values":
		return c.Items(distinctValues{e})
	case "data":
		items := c.Source(e.Args[0])
		return func(sink Sink) Run {
			return items(func(f *Frame, item Item) bool { return sink(f, Item{Atom: item.Atomized()}) })
		}
	}
	return nil
}
