package xmlscan

import (
	"errors"
	"fmt"
)

// A namespace is an interned namespace name.
type namespace struct{ uri string }

// declarationSpace is the namespace of namespace declarations.
var declarationSpace = &namespace{uri: XMLNS}

// A prefix is an interned prefix with what it means at present. The empty one is the default namespace's.
type prefix struct {
	text  string
	space *namespace // nil if unbound
}

// A binding is an earlier meaning of a prefix, to restore when an element ends.
type binding struct {
	prefix *prefix
	space  *namespace
}

// unbind undoes all but the first n declarations in force.
func (t *nameTable) unbind(n int) {
	for i := len(t.shadowed) - 1; i >= n; i-- {
		t.shadowed[i].prefix.space = t.shadowed[i].space
	}
	t.shadowed = t.shadowed[:n]
}

// bind applies a namespace declaration.
func (s *Scanner) bind(p *prefix, uri []byte) error {
	switch {
	case p.text == "xmlns" || string(uri) == XMLNS:
		return errors.New("the prefix xmlns and its namespace may not be declared")
	case (p.text == "xml") != (string(uri) == XML):
		return fmt.Errorf("the prefix xml and the namespace %s go only with each other", XML)
	case p.text == "xml":
		return nil
	case len(uri) == 0 && p.text != "" && !s.expander.XML11:
		return fmt.Errorf("the prefix %s is declared with an empty namespace", p.text)
	}
	t := &s.names
	space := t.spaces[string(uri)]
	if err := s.expander.CheckName(len(uri)); err != nil {
		return err
	}
	if space == nil && len(uri) > 0 {
		if err := s.keepText(len(uri)); err != nil {
			return err
		}
		space = &namespace{uri: string(uri)}
		t.spaces[space.uri] = space
	}
	if space != p.space {
		t.shadowed = append(t.shadowed, binding{p, p.space})
		p.space = space
	}
	return nil
}

func (s *Scanner) elementName(q *qname) (*Name, error) {
	switch space := q.prefix.space; {
	case space != nil:
		return s.boundName(q, space, q.local)
	case q.prefixed:
		return nil, s.blame(s.pos, undeclaredPrefix(q))
	}
	return s.plainName(q)
}

func undeclaredPrefix(q *qname) error {
	return fmt.Errorf("the prefix of %s is not declared: no xmlns:%s is in scope", q.text, q.prefix.text)
}

// nameAttributes applies the tag's namespace declarations, then names its attributes.
func (s *Scanner) nameAttributes() (err error) {
	for i, q := range s.attrNames {
		if q.declares != nil {
			if err := s.bind(q.declares, s.attrs[i].Value); err != nil {
				return s.blameAttribute(&s.attrs[i], err)
			}
		}
	}
	var first *prefix
	mayClash := false // Only attributes with different prefixes can be one name spelt two ways.
	for i, q := range s.attrNames {
		a := &s.attrs[i]
		switch {
		case q.declares != nil:
			a.Name, err = s.boundName(q, declarationSpace, q.declares.text)
		case !q.prefixed:
			a.Name, err = s.plainName(q)
		case q.prefix.space == nil:
			err = s.blameAttribute(a, undeclaredPrefix(q))
		default:
			a.Name, err = s.boundName(q, q.prefix.space, q.local)
			if first == nil {
				first = q.prefix
			}
			mayClash = mayClash || q.prefix != first
		}
		if err != nil {
			return err
		}
	}
	if mayClash {
		return s.checkExpandedNames()
	}
	return nil
}

func (s *Scanner) checkExpandedNames() error {
	type expanded struct {
		space *namespace
		local string
	}
	seen := map[expanded]*qname{}
	for i, q := range s.attrNames {
		if !q.prefixed || q.declares != nil {
			continue
		}
		key := expanded{q.prefix.space, q.local}
		if other := seen[key]; other != nil {
			return s.blameAttribute(&s.attrs[i], fmt.Errorf("%s and %s are the same attribute", other.text, q.text))
		}
		seen[key] = q
	}
	return nil
}
