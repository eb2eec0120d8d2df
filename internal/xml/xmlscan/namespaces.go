package xmlscan

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"xmledge/internal/xml/xmlscan/lex"
)

// A namespace is an interned namespace name.
type namespace struct{ uri string }

// declarationSpace is the namespace of namespace declarations.
var declarationSpace = &namespace{uri: XMLNS}

// A prefix is an interned prefix with what it means at present. The empty one is the default namespace's.
type prefix struct {
	text  string
	space *namespace // nil if unbound

	standIn    *namespace // what it means where it is used unbound
	undeclared lex.Flaw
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
func (s *Scanner) bind(p *prefix, a *Attr) error {
	uri := a.Value
	if s.options.Recover {
		uri = lex.Replaced(uri)
	}
	switch {
	case p.text == "xmlns" || string(uri) == XMLNS:
		return errors.New("the prefix xmlns and its namespace may not be declared")
	case (p.text == "xml") != (string(uri) == XML):
		return fmt.Errorf("the prefix xml and the namespace %s go only with each other", XML)
	case p.text == "xml":
		return nil
	case len(uri) == 0 && p.text != "" && !s.expander.XML11:
		if err := s.mend(s.placeOf(a), lex.Flaw{Cause: "the prefix " + p.text + " is declared with an empty namespace", Reading: "it counts as undeclared"}); err != nil {
			return err
		}
	}
	space, err := s.namespace(uri)
	if t := &s.names; err == nil && space != p.space {
		t.shadowed = append(t.shadowed, binding{p, p.space})
		p.space = space
	}
	return err
}

// namespace interns a namespace name. The empty one is nil.
func (s *Scanner) namespace(uri []byte) (*namespace, error) {
	if err := s.expander.CheckName(len(uri)); err != nil {
		return nil, err
	}
	space := s.names.spaces[string(uri)]
	if space == nil && len(uri) > 0 {
		if err := s.keepText(len(uri)); err != nil {
			return nil, err
		}
		space = &namespace{uri: string(uri)}
		s.names.spaces[space.uri] = space
	}
	return space, nil
}

func (s *Scanner) elementName(q *qname) (*Name, error) {
	switch space := q.prefix.space; {
	case space != nil:
		return s.boundName(q, space, q.local)
	case q.prefixed:
		return s.undeclaredName(q, s.pos)
	}
	return s.plainName(q)
}

// standardSpaces are the namespaces of the prefixes that mean one thing wherever they are used.
var standardSpaces = map[string]string{
	"xsi": "http://www.w3.org/2001/XMLSchema-instance",
	"xs":  "http://www.w3.org/2001/XMLSchema",
}

// SpaceOfUndeclared returns the namespace that a prefix gets where it is not declared.
func SpaceOfUndeclared(prefix string) string {
	return cmp.Or(standardSpaces[prefix], "urn:xmledge:undeclared:"+prefix)
}

// undeclaredName names q, which stands at index i and whose prefix is not bound.
func (s *Scanner) undeclaredName(q *qname, i int) (_ *Name, err error) {
	p := q.prefix
	if p.text == "xmlns" {
		return nil, s.errorAt(i, "the prefix xmlns may not be used for an element")
	}
	if p.standIn == nil {
		if p.standIn, err = s.namespace([]byte(SpaceOfUndeclared(p.text))); err != nil {
			return nil, s.blame(i, err)
		}
		p.undeclared = lex.Flaw{Cause: "the prefix " + p.text + " is not declared", Advice: "no xmlns:" + p.text + " is in scope", Reading: "read as " + p.standIn.uri}
	}
	if err := s.mend(i, p.undeclared); err != nil {
		return nil, err
	}
	return s.boundName(q, p.standIn, q.local)
}

// nameAttributes applies the tag's namespace declarations, then names its attributes.
func (s *Scanner) nameAttributes() (err error) {
	for i, q := range s.tag.names {
		if q.declares != nil {
			if err := s.bind(q.declares, &s.tag.attrs[i]); err != nil {
				return s.blame(s.placeOf(&s.tag.attrs[i]), err)
			}
		}
	}
	var first *prefix
	mayClash := false // Only attributes with different prefixes can be one name spelt two ways.
	for i, q := range s.tag.names {
		a := &s.tag.attrs[i]
		switch {
		case q.declares != nil:
			a.Name, err = s.boundName(q, declarationSpace, q.declares.text)
		case !q.prefixed:
			a.Name, err = s.plainName(q)
		case q.prefix.space == nil:
			a.Name, err = s.undeclaredName(q, s.placeOf(a))
		default:
			a.Name, err = s.boundName(q, q.prefix.space, q.local)
		}
		if err != nil {
			return err
		}
		if q.prefixed && q.declares == nil {
			first = cmp.Or(first, q.prefix)
			mayClash = mayClash || q.prefix != first
		}
	}
	if !mayClash {
		return nil
	}
	return s.dropRepeats(func(q *qname) expandedName {
		if q.prefixed && q.declares == nil {
			return expandedName{q.boundTo, q.local}
		}
		return expandedName{local: q.text}
	})
}

type expandedName struct {
	space *namespace
	local string
}

// dropRepeats leaves out each attribute of the tag that has the same key as an earlier one.
func (s *Scanner) dropRepeats(key func(*qname) expandedName) error {
	t, seen, kept := &s.tag, map[expandedName]int{}, 0
	for i, q := range t.names {
		first, repeated := seen[key(q)]
		if !repeated {
			seen[key(q)], t.attrs[kept], t.names[kept] = kept, t.attrs[i], q
			kept++
			continue
		}
		a, flaw := &t.attrs[i], lex.Flaw{Cause: "the attribute " + q.text + " is given twice", Reading: "it is read once"}
		if other := t.names[first]; other != q {
			flaw.Cause = other.text + " and " + q.text + " are the same attribute"
		}
		if !bytes.Equal(a.Value, t.attrs[first].Value) {
			flaw = lex.Flaw{Cause: flaw.Cause + ", with different values", Reading: "the first is kept", Doubtful: true, Passed: a.End - a.Start}
		}
		if err := s.mend(s.placeOf(a), flaw); err != nil {
			return err
		}
	}
	t.attrs, t.names = t.attrs[:kept], t.names[:kept]
	return nil
}
