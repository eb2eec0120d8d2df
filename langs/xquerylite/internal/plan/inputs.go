package plan

import (
	"slices"

	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A focusUse says how much of the focus around it an expression reads.
type focusUse uint8

const (
	noFocus      focusUse = iota // the context that the query starts with does not count
	documentOnly                 // through "/"
	wholeFocus
)

func focusOf(e syntax.Expr) (use focusUse) {
	switch e := e.(type) {
	case *syntax.ContextItem:
		if e.Inner {
			return wholeFocus
		}
	case *syntax.Root:
		if e.Inner {
			return documentOnly
		}
	case *syntax.Step:
		return wholeFocus
	case *syntax.Path:
		return focusOf(e.From)
	case *syntax.Filter:
		return focusOf(e.Base)
	case *syntax.Map:
		return focusOf(e.Left)
	case *syntax.Call:
		if e.Traits.Focus != 0 {
			return wholeFocus
		}
	}
	syntax.Operands(e, func(operand *syntax.Expr) {
		if use != wholeFocus {
			use = max(use, focusOf(*operand))
		}
	})
	return use
}

func localsOf(e syntax.Expr) []*syntax.Variable {
	return slices.DeleteFunc(syntax.FreeVariables(e), func(v *syntax.Variable) bool { return v.Global })
}

// inputs are all that an expression's value depends on, besides the store and the globals.
type inputs struct {
	locals []*syntax.Variable
	focus  focusUse
	// anchors are where its paths climb to before they descend. Many nodes share an
	// ancestor, so an anchor often stays the same while a loop changes where the path starts.
	anchors []syntax.Expr
}

func inputsOf(e syntax.Expr) (in inputs) {
	free := localsOf(e)
	var visit func(e syntax.Expr, ownFocus bool)
	visit = func(e syntax.Expr, ownFocus bool) {
		setsFocus := false
		switch e := e.(type) {
		case *syntax.VarRef:
			if slices.Contains(free, e.Var) && !slices.Contains(in.locals, e.Var) {
				in.locals = append(in.locals, e.Var)
			}
		case *syntax.ContextItem, *syntax.Root:
			if ownFocus {
				in.focus = max(in.focus, focusOf(e))
			}
		case *syntax.Call:
			if ownFocus && e.Traits.Focus != 0 {
				in.focus = wholeFocus
			}
		case *syntax.Filter, *syntax.Map:
			setsFocus = true
		case *syntax.Path:
			setsFocus = true
			anchor, rest := anchorOf(e)
			if anchor != nil && (ownFocus || focusOf(anchor) == noFocus) && areAmong(localsOf(anchor), free) {
				in.anchors = append(in.anchors, anchor)
				for _, step := range rest {
					visit(step, false)
				}
				return
			}
		}
		syntax.Operands(e, func(operand *syntax.Expr) {
			visit(*operand, ownFocus)
			ownFocus = ownFocus && !setsFocus
		})
	}
	visit(e, true)
	return in
}

func areAmong(some, all []*syntax.Variable) bool {
	return every(some, func(v *syntax.Variable) bool { return slices.Contains(all, v) })
}

// anchorOf splits a path that climbs and then descends. For any other the anchor is nil.
func anchorOf(e *syntax.Path) (anchor syntax.Expr, rest []syntax.Expr) {
	n := slices.IndexFunc(e.Steps, func(step syntax.Expr) bool { return !climbs(step) })
	if n < 0 {
		return nil, nil
	}
	step, ok := e.Steps[n].(*syntax.Step)
	if anchor = (chain{e.From, e.Steps[:n]}).expr(); !ok || step.Axis > syntax.DescendantOrSelf || !isAncestor(anchor) {
		return nil, nil
	}
	return anchor, e.Steps[n:]
}

func climbs(e syntax.Expr) bool {
	if step, ok := e.(*syntax.Step); ok {
		return goesUp(step.Axis)
	}
	call := syntax.IsCall(e, "root")
	return call != nil && isFocus(call.Args[0])
}

// isAncestor reports whether e only climbs from one node, which costs next to nothing.
func isAncestor(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Path:
		return isAtHand(e.From) && every(e.Steps, climbs)
	case *syntax.VarRef:
		return !e.Var.Global && e.Var.Value != nil && isAncestor(e.Var.Value)
	}
	call := syntax.IsCall(e, "root")
	return call != nil && isAtHand(call.Args[0])
}

// isAtHand reports whether e is the context item, or a variable that is not computed on demand.
func isAtHand(e syntax.Expr) bool {
	ref, ok := e.(*syntax.VarRef)
	return isFocus(e) || ok && !ref.Var.Global && ref.Var.Value == nil
}

// A watch notices when one input changes.
type watch struct {
	stamp   eval.Slot
	stamped bool      // an unchanged stamp means an unchanged value
	value   operand   // nil if a changed stamp means a changed value
	held    eval.Held // of a sequence that may be shared; may be nil
}

// A sighting is what a watch saw last.
type sighting struct {
	stamp  uint64
	items  []eval.Item
	known  bool
	shared eval.List // not a copy
}

// watches compiles a watch for each variable and anchor, unless one cannot be watched.
func (p *Planner) watches(c eval.Compiler, in inputs) (all []watch, ok bool) {
	p.tables++
	for _, v := range in.locals {
		w, ref := watch{}, &syntax.VarRef{Var: v}
		if w.stamp, w.stamped = c.Stamped(v); !w.stamped {
			return nil, false
		}
		if isAtHand(ref) {
			w.value, w.held = tentative(c, ref, eval.SmallBuffer), c.Held(ref)
		}
		all = append(all, w)
	}
	for _, anchor := range in.anchors {
		if !p.mayCopy(anchor) {
			return nil, false
		}
		all = append(all, watch{value: tentative(c, anchor, eval.SmallBuffer)})
	}
	return all, true
}

func (w *watch) changed(f *eval.Frame, last *sighting) bool {
	if w.stamped {
		if f.Cells[w.stamp].Stamp == last.stamp {
			return false
		}
		last.stamp = f.Cells[w.stamp].Stamp
	}
	if w.value == nil {
		return true
	}
	if w.held != nil {
		before := last.shared
		if last.shared, _ = w.held(f); last.shared.IsLong() {
			last.known = false
			return !before.Same(last.shared)
		}
	}
	items, known := w.value(f)
	if known && last.known && slices.EqualFunc(items, last.items, areIdentical) {
		return false
	}
	last.items, last.known = append(last.items[:0], items...), known
	return true
}

// areIdentical reports whether no query could tell two items apart. It may say no when in doubt.
func areIdentical(a, b eval.Item) bool {
	switch a.Atom.(type) {
	case nil:
		return b.IsNode() && a.Node.Is(b.Node) && a.Node.Document().Stored() // The tree of a stream changes.
	case xdm.String, xdm.Untyped, xdm.Integer:
		return a.Atom == b.Atom
	}
	return false
}
