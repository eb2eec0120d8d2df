package plan

import (
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// A referenceLookup is a path such as $e/@to=>person/name: from the attributes or children
// of one node, along their references, and then a little way from the targets.
type referenceLookup struct {
	path chain
	step int // that follows the references
	each syntax.Expr
	use  syntax.Use
}

// lookedUp compiles a path as a referenceLookup, or returns nil.
func (s *site) lookedUp(path chain) eval.Source {
	i := len(path.steps) - 1
	for i >= 0 && !isReference(path.steps[i]) {
		i--
	}
	if i < 0 || !path.startShape().Has(syntax.AtMostOne) || !every(path.steps[:i], staysNear) {
		return nil
	}
	self, rest, use := *path.steps[i].(*syntax.Step), path.steps[i+1:], s.usage.of[s.expr]
	self.Axis = syntax.Self
	if len(rest) == 0 && use == syntax.UseNodes || self.Positional() || syntax.Constructs(s.expr) || !s.mayCopy(s.expr) {
		return nil
	}
	each, after := s.fromEach([]syntax.Expr{&self}), s.fromEach(rest)
	if each == nil || after == nil && len(rest) > 0 {
		return nil
	}
	if after != nil {
		each = &syntax.Map{At: self.At, Left: each, Right: after}
	}
	return s.c.Items(&referenceLookup{path, i, each, use})
}

// staysNear reports whether a step leads from one node to few.
func staysNear(e syntax.Expr) bool {
	step, ok := e.(*syntax.Step)
	return ok && (step.Axis == syntax.Attribute || step.Axis == syntax.Child || step.Axis == syntax.Self || step.Axis == syntax.Referent)
}

func (l *referenceLookup) Pos() syntax.Pos { return l.path.steps[l.step].Pos() }

func (l *referenceLookup) String() string {
	return (&dereference{Step: l.path.steps[l.step].(*syntax.Step)}).String()
}

func (l *referenceLookup) Details(*langs.Env) []string {
	return eval.Needs{Carried: []eval.Carried{{Expr: l.each}}}.Details()
}

func (l *referenceLookup) Compile(c eval.Compiler) eval.Source {
	from := chain{l.path.from, l.path.steps[:l.step]}.expr()
	lookup := &eval.Lookup{At: l.Pos(), From: c.Source(from), Each: l.each, Within: staysWithin(l.each), Use: l.use, Written: c.Walk(l.path.expr())}
	return lookup.Source(c)
}
