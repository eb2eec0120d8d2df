package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// A note is a line of the plan, about the expression at a place.
type note struct {
	at      syntax.Pos
	heading func() string
	details func(*langs.Env) []string // may be nil
}

// Explain describes the operators, in the order of the query's text, with what
// the indexes of env's store say about them. It reads no block.
func (p *Planner) Explain(env *langs.Env) (text string, err error) {
	defer tree.Recover(&err)
	notes := slices.Clone(p.notes)
	slices.SortStableFunc(notes, func(a, b note) int { return cmp.Compare(a.at, b.at) })
	var entries []string
	for _, n := range notes {
		entry := shortened(n.heading()) + "\n"
		if n.details != nil {
			for _, line := range n.details(env) {
				entry += "  " + shortened(line) + "\n"
			}
		}
		if !slices.Contains(entries, entry) {
			entries = append(entries, entry)
		}
	}
	return strings.Join(entries, ""), nil
}

func shortened(line string) string {
	const longest = 200
	if runes := []rune(line); len(runes) > longest {
		return string(runes[:longest]) + "..."
	}
	return line
}

// describe notes an operator for e. The format's operands are expressions.
func (p *Planner) describe(e syntax.Expr, format string, operands ...syntax.Expr) {
	p.notes = append(p.notes, note{at: e.Pos(), heading: func() string {
		texts := make([]any, len(operands))
		for i, operand := range operands {
			texts[i] = syntax.Format(operand)
		}
		return fmt.Sprintf(format, texts...)
	}})
}

func (p *Planner) describeJoin(j *join) {
	for _, pair := range j.pairings {
		if pair.op == xdm.Eq {
			p.describe(j.items, "hash join of %s on %s", j.items, pair.filter)
		} else {
			p.describe(j.items, "sorted join of %s on %s", j.items, pair.filter)
		}
	}
}

func (p *Planner) describeStep(e syntax.Expr) {
	if step, ok := e.(*syntax.Step); ok && step.Axis == syntax.Referent {
		p.describe(e, "follow %s by the reference index, or by a declared key's value index", e)
	}
}

// describeScan notes the scan that ends a path. The short scans of predicates and loops are left out.
func (p *Planner) describeScan(s *scan, path chain, from origin, counting bool) {
	if !from.everywhere && (isFocus(path.from) || len(localsOf(path.from)) > 0) && !slices.ContainsFunc(s.route, hop.isDeep) {
		return
	}
	verb := "scan "
	if counting {
		verb = "count "
	}
	p.notes = append(p.notes, note{path.steps[len(path.steps)-1].Pos(), func() string { return verb + syntax.Format(path.expr()) }, func(env *langs.Env) []string {
		if from.everywhere && from.glob == nil && env.Snapshot != nil && env.Context == nil {
			return s.explainFromStore(env, counting)
		}
		lines := []string{"from each node; in a large one, by the path index"}
		for _, c := range append(slices.Clone(s.needs), s.hint) {
			lines = append(lines, c.explain(nil)...)
		}
		return lines
	}})
}

func (s *scan) explainFromStore(env *langs.Env, counting bool) []string {
	summary := tree.Must(env.Snapshot.Summary())
	a := s.newAccess(env.Snapshot, summary, summary.Root())
	lines := []string{fmt.Sprintf("summary: %s on %s", plural(a.nodes, "node"), plural(int64(len(a.targets)), "path"))}
	if counting && s.isPlain() || a.nodes == 0 {
		return append(lines, "reads no block")
	}
	a.refresh(constantOperands, func() {}, true)
	if view := s.viewFor(env, a); view != nil {
		return append(lines, "view: "+view.Name)
	}
	for _, p := range []*proposal{a.needed, a.hinted} {
		if p != nil {
			lines = append(lines, p.condition.explain(p)...)
		}
	}
	if a.excluded != nil {
		lines = append(append(lines, "every node passes, except in:"), indented(s.excluded.explain(a.excluded))...)
	}
	var blocks, documents int64
	for doc, err := range a.openDocuments() {
		documents++
		a.pieces(tree.Must(doc, err).Root(), counting && s.isCountable(), func(p piece) bool {
			if p.count < 0 {
				blocks++
			}
			return true
		})
	}
	total := tree.Must(env.Snapshot.BlockCount())
	return append(lines, fmt.Sprintf("looks in %d of %s, in %s", blocks, plural(total, "block"), plural(documents, "document")))
}

func constantOperands(c *condition) ([]eval.Item, bool) { return eval.Constant(c.operand) }

// explain describes a condition, which may be nil, with the blocks that its proposal found, unless that is nil.
func (c *condition) explain(p *proposal) (lines []string) {
	if c == nil {
		return nil
	}
	if p != nil && p.parts != nil {
		for _, part := range p.parts {
			lines = append(lines, part.condition.explain(part)...)
		}
	} else if c.parts == nil {
		return []string{c.explainWitness(p)}
	} else {
		for _, part := range c.parts {
			lines = append(lines, part.explain(nil)...)
		}
	}
	if c.either {
		return append([]string{"any of:"}, indented(lines)...)
	}
	return lines
}

func (c *condition) explainWitness(p *proposal) string {
	subject := "the steps that follow"
	if c.origin != nil {
		subject = syntax.Format(c.origin)
	}
	values, known := constantOperands(c)
	if c.operand != nil && !known {
		return "value index, once the values are known: " + subject
	}
	kind := c.lookupFor(values, known).kind
	line := kind.index() + ": " + subject
	switch {
	case p == nil || kind == noLookup:
		return line
	case p.open && kind == byPath:
		return line + " (not worth asking)"
	case p.open:
		return line + " (one range with the above)"
	}
	return line + " (" + plural(int64(len(p.blocks)), "block") + ")"
}

func (k lookupKind) index() string {
	switch k {
	case noLookup:
		return "no index"
	case byPath:
		return "path index"
	case byPart, byChoice:
		return "path and keyword indexes"
	}
	return "value index"
}

func indented(lines []string) []string {
	for i := range lines {
		lines[i] = "  " + lines[i]
	}
	return lines
}

func plural(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
