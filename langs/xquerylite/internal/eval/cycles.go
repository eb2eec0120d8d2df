package eval

import "xmledge/langs/xquerylite/internal/syntax"

// mayDependOnThemselves returns the globals that mention themselves, by way of
// other globals or of functions. A run computes these first, so that a circular
// definition is reported even if nothing uses it.
func mayDependOnThemselves(m *syntax.Module) (suspects []*syntax.Variable) {
	search := cycleSearch{open: map[syntax.Expr]bool{}, closesCycle: map[syntax.Expr]bool{}}
	for _, g := range m.Globals {
		if search.visit(g.Var.Value); search.closesCycle[g.Var.Value] {
			suspects = append(suspects, g.Var)
		}
	}
	return suspects
}

// A cycleSearch goes depth first through the values of globals and the bodies of functions.
type cycleSearch struct {
	open        map[syntax.Expr]bool // false once finished
	closesCycle map[syntax.Expr]bool
	depth       int
}

func (s *cycleSearch) visit(definition syntax.Expr) {
	const deepest = 50 // bounds the stack; a longer cycle is still reported when it is used
	if open, seen := s.open[definition]; seen || definition == nil || s.depth == deepest {
		s.closesCycle[definition] = s.closesCycle[definition] || open
		return
	}
	s.open[definition], s.depth = true, s.depth+1
	syntax.Walk(definition, func(e syntax.Expr) bool {
		if ref, ok := e.(*syntax.VarRef); ok && ref.Var.Global {
			s.visit(ref.Var.Value)
		} else if call, ok := e.(*syntax.Call); ok && call.Declared != nil {
			s.visit(call.Declared.Body)
		}
		return true
	})
	s.open[definition], s.depth = false, s.depth-1
}
