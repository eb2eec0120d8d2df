package syntax

import (
	"fmt"
	"strings"
)

// Format writes e on one line as a query, with operands in parentheses where they might need them.
func Format(e Expr) string {
	switch e := e.(type) {
	case *Literal:
		if e.Kind == StringLiteral {
			return quote(e.Text)
		}
		return e.Text
	case *TextContent:
		return quote(e.Text)
	case *VarRef:
		return "$" + e.Name.String()
	case *ContextItem:
		return "."
	case *Root:
		return "(/)"
	case *Sequence:
		return "(" + formatList(e.Items) + ")"
	case *Range:
		return infix(e.From, "to", e.To)
	case *PositionRange:
		return infix(e.From, "to", e.To)
	case *Arithmetic:
		return infix(e.Left, e.Op, e.Right)
	case *GeneralComparison:
		return infix(e.Left, e.Op, e.Right)
	case *ValueComparison:
		return infix(e.Left, e.Op, e.Right)
	case *NodeComparison:
		return infix(e.Left, e.Op, e.Right)
	case *Logic:
		return infix(e.Left, e.Op, e.Right)
	case *SetOperation:
		return infix(e.Left, e.Op, e.Right)
	case *Map:
		return infix(e.Left, "!", e.Right)
	case *Unary:
		return choose(e.Negate, "-", "+") + operand(e.Operand)
	case *Path:
		return formatPath(e)
	case *Step:
		return formatStep(e) + formatPredicates(e.Predicates)
	case *Filter:
		return primary(e.Base) + formatPredicates(e.Predicates)
	case *InstanceOf:
		return operand(e.Operand) + " instance of " + e.Type.String()
	case *Treat:
		return operand(e.Operand) + " treat as " + e.Type.String()
	case *Cast:
		return operand(e.Operand) + choose(e.Castable, " castable as ", " cast as ") + e.Type.String()
	case *Call:
		return choose(e.Name.URI == FunctionNamespace, e.Name.Local, e.Name.String()) + "(" + formatList(e.Args) + ")"
	case *Constructor:
		return formatConstructor(e)
	}
	return formatFlow(e)
}

func formatFlow(e Expr) string {
	var parts []string
	switch e := e.(type) {
	case *If:
		return fmt.Sprintf("if (%s) then %s else %s", Format(e.Condition), Format(e.Then), Format(e.Else))
	case *FLWOR:
		for _, clause := range e.Clauses {
			parts = append(parts, FormatClause(clause))
		}
		parts = append(parts, "return", Format(e.Return))
	case *Quantified:
		for _, clause := range e.Clauses {
			parts = append(parts, strings.TrimPrefix(FormatClause(clause), "for "))
		}
		return choose(e.Every, "every ", "some ") + strings.Join(parts, ", ") + " satisfies " + Format(e.Satisfies)
	case *Switch:
		parts = append(parts, "switch ("+Format(e.Operand)+")")
		for _, c := range e.Cases {
			parts = append(parts, "case", join(c.Values, operand, " case "), "return", operand(c.Return))
		}
		parts = append(parts, "default return", Format(e.Default))
	case *Typeswitch:
		parts = append(parts, "typeswitch ("+Format(e.Operand)+")")
		for _, c := range e.Cases {
			parts = append(parts, choose(c.Types == nil, "default", "case"))
			if c.Var != nil {
				parts = append(parts, c.Var.String()+choose(c.Types == nil, "", " as"))
			}
			if c.Types != nil {
				parts = append(parts, join(c.Types, (*SequenceType).String, " | "))
			}
			parts = append(parts, "return", operand(c.Return))
		}
	}
	return strings.Join(parts, " ")
}

// FormatClause is Format for a clause.
func FormatClause(clause Clause) string {
	switch c := clause.(type) {
	case *For:
		return "for " + join(c.Binds(), (*Variable).String, " at ") + " in " + operand(c.In)
	case *Let:
		return "let " + c.Var.String() + " := " + operand(c.Value)
	case *Where:
		return "where " + Format(c.Condition)
	case *Count:
		return "count " + c.Var.String()
	case *GroupBy:
		return "group by " + join(c.Keys, func(k Regrouped) string { return k.To.String() }, ", ")
	}
	return "order by " + join(clause.(*OrderBy).Keys, func(k OrderKey) string {
		return operand(k.Value) + choose(k.Descending, " descending", "") + choose(k.EmptyGreatest, " empty greatest", "")
	}, ", ")
}

func formatPath(e *Path) string {
	text := primary(e.From)
	if _, ok := e.From.(*Root); ok {
		text = ""
	}
	for _, step := range e.Steps {
		if s, ok := step.(*Step); !ok || s.Axis != Referent {
			text += "/"
		}
		text += primary(step)
	}
	if from, ok := e.From.(*ContextItem); ok && from.Implicit {
		return strings.TrimPrefix(text, "./")
	}
	return text
}

func formatStep(s *Step) string {
	test, named := s.Test.String(), s.Test.Kind == ElementNode && s.Axis != Attribute || s.Test.Kind == AttributeNode && s.Axis == Attribute
	if named {
		test = s.Test.Name.String()
	}
	switch {
	case s.Axis == Child && s.Test.Kind != AttributeNode:
		return test
	case s.Axis == Attribute:
		return "@" + test
	case s.Axis == Referent:
		return "=>" + test
	}
	return s.Axis.String() + "::" + test
}

func formatConstructor(c *Constructor) string {
	head := choose(c.Kind == DocumentNode, "document", c.Kind.String())
	if c.NameExpr != nil {
		head += " {" + Format(c.NameExpr) + "}"
	} else if c.Name.Local != "" {
		head += " " + c.Name.String()
	}
	return head + " {" + formatList(c.Content) + "}"
}

func (v *Variable) String() string { return "$" + v.Name.String() }

// String writes the test as a kind test.
func (t *NodeTest) String() string {
	if t.Element != nil {
		return "document-node(" + t.Element.String() + ")"
	}
	return t.Kind.String() + "(" + choose(t.Name.String() == "*", "", t.Name.String()) + ")"
}

func (t *SequenceType) String() string {
	item := "item()"
	switch {
	case t.Empty:
		return "empty-sequence()"
	case t.Node != nil:
		item = t.Node.String()
	case t.Atomic != nil:
		item = t.Atomic.String()
	}
	return item + choose(t.AllowsMany, choose(t.AllowsNone, "*", "+"), choose(t.AllowsNone, "?", ""))
}

func operand(e Expr) string {
	if _, ok := e.(*Path); ok {
		return Format(e)
	}
	return primary(e)
}

func primary(e Expr) string {
	switch e.(type) {
	case *Literal, *VarRef, *ContextItem, *Root, *Sequence, *Call, *Constructor, *Step, *Filter:
		return Format(e)
	}
	return "(" + Format(e) + ")"
}

func infix(left Expr, op Op, right Expr) string {
	return operand(left) + " " + string(op) + " " + operand(right)
}

func formatList(list []Expr) string { return join(list, Format, ", ") }

func formatPredicates(list []Expr) string {
	return join(list, func(e Expr) string { return "[" + Format(e) + "]" }, "")
}

func quote(text string) string {
	return `"` + strings.NewReplacer(`"`, `""`, "&", "&amp;", "\n", "&#10;", "\r", "&#13;").Replace(text) + `"`
}

func join[T any](list []T, format func(T) string, separator string) string {
	parts := make([]string, len(list))
	for i, element := range list {
		parts[i] = format(element)
	}
	return strings.Join(parts, separator)
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
