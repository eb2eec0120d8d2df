package syntax

// Operands calls visit for each direct subexpression of e, in order of
// evaluation. Assigning through the pointer replaces that subexpression.
func Operands(e Expr, visit func(*Expr)) { e.operands(visit) }

// ClauseOperands is Operands for a clause.
func ClauseOperands(c Clause, visit func(*Expr)) { c.clauseOperands(visit) }

// Walk calls visit for e and then, if it returns true, for everything within e.
// It does not enter the bodies of functions that e calls.
func Walk(e Expr, visit func(Expr) bool) {
	if visit(e) {
		e.operands(func(operand *Expr) { Walk(*operand, visit) })
	}
}

// Rewrite replaces, in place and from the leaves up, each expression by what change returns for it.
func Rewrite(e Expr, change func(Expr) Expr) Expr {
	e.operands(func(operand *Expr) { *operand = Rewrite(*operand, change) })
	return change(e)
}

type visitor = func(*Expr)

func each(list []Expr, visit visitor) {
	for i := range list {
		visit(&list[i])
	}
}

func (*Literal) operands(visitor)               {}
func (*VarRef) operands(visitor)                {}
func (*ContextItem) operands(visitor)           {}
func (*Root) operands(visitor)                  {}
func (*TextContent) operands(visitor)           {}
func (e *Sequence) operands(v visitor)          { each(e.Items, v) }
func (e *Range) operands(v visitor)             { v(&e.From); v(&e.To) }
func (e *PositionRange) operands(v visitor)     { v(&e.From); v(&e.To) }
func (e *Arithmetic) operands(v visitor)        { v(&e.Left); v(&e.Right) }
func (e *Unary) operands(v visitor)             { v(&e.Operand) }
func (e *GeneralComparison) operands(v visitor) { v(&e.Left); v(&e.Right) }
func (e *ValueComparison) operands(v visitor)   { v(&e.Left); v(&e.Right) }
func (e *NodeComparison) operands(v visitor)    { v(&e.Left); v(&e.Right) }
func (e *Logic) operands(v visitor)             { v(&e.Left); v(&e.Right) }
func (e *SetOperation) operands(v visitor)      { v(&e.Left); v(&e.Right) }
func (e *Map) operands(v visitor)               { v(&e.Left); v(&e.Right) }
func (e *Path) operands(v visitor)              { v(&e.From); each(e.Steps, v) }
func (e *Step) operands(v visitor)              { each(e.Predicates, v) }
func (e *Filter) operands(v visitor)            { v(&e.Base); each(e.Predicates, v) }
func (e *If) operands(v visitor)                { v(&e.Condition); v(&e.Then); v(&e.Else) }
func (e *InstanceOf) operands(v visitor)        { v(&e.Operand) }
func (e *Treat) operands(v visitor)             { v(&e.Operand) }
func (e *Cast) operands(v visitor)              { v(&e.Operand) }
func (e *Call) operands(v visitor)              { each(e.Args, v) }

func (e *FLWOR) operands(v visitor) {
	for _, clause := range e.Clauses {
		clause.clauseOperands(v)
	}
	v(&e.Return)
}

func (e *Quantified) operands(v visitor) {
	for _, clause := range e.Clauses {
		clause.clauseOperands(v)
	}
	v(&e.Satisfies)
}

func (e *Switch) operands(v visitor) {
	v(&e.Operand)
	for i := range e.Cases {
		each(e.Cases[i].Values, v)
		v(&e.Cases[i].Return)
	}
	v(&e.Default)
}

func (e *Typeswitch) operands(v visitor) {
	v(&e.Operand)
	for i := range e.Cases {
		v(&e.Cases[i].Return)
	}
}

func (e *Constructor) operands(v visitor) {
	if e.NameExpr != nil {
		v(&e.NameExpr)
	}
	each(e.Content, v)
}

// Walk walks the values of the module's variables, its functions' bodies and its own.
func (m *Module) Walk(visit func(Expr) bool) {
	for _, g := range m.Globals {
		if g.Value != nil {
			Walk(g.Value, visit)
		}
	}
	for _, f := range m.Functions {
		Walk(f.Body, visit)
	}
	Walk(m.Body, visit)
}
