package syntax

import (
	"maps"
	"slices"

	"xmledge/internal/text/spelling"
)

const treeHint = "The conjuncts must form a tree: one conjunct leads to each variable but the first, and all can be reached from the first."

// connect makes a tree of the conjuncts, which may come in any order after the first.
func (p *parser) connect(head []mention, body []conjunct) *Query {
	root := &Variable{Name: body[0].from.name}
	named := map[string]*Variable{root.Name: root}
	for _, c := range body {
		if c.to.name == root.Name {
			p.failAt(c.to.at, treeHint, "the body is not a tree: this conjunct leads back to the first variable, %s", root.Name)
		} else if named[c.to.name] != nil {
			p.failAt(c.to.at, treeHint, "the body is not a tree: two conjuncts lead to %s", c.to.name)
		}
		named[c.to.name] = &Variable{Name: c.to.name, Path: c.path}
	}
	for _, c := range body {
		from, to := named[c.from.name], named[c.to.name]
		if from == nil {
			p.failAt(c.from.at, treeHint, "the body is not a tree: no conjunct leads to %s", c.from.name)
		}
		if p.err != nil {
			return nil
		}
		to.Parent, from.Children = from, append(from.Children, to)
	}
	q := &Query{Parameters: p.parameters}
	q.number(root)
	for _, c := range body {
		if named[c.to.name].Number == 0 {
			p.failAt(c.from.at, treeHint, "the body is not a tree: a cycle cuts %s off from the first variable, %s", c.from.name, root.Name)
		}
	}
	q.Head = p.lookUp(head, named)
	return q
}

func (q *Query) number(v *Variable) {
	v.Number, q.Variables = len(q.Variables), append(q.Variables, v)
	for _, child := range v.Children {
		q.number(child)
	}
}

func (p *parser) lookUp(head []mention, named map[string]*Variable) (variables []*Variable) {
	for _, m := range head {
		v, hint := named[m.name], ""
		if v == nil {
			if near := spelling.Nearest(m.name, slices.Collect(maps.Keys(named)), 1); len(near) > 0 {
				hint = "Did you mean " + near[0] + "?"
			}
			p.failAt(m.at, hint, "the head's variable %s is not in the body", m.name)
		} else if slices.Contains(variables, v) {
			p.failAt(m.at, "", "%s is in the head twice", m.name)
		}
		if p.err != nil {
			return nil
		}
		variables = append(variables, v)
	}
	return variables
}
