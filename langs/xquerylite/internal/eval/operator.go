package eval

import (
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/syntax"
)

// An Operator is a node of a query's plan. String is its line in --explain, and Pos the
// place of what it answers. What lies between operators is evaluated as it is written.
type Operator interface {
	Pos() syntax.Pos
	String() string
}

// A DetailedOperator can say more once it sees the store. It must read no block for that.
type DetailedOperator interface {
	Operator
	Details(env *langs.Env) []string
}

// An ItemOperator gives a sequence. Compile returns nil if it turns out not to apply.
type ItemOperator interface {
	Operator
	Compile(c Compiler) Source
}

// A ClauseOperator turns the tuples of some FLWOR clauses into others.
type ClauseOperator interface {
	Operator
	Compile(c Compiler, input Tuples) Tuples
}

// Items compiles an operator and gives it a place in the plan. Its children
// are the operators that it connects to a Sink, as its inputs or its operands.
func (c Compiler) Items(op ItemOperator) Source {
	p, node := c.program, &planNode{Operator: op}
	var source Source
	if p.within(node, func() { source = op.Compile(c) }); source == nil {
		return nil
	}
	m := c.newMeter(node)
	return func(sink Sink) (run Run) {
		p.attach(node)
		p.within(node, func() { run = source(m.items(sink)) })
		return m.timed(run)
	}
}

// Tuples is Items for an operator on tuples.
func (c Compiler) Tuples(op ClauseOperator, input Tuples) Tuples {
	p, node := c.program, &planNode{Operator: op}
	var output Tuples
	p.within(node, func() { output = op.Compile(c, input) })
	m := c.newMeter(node)
	return func(body Run) (run Run) {
		p.attach(node)
		p.within(node, func() { run = output(m.tuples(body)) })
		return m.timed(run)
	}
}

// A planNode is an operator's place in the plan.
type planNode struct {
	Operator // nil at the top
	children []*planNode
	number   int // of its Measurement; 0 at the top, and in a program that measures nothing
}

// within runs compile with node as the parent of the operators that are connected meanwhile.
func (p *Program) within(node *planNode, compile func()) {
	outer := p.parent
	p.parent = node
	compile()
	p.parent = outer
}

func (p *Program) attach(node *planNode) { p.parent.children = append(p.parent.children, node) }
