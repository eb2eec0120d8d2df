package xmlscan

import (
	"bytes"

	"xmledge/internal/xml/xmlscan/dtd"
	"xmledge/internal/xml/xmlscan/lex"
)

// openElement turns the start tag just parsed into a token.
func (s *Scanner) openElement(q *qname) (err error) {
	if len(s.open) == s.options.Limits.Depth {
		return s.errorAt(s.pos, "elements nest past the depth limit of %d (the setting limits.depth)", len(s.open))
	}
	if len(s.open) == 0 {
		if err := s.beginRoot(q); err != nil {
			return err
		}
	}
	t := &s.token
	bindings := len(s.names.shadowed)
	s.scratch = s.scratch[:0]
	if s.expander.DTD != nil {
		q.declare(s.expander.DTD)
		t.Repeats = len(s.open) > 0 && q.repeatsIn(s.open[len(s.open)-1].qname)
	} else if q.dtd != nil {
		q.declare(nil)
	}
	if len(s.tag.attrs) > 0 || q.element != nil && len(q.element.Defaults) > 0 {
		if err := s.completeAttributes(q); err != nil {
			return err
		}
		t.Attrs = s.tag.attrs
	}
	if t.Name, err = s.elementName(q); err != nil {
		return err
	}
	t.Kind, s.stage = StartTag, inRoot
	s.open = append(s.open, element{})
	e := &s.open[len(s.open)-1] // Filled in place, which is faster than copying a literal.
	e.qname, e.name, e.offset, e.bindings = q, t.Name, s.base+int64(s.start), bindings
	return nil
}

// closeElement makes the token that ends the innermost element.
func (s *Scanner) closeElement() {
	last := len(s.open) - 1
	e, t := &s.open[last], &s.token
	t.Kind, t.Name, t.FromEntity = EndTag, e.name, len(s.entities) > 0
	if e.bindings < len(s.names.shadowed) {
		s.names.unbind(e.bindings)
	}
	if s.open = s.open[:last]; last == 0 {
		s.endRoot(e.qname)
	}
}

// completeAttributes gives the attributes of owner their values, types and names, and adds the defaults.
func (s *Scanner) completeAttributes(owner *qname) error {
	for i, q := range s.tag.names {
		a := &s.tag.attrs[i]
		if a.ValueAt == -1 {
			if err := s.normalizeValue(a); err != nil {
				return err
			}
		}
		if owner.element != nil || q.isID {
			s.applyType(a, q.typeOn(owner))
		}
		if len(s.entities) > 0 {
			a.Start, a.End, a.ValueAt = -1, -1, -1
		}
	}
	if s.tag.repeats {
		if err := s.dropRepeats(func(q *qname) expandedName { return expandedName{local: q.text} }); err != nil {
			return err
		}
	}
	if owner.element != nil && len(owner.element.Defaults) > 0 {
		if err := s.addDefaults(owner); err != nil {
			return err
		}
	}
	return s.nameAttributes()
}

// normalizeValue expands the references in a's value and turns its white space into spaces.
func (s *Scanner) normalizeValue(a *Attr) error {
	s.creditInput()
	x := &s.expander
	x.At = max(a.End-len(a.Value)-len(`"`), 0)
	values, err := x.AppendValue(s.scratch, a.Value, len(s.entities) == 0)
	at := s.pos + x.At
	if x.At = 0; err != nil {
		return s.blame(at, err)
	}
	a.Value, s.scratch = values[len(s.scratch):], values
	return nil
}

// placeOf returns the index in store of an attribute of the tag being read.
func (s *Scanner) placeOf(a *Attr) int { return s.start + max(a.Start, 0) }

// applyType sets a's type and collapses the spaces in its value as that type demands.
func (s *Scanner) applyType(a *Attr, declared dtd.Type) {
	switch declared {
	case dtd.CDATA:
		return
	case dtd.ID:
		a.Type = ID
	case dtd.IDREF:
		a.Type = IDREF
	case dtd.IDREFS:
		a.Type = IDREFS
	}
	if bytes.IndexByte(a.Value, ' ') < 0 {
		return
	}
	from := len(s.scratch)
	if s.scratch = lex.CollapseSpaces(s.scratch, a.Value); len(s.scratch)-from < len(a.Value) {
		a.Value, a.ValueAt = s.scratch[from:], -1
	}
}

func (s *Scanner) addDefaults(owner *qname) error {
	s.creditInput()
	for i, declared := range owner.element.Defaults {
		if i == len(owner.defaults) {
			q, err := s.intern([]byte(declared.Name))
			if err != nil {
				return s.blame(s.pos, err)
			}
			owner.defaults = append(owner.defaults, q)
		}
		q := owner.defaults[i]
		if q.tag == s.names.tag {
			continue
		}
		if err := s.expander.Grow(len(declared.Name) + len(declared.Default)); err != nil {
			return s.blame(s.pos, err)
		}
		s.tag.attrs = append(s.tag.attrs, Attr{Value: declared.Default, Start: -1, End: -1, ValueAt: -1})
		s.tag.names = append(s.tag.names, q)
		s.applyType(&s.tag.attrs[len(s.tag.attrs)-1], q.typeOn(owner))
	}
	return nil
}

// declarations is what the DTD says of a name, with the last answers remembered.
type declarations struct {
	dtd      *dtd.DTD
	element  *dtd.Element
	defaults []*qname // the names of element.Defaults

	parent  *dtd.Element
	repeats bool // in parent

	owner    *dtd.Element
	attrType dtd.Type // on owner
}

// declare looks q up as an element of d, which may be nil.
func (q *qname) declare(d *dtd.DTD) {
	if q.dtd != d {
		q.dtd, q.element, q.defaults = d, d.Element(q.text), nil
	}
}

// Once reports whether the last start tag can have no sibling of its name: it
// is the root's, or its parent's content model says so.
func (s *Scanner) Once() bool {
	n := len(s.open)
	if n < 2 {
		return true
	}
	parent := s.open[n-2].qname.element
	return s.expander.DTD != nil && parent != nil && parent.Once(s.open[n-1].qname.text)
}

func (q *qname) repeatsIn(parent *qname) bool {
	if q.parent != parent.element {
		q.parent, q.repeats = parent.element, parent.element != nil && parent.element.Repeats(q.text)
	}
	return q.repeats
}

// typeOn returns the type of q as an attribute of owner, which has declarations unless q is xml:id.
func (q *qname) typeOn(owner *qname) dtd.Type {
	if q.isID {
		return dtd.ID
	}
	if q.owner != owner.element {
		q.owner, q.attrType = owner.element, dtd.CDATA
		if declared := q.owner.Attributes[q.text]; declared != nil {
			q.attrType = declared.Type
		}
	}
	return q.attrType
}
