package eval

import (
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// constructor compiles e as the root of a new tree.
func (c Compiler) constructor(e *syntax.Constructor) Single {
	if e.Kind == syntax.TextNode {
		return c.textNode(e)
	}
	into := c.NewSlot()
	build := c.build(e, into)
	return func(f *Frame) Item {
		b := f.run.builder()
		f.Cells[into].State = b
		build(f)
		return b.finish()
	}
}

func (c Compiler) textNode(e *syntax.Constructor) Single {
	content := c.joined(e.Content[0])
	return func(f *Frame) Item {
		text, items := content(f)
		if items == 0 {
			return Item{}
		}
		b := f.run.builder()
		b.Text(text)
		return b.finish()
	}
}

func (f *Frame) builderIn(slot Slot) *builder { return f.Cells[slot].State.(*builder) }

// build compiles the adding of e's node to the builder in a slot.
func (c Compiler) build(e *syntax.Constructor, into Slot) func(*Frame) {
	if e.Kind == syntax.ElementNode || e.Kind == syntax.DocumentNode {
		return c.buildParent(e, into)
	}
	name, value := c.nodeName(e), c.textValue(e.Content)
	return func(f *Frame) {
		name, value, b := name(f), value(f), f.builderIn(into)
		switch e.Kind {
		case syntax.AttributeNode:
			role := tree.Plain
			if name.Local == "id" && name.Space == tree.XMLSpace {
				role, value = tree.ID, xdm.NormalizeSpace(value)
			}
			b.attribute(name, role, value, e.At)
		case syntax.CommentNode:
			if strings.Contains(value, "--") || strings.HasSuffix(value, "-") {
				fail(e.At, "XQDY0072", `a comment cannot hold "--" or end with "-"`)
			}
			b.Comment(value)
		default:
			if strings.Contains(value, "?>") {
				fail(e.At, "XQDY0026", `a processing instruction cannot hold "?>"`)
			}
			b.Instruction(name.Local, strings.TrimLeftFunc(value, xdm.IsSpace))
		}
		b.afterAtom = false
		b.charge(e.At, 0)
	}
}

func (c Compiler) buildParent(e *syntax.Constructor, into Slot) func(*Frame) {
	name, namespaces := c.nodeName(e), directNamespaces(e.Scope)
	parts := make([]Run, len(e.Content))
	for i, part := range e.Content {
		parts[i] = c.content(part, into)(func(f *Frame, item Item) bool {
			f.builderIn(into).add(item, part.Pos())
			return true
		})
	}
	return func(f *Frame) {
		b := f.builderIn(into)
		if e.Kind == syntax.DocumentNode {
			b.startDocument()
		} else {
			b.startElement(name(f), namespaces, e.Nested)
		}
		for _, part := range parts {
			b.afterAtom = false
			part(f)
		}
		b.end()
		b.charge(e.At, 0)
	}
}

// content compiles a part of a node's content. Constructors in it build in
// place, so its sink receives only the items that have to be copied.
func (c Compiler) content(e syntax.Expr, into Slot) Source {
	if text, ok := e.(*syntax.TextContent); ok {
		return constant(Item{Atom: xdm.String(text.Text)}).Source()
	}
	if source := c.planned(e); source != nil {
		return source
	}
	within := func(e syntax.Expr) Source { return c.content(e, into) }
	switch e := e.(type) {
	case *syntax.Sequence:
		return concatenation(e.Items, within)
	case *syntax.FLWOR:
		return c.flwor(e, within)
	case *syntax.If:
		return c.conditional(e, within)
	case *syntax.Constructor:
		if e.Kind != syntax.TextNode && e.Kind != syntax.DocumentNode {
			build := c.build(e, into)
			return Single(func(f *Frame) Item { build(f); return Item{} }).Source()
		}
	}
	return c.Walk(e)
}

// directNamespaces lists the bindings that xmlns attributes have put in scope, outermost first.
func directNamespaces(scope *syntax.Scope) (bindings []tree.Binding) {
	for ; scope != nil && scope.Direct; scope = scope.Outer {
		if !slices.ContainsFunc(bindings, func(b tree.Binding) bool { return b.Prefix == scope.Prefix }) {
			bindings = append(bindings, tree.Binding{Prefix: scope.Prefix, Space: scope.URI})
		}
	}
	slices.Reverse(bindings)
	return bindings
}

// textValue compiles the content of an attribute, comment or processing instruction.
func (c Compiler) textValue(content []syntax.Expr) func(*Frame) string {
	parts := make([]func(*Frame) (string, int), len(content))
	for i, part := range content {
		parts[i] = c.joined(part)
	}
	return func(f *Frame) (value string) {
		for _, part := range parts {
			text, _ := part(f)
			value += text
		}
		return value
	}
}

// joined compiles e as its items' string values with spaces between them, and their number.
func (c Compiler) joined(e syntax.Expr) func(*Frame) (text string, items int) {
	if literal, ok := e.(*syntax.TextContent); ok {
		return func(*Frame) (string, int) { return literal.Text, 1 }
	}
	collect := c.Collect(e)
	return func(f *Frame) (string, int) {
		items, owner := collect(f)
		defer owner.Release()
		if len(items) == 1 {
			return items[0].String(), 1
		}
		var text strings.Builder
		for i, item := range items {
			if i > 0 {
				text.WriteByte(' ')
			}
			text.WriteString(item.String())
			f.run.checkBudget(e.Pos(), int64(text.Len()))
		}
		return text.String(), len(items)
	}
}

func (c Compiler) nodeName(e *syntax.Constructor) func(*Frame) tree.Name {
	if e.NameExpr == nil {
		return func(*Frame) tree.Name { return checkName(e, e.Name) }
	}
	value := c.Single(e.NameExpr)
	return func(f *Frame) tree.Name { return checkName(e, computedName(e, value(f).Atomized())) }
}

func computedName(e *syntax.Constructor, value xdm.Atomic) syntax.Name {
	at := e.NameExpr.Pos()
	if q, ok := value.(xdm.QName); ok && e.Kind != syntax.InstructionNode {
		return syntax.Name{Prefix: q.Prefix, Local: q.Local, URI: q.Space}
	}
	if value == nil || value.Type() != xdm.StringType && value.Type() != xdm.UntypedType {
		fail(at, "XPTY0004", "got %s, want a string as the name", Item{Atom: value}.TypeName())
	}
	text := xdm.TrimSpace(value.String())
	name, valid := syntax.ParseName(text)
	switch {
	case e.Kind == syntax.InstructionNode && !xdm.IsNCName(text):
		fail(at, "XQDY0041", "%s is not a name without a prefix", xdm.Quote(text))
	case !valid:
		fail(at, "XQDY0074", "%s is not an XML name", xdm.Quote(text))
	case name.Prefix == "xmlns": // checkName refuses it
	case name.Prefix != "" || !name.Braced && e.Kind == syntax.ElementNode:
		if name.URI, _ = e.Scope.Lookup(name.Prefix); name.URI == "" && name.Prefix != "" {
			fail(at, "XQDY0074", "the prefix %s is not declared", name.Prefix)
		}
	}
	return name
}

// checkName refuses the names that XML reserves, and gives an attribute in a namespace the prefix that it needs.
func checkName(e *syntax.Constructor, name syntax.Name) tree.Name {
	switch {
	case name.Prefix == "" && name.URI == syntax.XMLNamespace:
		name.Prefix = "xml"
	case name.Prefix == "" && name.URI != "" && e.Kind == syntax.AttributeNode:
		name.Prefix = "ns"
	}
	misused := syntax.MisusesXMLNames(name.Prefix, name.URI)
	switch {
	case e.Kind == syntax.InstructionNode && strings.EqualFold(name.Local, "xml"):
		fail(e.At, "XQDY0064", "a processing instruction cannot be named %s", name)
	case e.Kind == syntax.AttributeNode && (misused || name.Prefix == "" && name.Local == "xmlns"):
		fail(e.At, "XQDY0044", "an attribute cannot be named %s", name)
	case misused:
		fail(e.At, "XQDY0096", "an element cannot be named %s", name)
	}
	return tree.Name{Space: name.URI, Local: name.Local, Prefix: name.Prefix}
}
