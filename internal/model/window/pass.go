package window

import (
	"fmt"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

// A Pass gives the tokens of one series of documents to any number of cutters.
type Pass struct {
	// Offset is that of the last end tag in the scanner's text.
	Offset int64

	cutters  []*Cutter
	maxPaths int
	summary  *tree.Summary
	at       *tree.Path // of the innermost open element
	recent   [1024]numbered
}

// numbered remembers where a name leads from a path.
type numbered struct {
	step uint64 // the parent path, the role and the kind
	name *xmlscan.Name
	path *tree.Path
}

// NewPass returns a Pass that allows a document maxPaths distinct paths.
func NewPass(maxPaths int) *Pass {
	p := &Pass{maxPaths: maxPaths, summary: tree.NewSummary()}
	p.at = p.summary.Root()
	return p
}

// Add returns a cutter that takes part from the next Begin on.
func (p *Pass) Add(shape *Shape) *Cutter {
	c := newCutter(p, shape)
	p.cutters = append(p.cutters, c)
	return c
}

// Begin starts a document, and drops what is left of the one before. Paths keep
// their numbers until so many have gathered that they might crowd out this one's.
func (p *Pass) Begin() {
	if len(p.summary.Paths) > p.maxPaths/8 {
		p.summary = tree.NewSummary()
		clear(p.recent[:])
	}
	p.at = p.summary.Root()
	for _, c := range p.cutters {
		c.begin()
	}
}

// Scan takes tokens until an element closes that leaves at most depth open. It
// returns the scanner's errors, io.EOF too. The scanner's reader may call Release.
func (p *Pass) Scan(s *xmlscan.Scanner, depth int) error {
	for {
		t, err := s.Next()
		if err != nil {
			return err
		}
		switch t.Kind {
		case xmlscan.StartTag:
			if p.at = p.child(t.Name, tree.Element, tree.Plain); len(p.summary.Paths) > p.maxPaths {
				return fmt.Errorf("the document is over the limit of %d distinct paths (the setting limits.paths)", p.maxPaths)
			}
			for _, c := range p.cutters {
				if c.skipped > 0 {
					c.skipped++
				} else {
					c.buffer.XML11 = s.XML11()
					c.start(s, t, p.at)
				}
			}
		case xmlscan.EndTag:
			for _, c := range p.cutters {
				switch {
				case c.skipped > 0:
					c.skipped--
				case c.passed > 0:
					c.passed--
				default:
					c.end()
				}
			}
			if p.at, p.Offset = p.at.Parent, t.Offset; p.at.Depth <= depth {
				return nil
			}
		case xmlscan.Text, xmlscan.Comment, xmlscan.Instruction:
			for _, c := range p.cutters {
				if c.content && c.passed+c.skipped == 0 {
					c.leaf(p.leafPath(t), t.Value)
				}
			}
		}
	}
}

// End closes the document, with any elements that are still open.
func (p *Pass) End() {
	for _, c := range p.cutters {
		for len(c.open) > 0 {
			c.end()
		}
	}
}

// child returns the path one step below the innermost open element.
func (p *Pass) child(name *xmlscan.Name, kind tree.Kind, role tree.Role) *tree.Path {
	step := uint64(p.at.ID)<<16 | uint64(role)<<8 | uint64(kind)
	known := &p.recent[(uint(p.at.ID)*74+uint(name.ID)*2+uint(kind&1))%uint(len(p.recent))]
	if known.name != name || known.step != step {
		*known = numbered{step, name, p.summary.Child(p.at, kind, role, tree.NameOf(name))}
	}
	return known.path
}

func (p *Pass) attributePath(a *xmlscan.Attr) *tree.Path {
	kind, role, name := tree.Classify(a)
	if kind == tree.Namespace {
		return p.summary.Child(p.at, kind, role, name)
	}
	return p.child(a.Name, kind, role)
}

// unnamed stands for the name of a text node or comment.
var unnamed = &xmlscan.Name{ID: 509}

func (p *Pass) leafPath(t *xmlscan.Token) *tree.Path {
	switch t.Kind {
	case xmlscan.Text:
		return p.child(unnamed, tree.Text, tree.Plain)
	case xmlscan.Comment:
		return p.child(unnamed, tree.Comment, tree.Plain)
	}
	return p.child(t.Name, tree.Instruction, tree.Plain)
}
