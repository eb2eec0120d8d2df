// Package syntax parses XQuery-lite into an expression tree, and analyses and
// prints that tree.
//
// The parser knows enough of the rest of XQuery 3.1 to name a feature that it
// refuses. Package resolve then completes the tree in place: fields marked
// "resolved" are its work. From there on the tree is read-only.
//
// Text comes in, and a Module goes out. Start with ast.go, and then parser.go.
package syntax

// Pos is a byte offset in the query text.
type Pos int

// Pos makes every struct that embeds a position report it.
func (p Pos) Pos() Pos { return p }

// At is the place that errors about a node point at.
type At = Pos

// An Expr is a pointer to one of the expression structs of this package.
type Expr interface {
	Pos() Pos
	// operands visits the direct subexpressions in order of evaluation.
	operands(visit func(*Expr))
}

// A Name is a name as written. In a name test Prefix or Local may be "*".
type Name struct {
	At            Pos
	Prefix, Local string
	Braced        bool   // written Q{URI}Local
	URI           string // resolved, unless Braced
}

func (n Name) String() string {
	switch {
	case n.Braced:
		return "Q{" + n.URI + "}" + n.Local
	case n.Prefix != "":
		return n.Prefix + ":" + n.Local
	}
	return n.Local
}

// A Module is a whole query.
type Module struct {
	Namespaces               []Namespace // the prefix "" is the default element namespace
	DefaultFunctionNamespace *string
	Globals                  []*Global
	Functions                []*Function
	Body                     Expr
}

// A Namespace binds a prefix. An empty URI removes the binding.
type Namespace struct {
	At
	Prefix, URI string
}

// A Variable is one binding. Every reference to it holds the same pointer.
type Variable struct {
	Name   Name
	Type   *SequenceType // nil if none is declared
	Global bool
	// The rest is resolved.
	Value    Expr  // what a let clause, or a global that is not external, binds it to
	Shape    Shape // of its value
	Uses     int   // the number of references
	Repeated bool  // some reference may be evaluated more than once for one binding
}

// A Global is a variable declared in the prolog, or an undeclared one that the caller must bind.
type Global struct {
	Var      *Variable
	Value    Expr // nil for an external variable without a default
	External bool
	// Undeclared (resolved) is set if the query uses the variable without declaring it. It is the error if no value is given.
	Undeclared *Error
}

// A Function is declared in the prolog.
type Function struct {
	Name   Name
	Params []*Variable
	Result *SequenceType
	Body   Expr
}

// LiteralKind is the type of a literal.
type LiteralKind uint8

// The kinds of literal.
const (
	StringLiteral LiteralKind = iota
	IntegerLiteral
	DecimalLiteral
	DoubleLiteral
)

// Op is an operator as it is written: "+", "idiv", "=", "eq", "is", "union" (also for "|") and so on.
type Op string

type (
	// Literal is a string or number. Literal text in a direct constructor is a TextContent.
	Literal struct {
		At
		Kind LiteralKind
		Text string
	}

	// VarRef is $Name.
	VarRef struct {
		At
		Name Name
		Var  *Variable // resolved
	}

	// ContextItem is ".", or the start of a path that begins with an axis step.
	ContextItem struct {
		At
		Implicit bool
		Inner    bool // resolved: a step, predicate or "!" around it sets the focus
	}

	// Root is a leading "/": the context node's document, or with no context item every document.
	Root struct {
		At
		Inner bool // resolved: as for ContextItem
	}

	// Sequence is (a, b, ...), with no items or at least two.
	Sequence struct {
		At
		Items []Expr
	}

	// Range is From to To.
	Range struct {
		At
		From, To Expr
	}

	// Arithmetic is + - * div idiv mod.
	Arithmetic struct {
		At
		Op          Op
		Left, Right Expr
	}

	// Unary is a sign.
	Unary struct {
		At
		Negate  bool
		Operand Expr
	}

	// GeneralComparison is = != < <= > >=.
	GeneralComparison struct {
		At
		Op          Op
		Left, Right Expr
	}

	// ValueComparison is eq ne lt le gt ge.
	ValueComparison struct {
		At
		Op          Op
		Left, Right Expr
	}

	// NodeComparison is "is", << or >>.
	NodeComparison struct {
		At
		Op          Op
		Left, Right Expr
	}

	// Logic is "and" or "or".
	Logic struct {
		At
		Op          Op
		Left, Right Expr
	}

	// SetOperation is union, intersect or except.
	SetOperation struct {
		At
		Op          Op
		Left, Right Expr
	}

	// Path is From/Steps[0]/Steps[1]/... with at least one step. A step is a
	// *Step or any other expression; a *Step occurs nowhere else. Once resolved,
	// a//b is a/descendant::b unless a predicate of b may be positional.
	Path struct {
		At
		From  Expr
		Steps []Expr
	}

	// Step is an axis step. "=>name" is a step on the Referent axis.
	Step struct {
		At
		Axis       Axis
		Test       NodeTest
		Predicates []Expr
	}

	// Filter is Base[p][q]..., where Base is not an axis step.
	Filter struct {
		At
		Base       Expr
		Predicates []Expr
	}

	// PositionRange is the predicate [From to To], which selects positions. Resolve makes it from a Range.
	PositionRange struct {
		At
		From, To Expr
	}

	// Map is Left ! Right.
	Map struct {
		At
		Left, Right Expr
	}

	// FLWOR starts with a *For or a *Let.
	FLWOR struct {
		At
		Clauses []Clause
		Return  Expr
	}

	// Quantified is some or every. Its clauses are all *For.
	Quantified struct {
		At
		Every     bool
		Clauses   []Clause
		Satisfies Expr
	}

	// If is a conditional.
	If struct {
		At
		Condition, Then, Else Expr
	}

	// Switch chooses by value.
	Switch struct {
		At
		Operand Expr
		Cases   []SwitchCase
		Default Expr
	}

	// Typeswitch chooses by type. Its last case is the default and has no types.
	Typeswitch struct {
		At
		Operand Expr
		Cases   []TypeCase
	}

	// InstanceOf is Operand instance of Type.
	InstanceOf struct {
		At
		Operand Expr
		Type    *SequenceType
	}

	// Treat is Operand treat as Type.
	Treat struct {
		At
		Operand Expr
		Type    *SequenceType
	}

	// Cast is "cast as" or "castable as". Resolve also makes one from a call such as xs:integer(...).
	Cast struct {
		At
		Operand  Expr
		Type     *SequenceType
		Castable bool
		Scope    *Scope // resolved: for a cast to xs:QName
	}

	// Call is a function call; also "a || b" (fn:concat) and the arrow.
	Call struct {
		At
		Name     Name
		Args     []Expr
		Declared *Function // resolved: nil unless the prolog declares it
		Traits   Traits    // resolved
	}

	// Constructor makes a node, whether written directly or computed.
	Constructor struct {
		At
		Kind       NodeKind
		Name       Name        // of an element, attribute or processing instruction, unless NameExpr is set
		NameExpr   Expr        // a computed name
		Namespaces []Namespace // the xmlns attributes of a direct element
		Direct     bool
		Nested     bool // it stands in a direct element, outside any braces, and so inherits no namespace but those declared
		// Content is evaluated part by part: atomic values are joined by spaces
		// within a part, not across parts. A direct element's attributes come first.
		Content []Expr
		Scope   *Scope // resolved
	}

	// TextContent is literal text among a constructor's Content.
	TextContent struct {
		At
		Text string
	}
)

// Traits are what analyses know of the function that a Call names.
type Traits struct {
	Focus    Focus // what the function itself reads of the focus
	Result   Shape
	Unstable bool // equal arguments may give different results: it makes nodes, or belongs to the host
}

// A SwitchCase applies if one of its values equals the operand.
type SwitchCase struct {
	Values []Expr
	Return Expr
}

// A TypeCase applies if the operand has one of its types.
type TypeCase struct {
	Var    *Variable // may be nil
	Types  []*SequenceType
	Return Expr
}
