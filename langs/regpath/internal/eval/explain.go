package eval

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
)

// Explain describes the plan: each conjunct under the one that leads to its
// source, in the order in which they are tested.
func (p *Plan) Explain() string {
	e := &explainer{Plan: p}
	root := p.root()
	switch {
	case p.summary == nil:
		e.line(0, "forward walk, with %s at every document and element", root.Name)
	case len(root.paths) == 0:
		e.line(0, "no rows: the path summary has no match")
	case p.documents.all:
		e.line(0, "summary join, in all documents")
	default:
		e.line(0, "summary join, in %d of %d documents", len(p.documents.ids), p.summary.Root().Count)
	}
	e.conjuncts(root, 1)
	return e.text.String()
}

type explainer struct {
	*Plan
	text strings.Builder
}

func (e *explainer) line(depth int, format string, args ...any) {
	fmt.Fprintf(&e.text, strings.Repeat("  ", depth)+format+"\n", args...)
}

func (e *explainer) conjuncts(from *variable, depth int) {
	for _, v := range from.children {
		e.line(depth, "%s", v.Conjunct())
		if v.stored != nil {
			e.line(depth+1, "- view %s: %s", v.stored.view.Name, v.stored.variable.Conjunct())
		} else if e.summary != nil {
			e.paths(depth+1, "path index:", v.reach.Ends.Paths(e.summary))
			for _, text := range slices.Sorted(maps.Keys(v.reach.Texts)) {
				e.paths(depth+1, fmt.Sprintf("value index, for %q:", text), v.reach.Texts[text].Paths(e.summary))
			}
			if referring := v.reach.Referring.Paths(e.summary); len(referring) > 0 {
				e.paths(depth+1, "references from", referring)
				e.paths(depth+1, "ending at", v.paths)
			}
		}
		e.conjuncts(v, depth+1)
	}
}

func (e *explainer) paths(depth int, title string, paths []*tree.Path) {
	const shown = 4
	if len(paths) == 0 {
		return
	}
	names := make([]string, min(len(paths), shown))
	for i := range names {
		names[i] = paths[i].String()
	}
	if len(paths) > shown {
		names = append(names, fmt.Sprintf("%d more", len(paths)-shown))
	}
	e.line(depth, "- %s %s (nodes: %d)", title, strings.Join(names, " | "), count(paths))
}
