package syntax

import "strconv"

// A Shape is a set of facts that hold for every value of an expression. Zero claims nothing.
type Shape uint8

// The facts. Those about order also hold, trivially, for at most one item of any kind.
const (
	AtMostOne Shape = 1 << iota
	NoNumbers
	OnlyNodes
	OnlyAtomics
	Ordered  // in document order, without duplicates
	Disjoint // no node is an ancestor of another

	// Single is any one item or none.
	Single = AtMostOne | Ordered | Disjoint
	// Nodes is any sequence of nodes.
	Nodes = OnlyNodes | NoNumbers
	// Boolean is also the shape of a string.
	Boolean = Single | OnlyAtomics | NoNumbers
)

// Has reports whether s holds all of facts.
func (s Shape) Has(facts Shape) bool { return s&facts == facts }

// Item is the shape of one item taken from a sequence of shape s.
func (s Shape) Item() Shape { return s | Single }

// Many is the shape of several sequences of shape s, joined.
func (s Shape) Many() Shape { return s &^ Single }

// ShapeOf returns what can be proved of e's value.
func ShapeOf(e Expr) Shape {
	switch e := e.(type) {
	case *Literal:
		if e.Kind == StringLiteral {
			return Boolean
		}
		return Single | OnlyAtomics
	case *GeneralComparison, *ValueComparison, *NodeComparison, *Logic, *Quantified, *InstanceOf, *TextContent:
		return Boolean
	case *Arithmetic, *Unary:
		return Single | OnlyAtomics
	case *Cast:
		if e.Castable {
			return Boolean
		}
		return e.Type.Shape()
	case *Range, *PositionRange:
		return OnlyAtomics
	case *ContextItem:
		return Single
	case *Root:
		if e.Inner {
			return Nodes | Single
		}
		return Nodes | Ordered | Disjoint
	case *Constructor:
		return Nodes | Single
	case *SetOperation:
		return Nodes | Ordered
	case *VarRef:
		return e.Var.Shape
	case *Call:
		return e.Traits.Result
	case *Treat:
		return ShapeOf(e.Operand) | e.Type.Shape()
	case *If:
		return ShapeOf(e.Then) & ShapeOf(e.Else)
	case *Map:
		return repeated(ShapeOf(e.Right), ShapeOf(e.Left).Has(AtMostOne))
	case *Filter:
		return filtered(ShapeOf(e.Base), e.Predicates)
	case *Sequence:
		shape := ^Shape(0)
		for _, item := range e.Items {
			shape &= ShapeOf(item).Many()
		}
		return shape
	case *FLWOR:
		return flworShape(e)
	case *Path:
		shape := StartShape(e)
		for _, step := range e.Steps {
			shape = shape.After(step)
		}
		return shape
	}
	return 0
}

// StartShape is the shape of the nodes that a path starts from. Unlike a lone
// ".", a path's may stand for every document when there is no context item.
func StartShape(path *Path) Shape {
	if from, ok := path.From.(*ContextItem); ok && !from.Inner {
		return Ordered | Disjoint
	}
	return ShapeOf(path.From)
}

// After is the shape of a path of shape s with one more step.
func (s Shape) After(e Expr) Shape {
	step, ok := e.(*Step)
	if !ok {
		return repeated(ShapeOf(e), s.Has(AtMostOne)) | Ordered
	}
	each := Nodes | Ordered
	switch step.Axis {
	case Self, Parent:
		each |= Single
	case Child, Attribute, FollowingSibling, PrecedingSibling:
		each |= Disjoint
	}
	if step.Axis == Attribute && step.Test.Name.Local != "*" && !step.Test.AnyNamespace && len(step.Test.Name.Spaces()) == 1 {
		each |= Single
	}
	each = filtered(each, step.Predicates)
	switch {
	case s.Has(AtMostOne):
		return each
	case step.Axis == Attribute, s.Has(Disjoint) && (step.Axis == Child || step.Axis == Self):
		return Nodes | Ordered | Disjoint
	}
	return Nodes | Ordered
}

func repeated(each Shape, once bool) Shape {
	if once {
		return each
	}
	return each.Many()
}

func filtered(s Shape, predicates []Expr) Shape {
	for _, predicate := range predicates {
		if _, ok := IntegerValue(predicate); ok || IsCall(predicate, "last") != nil {
			return s.Item()
		}
	}
	return s
}

func flworShape(e *FLWOR) Shape {
	for _, clause := range e.Clauses {
		if _, ok := clause.(*For); ok {
			return ShapeOf(e.Return).Many()
		}
	}
	return ShapeOf(e.Return)
}

// Shape is the shape of a value that matches t, which may be nil.
func (t *SequenceType) Shape() (shape Shape) {
	if t == nil {
		return 0
	}
	switch {
	case t.Node != nil:
		shape = Nodes
	case t.Atomic != nil && (t.Atomic.Local == "string" || t.Atomic.Local == "boolean"):
		shape = OnlyAtomics | NoNumbers
	case t.Atomic != nil:
		shape = OnlyAtomics
	}
	if !t.AllowsMany {
		shape |= Single
	}
	return shape
}

// IntegerValue returns the value of e if it is an integer literal that fits an int.
func IntegerValue(e Expr) (int, bool) {
	literal, ok := e.(*Literal)
	if !ok || literal.Kind != IntegerLiteral {
		return 0, false
	}
	n, err := strconv.Atoi(literal.Text)
	return n, err == nil
}
