package xquerylite

import (
	"cmp"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/syntax"
)

// Namesakes are elements under one parent with one local name and different namespaces, such as a
// feed's link and atom:link. A name without a prefix matches them all, which is seldom what was meant.

// noticeNamesakes says how to choose, for each step of the query that matches namesakes.
func (q *query) noticeNamesakes(env *langs.Env) error {
	if env.Notice == nil || env.Snapshot == nil || env.Context != nil || q.options.Strict {
		return nil
	}
	summary, err := env.Snapshot.Summary()
	if err != nil {
		return err
	}
	sets := namesakesIn(summary, q.text)
	if len(sets) == 0 {
		return nil
	}
	module, err := q.resolvedLoosely()
	if err != nil {
		return err
	}
	said := map[string]bool{}
	for _, step := range unprefixedSteps(module) {
		i := slices.IndexFunc(sets, func(set []*tree.Path) bool {
			return set[0].Name.Local == step.local && (step.parent == "*" || step.parent == set[0].Parent.Name.Local)
		})
		if i >= 0 && !said[step.local] {
			said[step.local] = true
			env.Noticef("%s matches elements of different namespaces under %s; to choose, write %s", step.local, sets[i][0].Parent, choices(sets[i]))
		}
	}
	return nil
}

// namesakesIn returns the sets of namesakes whose name occurs in a text, with a path for each namespace.
func namesakesIn(summary *tree.Summary, text string) (sets [][]*tree.Path) {
	isInner := func(p *tree.Path) bool { return p != nil && p.Kind == tree.Element && p.Depth > 1 && p.Count > 0 }
	for _, path := range summary.Paths {
		if !isInner(path) || path.Name.Space == "" || !strings.Contains(text, path.Name.Local) {
			continue
		}
		var set []*tree.Path
		for _, sibling := range path.Parent.Children {
			sameSpace := func(p *tree.Path) bool { return p.Name.Space == sibling.Name.Space }
			if isInner(sibling) && sibling.Name.Local == path.Name.Local && !slices.ContainsFunc(set, sameSpace) {
				set = append(set, sibling)
			}
		}
		if len(set) > 1 {
			sets = append(sets, set)
		}
	}
	return sets
}

// choices names each of a set of namesakes in a way that tells it from the others.
func choices(set []*tree.Path) string {
	var names []string
	for _, path := range set {
		name := path.Name
		if name.Prefix == "" || slices.ContainsFunc(set, func(p *tree.Path) bool { return p != path && p.Name.Prefix == name.Prefix }) {
			names = append(names, "Q{"+name.Space+"}"+name.Local)
		} else {
			names = append(names, name.String())
		}
	}
	slices.Sort(names)
	return strings.Join(names, " or ")
}

// An unprefixedStep tests for a local name in any namespace. The parent's is * unless the query shows it.
type unprefixedStep struct{ parent, local string }

// unprefixedSteps returns none for a query that looks at namespaces or prefixes itself.
func unprefixedSteps(module *syntax.Module) (steps []unprefixedStep) {
	// These hold the local name of the elements that a variable is bound to, and that a path starts from.
	bound, focus, chooses := map[*syntax.Variable]string{}, map[*syntax.Path]string{}, false
	module.Walk(func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Call:
			chooses = chooses || slices.Contains([]string{"namespace-uri", "name", "node-name"}, e.Name.Local)
		case *syntax.FLWOR:
			for _, clause := range e.Clauses {
				switch clause := clause.(type) {
				case *syntax.For:
					bound[clause.Var] = lastName(clause.In)
				case *syntax.Let:
					bound[clause.Var] = lastName(clause.Value)
				}
			}
		case *syntax.Step:
			for _, predicate := range e.Predicates {
				syntax.Walk(predicate, func(inner syntax.Expr) bool {
					if path, ok := inner.(*syntax.Path); ok {
						focus[path] = lastName(e)
					}
					return true
				})
			}
		case *syntax.Path:
			parent := "*"
			switch from := e.From.(type) {
			case *syntax.VarRef:
				parent = cmp.Or(bound[from.Var], parent)
			case *syntax.ContextItem:
				parent = cmp.Or(focus[e], parent)
			}
			steps = appendUnprefixed(steps, parent, e.Steps)
		}
		return true
	})
	if chooses {
		return nil
	}
	return steps
}

func appendUnprefixed(steps []unprefixedStep, parent string, path []syntax.Expr) []unprefixedStep {
	for _, e := range path {
		if step, ok := e.(*syntax.Step); ok && step.Test.Kind == syntax.ElementNode && step.Test.AnyNamespace && step.Test.Name.Prefix == "" {
			if step.Axis != syntax.Child {
				parent = "*"
			}
			steps = append(steps, unprefixedStep{parent, step.Test.Name.Local})
		}
		parent = lastName(e)
	}
	return steps
}

// lastName returns the local name that a step, or a path's last, tests for, or else *.
func lastName(e syntax.Expr) string {
	switch e := e.(type) {
	case *syntax.Step:
		return e.Test.Name.Local
	case *syntax.Path:
		if len(e.Steps) > 0 {
			return lastName(e.Steps[len(e.Steps)-1])
		}
	}
	return "*"
}
