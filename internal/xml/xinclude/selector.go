package xinclude

import (
	"errors"
	"slices"

	"xmledge/internal/xml/xmlscan"
)

// A selector gives only the nodes that a path leads to, in one pass.
type selector struct {
	from source
	path path

	levels  [][]candidate // for the document and each open element, the steps that its children may take
	bases   bases
	inside  int // how many of the open elements are given
	foundID bool
	token   xmlscan.Token
}

type candidate struct{ step, passed int }

func (s *selector) Next() (*xmlscan.Token, error) {
	if s.levels == nil {
		s.levels = [][]candidate{{{}}}
	}
	for {
		token, err := s.from.Next()
		if err != nil {
			return nil, err
		}
		switch token.Kind {
		case xmlscan.Markup:
		case xmlscan.EndTag:
			s.levels = s.levels[:len(s.levels)-1]
			if s.bases.leave(); s.inside > 0 {
				s.inside--
				return token, nil
			}
		default:
			if token, err = s.node(token); token != nil || err != nil {
				return token, err
			}
		}
	}
}

// node returns nil for a node that is not given.
func (s *selector) node(token *xmlscan.Token) (*xmlscan.Token, error) {
	below, selected := s.advance(token)
	if selected && s.inside > 0 {
		return nil, errors.New("the xpointer selects nodes that lie inside one another, which is not read")
	}
	given, base := selected || s.inside > 0, s.bases.current()
	if token.Kind == xmlscan.StartTag {
		s.levels = append(s.levels, below)
		if s.bases.enter(token); given {
			s.inside++
		}
		if selected && base != "" {
			s.token = *token
			s.token.Attrs, token = rebased(slices.Clone(token.Attrs), base), &s.token
		}
	}
	if !given {
		return nil, nil
	}
	return token, nil
}

// advance returns the steps that a node's children may take, and whether the path ends at the node.
func (s *selector) advance(token *xmlscan.Token) (below []candidate, selected bool) {
	offer := func(step int) {
		if token.Kind == xmlscan.StartTag && !slices.Contains(below, candidate{step: step}) {
			below = append(below, candidate{step: step})
		}
	}
	level := s.levels[len(s.levels)-1]
	for i := range level {
		c := &level[i]
		step := &s.path[c.step]
		if step.anyDepth {
			offer(c.step)
		}
		if !step.accepts(token) || step.id != "" && s.foundID {
			continue
		}
		s.foundID = s.foundID || step.id != ""
		if c.passed++; step.position != 0 && step.position != c.passed {
			continue
		}
		if c.step+1 < len(s.path) {
			offer(c.step + 1)
		} else {
			selected = true
		}
	}
	return below, selected
}

func (s *step) accepts(token *xmlscan.Token) bool {
	if s.kind != 0 && s.kind != token.Kind || s.name != nil && *s.name != nameOf(token.Name) {
		return false
	}
	return s.id == "" && s.attribute == nil || slices.ContainsFunc(token.Attrs, func(a xmlscan.Attr) bool {
		if s.attribute != nil {
			return nameOf(a.Name) == *s.attribute && string(a.Value) == s.value
		}
		return (a.Type == xmlscan.ID || nameOf(a.Name) == name{"", "id"}) && string(a.Value) == s.id
	})
}

func nameOf(n *xmlscan.Name) name { return name{n.Space, n.Local} }
