package eval

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// Explain prints the tree of operators, each above its inputs. It reads no block.
// The profile, which may be nil, adds what each operator did in a run.
func (p *Program) Explain(env *langs.Env, profile *Profile) (text string, err error) {
	defer tree.Recover(&err)
	return explanation{env, profile}.children(p.plan, ""), nil
}

type explanation struct {
	env     *langs.Env
	profile *Profile
}

// children prints them in the order of the query's text. An expression may be
// compiled more than once, and copies that would print alike are printed once.
func (x explanation) children(parent *planNode, indent string) string {
	nodes := slices.Clone(parent.children)
	slices.SortStableFunc(nodes, func(a, b *planNode) int { return cmp.Compare(a.Pos(), b.Pos()) })
	var entries []string
	for _, node := range nodes {
		if entry := x.node(node, indent); !slices.Contains(entries, entry) {
			entries = append(entries, entry)
		}
	}
	return strings.Join(entries, "")
}

func (x explanation) node(node *planNode, indent string) string {
	text := indent + shortened(node.String()) + x.figures(node) + "\n"
	if detailed, ok := node.Operator.(DetailedOperator); ok {
		for _, line := range detailed.Details(x.env) {
			text += indent + "  " + shortened(line) + "\n"
		}
	}
	return text + x.children(node, indent+"  ")
}

func (x explanation) figures(node *planNode) string {
	if x.profile == nil {
		return ""
	}
	m := x.profile.operators[node.number]
	if m.runs == 0 {
		return "  [never run]"
	}
	return fmt.Sprintf("  [rows=%d runs=%d time=%.2fms]", m.rows, m.runs, x.total(node).Seconds()*1000)
}

// total returns an operator's time with that of its children.
func (x explanation) total(node *planNode) time.Duration {
	sum := x.profile.operators[node.number].own
	for _, child := range node.children {
		sum += x.total(child)
	}
	return sum
}

func shortened(line string) string {
	const longest = 200
	if runes := []rune(line); len(runes) > longest {
		return string(runes[:longest]) + "..."
	}
	return line
}
