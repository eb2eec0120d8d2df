package plan

import (
	"fmt"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
)

// Details implements eval.DetailedOperator.
func (s *scan) Details(env *langs.Env) []string {
	if s.from.everywhere && s.from.glob == nil && env.Snapshot != nil && env.Context == nil && !s.selects() {
		return s.explainFromStore(env, s.counts)
	}
	lines := []string{"from each node; in a large one, by the path index"}
	for _, c := range append(slices.Clone(s.needs), s.hint) {
		lines = append(lines, c.explain(nil)...)
	}
	return lines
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
		return []string{c.explainLeaf(p)}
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

func (c *condition) explainLeaf(p *proposal) string {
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
