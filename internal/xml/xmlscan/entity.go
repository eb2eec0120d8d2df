package xmlscan

import (
	"fmt"

	"xmledge/internal/xml/xmlscan/charset"
	"xmledge/internal/xml/xmlscan/dtd"
)

// suspended is an input that waits while an entity it refers to is read.
type suspended struct {
	buf    []byte
	pos    int // after the reference
	entity *dtd.Entity
	depth  int // how many elements were open at the reference
}

// entityText returns the general entity of that name and its replacement text.
func (s *Scanner) entityText(name []byte) (*dtd.Entity, []byte, error) {
	x := &s.expander
	e, err := x.Entity(name)
	if err != nil {
		return nil, nil, err
	}
	if !e.External {
		return e, e.Text, nil
	}
	if text, ok := s.external[e]; ok {
		return e, text, nil
	}
	known := len(s.dependencies)
	resource, err := s.resolve(e.ID)
	if err != nil {
		e, err = x.AsWritten(name, fmt.Sprintf("the entity &%s; is %q, which was not read: %v", name, e.ID.System, err))
		return e, e.Text, err
	}
	text, begin, err := charset.DecodeEntity(resource.Content, x.Encoding, x.Strict, x.XML11)
	if err != nil {
		return nil, nil, fmt.Errorf("in the entity &%s; (%s): %w", name, resource.Path, err)
	}
	if s.external == nil {
		s.external = map[*dtd.Entity][]byte{}
	}
	s.external[e] = text[begin:]
	if len(s.dependencies) > known {
		x.Input += int64(len(text))
	}
	return e, text[begin:], nil
}

// enterEntity steps over a reference of n bytes and makes the entity's text the input.
func (s *Scanner) enterEntity(e *dtd.Entity, text []byte, n int) error {
	s.creditInput()
	if err := s.expander.Enter(e, len(text)); err != nil {
		return s.blame(s.pos, err)
	}
	s.entities = append(s.entities, suspended{buf: s.buf, pos: s.pos + n, entity: e, depth: len(s.open)})
	s.buf, s.pos = text, 0
	return nil
}

func (s *Scanner) leaveEntity() error {
	last := len(s.entities) - 1
	outer := s.entities[last]
	if len(s.open) > outer.depth {
		return s.errorAt(s.pos, "it ends, but <%s> is still open", s.open[len(s.open)-1].qname.text)
	}
	s.expander.Leave()
	s.buf, s.pos, s.entities = outer.buf, outer.pos, s.entities[:last]
	return nil
}

// leaveFinishedEntities returns to the input that the next token begins in.
func (s *Scanner) leaveFinishedEntities() error {
	for len(s.entities) > 0 && s.pos == len(s.buf) {
		if err := s.leaveEntity(); err != nil {
			return err
		}
	}
	s.token.FromEntity = len(s.entities) > 0
	return nil
}
