package streaming

import (
	"fmt"
	"strings"

	"xmledge/internal/model/window"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/syntax"
)

func describeStages(source string, stages []stage) string {
	text := wholeVariable(source)
	for _, s := range stages {
		var names []string
		for _, test := range s.tests {
			names = append(names, test.Name.String())
		}
		if text += "/"; s.descendant {
			text += "/"
		}
		if len(names) > 1 {
			text += "(" + strings.Join(names, " | ") + ")"
		} else {
			text += names[0]
		}
	}
	return text
}

// Explain implements window.Query.
func (q *Query) Explain(env *langs.Env) (string, error) {
	var plan strings.Builder
	for _, source := range q.Whole() {
		fmt.Fprintf(&plan, "hold all of %s, for %s\n", wholeVariable(source), strings.TrimSuffix(q.whole[source].what, ","))
	}
	for i, s := range q.sides {
		name := s.node.String()
		fmt.Fprintf(&plan, "window %s at %s\n", name, s.text)
		leaves := s.shape.Need.Leaves(name)
		for _, e := range s.shape.Enclosing {
			leaves = append(leaves, e.Leaves(name+describeEnclosing(e))...)
		}
		for _, leaf := range leaves {
			fmt.Fprintf(&plan, "  keep %s\n", leaf)
		}
		for _, condition := range q.inputs[i].conditions {
			fmt.Fprintf(&plan, "  select %s\n", syntax.Format(condition))
		}
	}
	for _, l := range q.links {
		fmt.Fprintf(&plan, "hash join on %s\n", syntax.Format(l.condition))
	}
	if len(q.sides) > 1 && len(q.links) == 0 {
		plan.WriteString("nested-loop join: no equality links the streams\n")
	}
	if q.closing != nil {
		fmt.Fprintf(&plan, "wait for the end, for %s\n", q.closing.what)
	}
	if q.planner == nil {
		return plan.String(), nil
	}
	rest, err := q.program.Explain(env, nil)
	return plan.String() + rest, err
}

func describeEnclosing(e *window.Enclosing) string {
	if e.Level == 0 {
		return "/ancestor::" + e.Label
	}
	text := strings.Repeat("/..", e.Level-1)
	if e.Label == "node()" {
		return text + "/.."
	}
	return text + "/parent::" + e.Label
}
