package syntax

// A Clause is a *For, *Let, *Where, *OrderBy, *GroupBy or *Count. A clause
// that binds several variables is parsed into one Clause for each.
type Clause interface {
	Pos() Pos
	// Binds lists the variables that the clause gives values to.
	Binds() []*Variable
	clauseOperands(visit func(*Expr))
}

type (
	// For is "for $Var at $Position in In".
	For struct {
		At
		Var      *Variable
		Position *Variable // may be nil
		In       Expr
	}

	// Let is "let $Var := Value".
	Let struct {
		At
		Var   *Variable
		Value Expr
	}

	// Where keeps the tuples that satisfy Condition.
	Where struct {
		At
		Condition Expr
	}

	// OrderBy sorts the tuples, always stably.
	OrderBy struct {
		At
		Keys    []OrderKey
		Carried []*Variable // resolved: the FLWOR's earlier variables that are used after this clause
	}

	// GroupBy forms a tuple for each distinct key. "group by $k := e" is parsed as a Let and a GroupBy.
	GroupBy struct {
		At
		Keys   []Regrouped
		Others []Regrouped // resolved: the FLWOR's other variables that are used after this clause
		Folds  []Fold      // set by a planner
	}

	// Count numbers the tuples.
	Count struct {
		At
		Var *Variable
	}
)

// An OrderKey is one key of an OrderBy.
type OrderKey struct {
	Value         Expr
	Descending    bool
	EmptyGreatest bool
}

// Regrouped relates a variable before a GroupBy (From is a *VarRef) to the one of the same name after it.
type Regrouped struct {
	From Expr
	To   *Variable
	// Folded is set by a planner if Folds have taken the place of every use of To.
	Folded bool
}

// A Fold is an expression over a regrouped variable that can be computed tuple by tuple, while
// each is at hand. A planner puts a variable in its place, which the GroupBy binds.
type Fold struct {
	To    *Variable
	Of    int  // the regrouped variable, among Others
	Whole Expr // the expression as it was written
	Each  Expr // the items that one tuple contributes
	Use   Use  // of those items
	// Aggregate is the function that is applied to all tuples' items: count, sum, avg, min, max or head.
	// If it is empty, they are the value.
	Aggregate string
	// InOrder says that Each is a path. Its items then add up to those of Whole only if the
	// variable's nodes come in document order, and none lies within another.
	InOrder bool
}

// A Use says how much of its items the consumer of an expression looks at.
type Use uint8

// The uses.
const (
	UseNodes    Use = iota // anything about them
	UseValues              // only their atomized values
	UsePresence            // nothing within a node: it counts them, or tests for one
)

// Binds implements Clause.
func (c *For) Binds() []*Variable {
	if c.Position != nil {
		return []*Variable{c.Var, c.Position}
	}
	return []*Variable{c.Var}
}

// Binds implements Clause.
func (c *Let) Binds() []*Variable { return []*Variable{c.Var} }

// Binds implements Clause.
func (c *Count) Binds() []*Variable { return []*Variable{c.Var} }

// Binds implements Clause.
func (c *Where) Binds() []*Variable { return nil }

// Binds implements Clause.
func (c *OrderBy) Binds() []*Variable { return nil }

// Binds implements Clause.
func (c *GroupBy) Binds() []*Variable {
	var bound []*Variable
	for _, list := range [][]Regrouped{c.Keys, c.Others} {
		for _, r := range list {
			bound = append(bound, r.To)
		}
	}
	for _, fold := range c.Folds {
		bound = append(bound, fold.To)
	}
	return bound
}

func (c *For) clauseOperands(visit func(*Expr))   { visit(&c.In) }
func (c *Let) clauseOperands(visit func(*Expr))   { visit(&c.Value) }
func (c *Where) clauseOperands(visit func(*Expr)) { visit(&c.Condition) }
func (c *Count) clauseOperands(func(*Expr))       {}

func (c *OrderBy) clauseOperands(visit func(*Expr)) {
	for i := range c.Keys {
		visit(&c.Keys[i].Value)
	}
}

func (c *GroupBy) clauseOperands(visit func(*Expr)) {
	for _, list := range [][]Regrouped{c.Keys, c.Others} {
		for i := range list {
			visit(&list[i].From)
		}
	}
	for i := range c.Folds {
		visit(&c.Folds[i].Each)
	}
}

// KeepsOneTuple reports whether c is a *Let or a *Where. Variables bound by a
// FLWOR's leading run of such clauses have one value in all its tuples.
func KeepsOneTuple(c Clause) bool {
	switch c.(type) {
	case *Let, *Where:
		return true
	}
	return false
}
