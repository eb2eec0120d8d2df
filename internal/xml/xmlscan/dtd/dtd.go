// Package dtd reads a document type declaration, for what a processor that does not
// validate needs of it: entities, attribute types and defaults, and what may repeat.
//
// Text comes in, and a DTD goes out. Start with Parse.
package dtd

import (
	"fmt"

	"xmledge/internal/xml/xmlscan/lex"
)

// A DTD is the declarations of one DOCTYPE. It does not change once parsed, so documents can share it.
type DTD struct {
	// External is set if there is an external subset or a parameter entity reference,
	// which makes an undeclared entity a matter of validity and not of well-formedness.
	External bool
	// Unread says which part was the first that could not be read, if any, and why.
	Unread   string
	Warnings []string
	Repairs  []Repair // the first that were made
	// Size is the bytes of text that were parsed, a measure of the memory held.
	Size int

	entities map[string]*Entity
	elements map[string]*Element
	shared   *DTD // the external subset, if it was parsed apart
	expands  bool // a default value holds a reference
}

// A Repair is a flaw that the parser has read past.
type Repair struct {
	lex.Flaw
	Offset int // in the DOCTYPE's text
}

// An Entity is a general or parameter entity.
type Entity struct {
	Name     string
	Text     []byte // the replacement text, unless External
	External bool
	Unparsed bool
	ID       ExternalID
	outside  bool // declared where a standalone document may not rely on it
}

// An ExternalID names a resource.
type ExternalID struct {
	System, Public string
	Base           string // path of the resource that holds the identifier; empty for the document
}

// An Element is what is declared about one element name.
type Element struct {
	Attributes map[string]*Attribute
	Defaults   []*Attribute // those with a default value, in order of declaration

	modelled bool
	anything bool
	counts   counts
}

// Repeats reports whether the content model lets a child of that name occur more than once.
func (e *Element) Repeats(child string) bool { return e.anything || e.counts[child] > 1 }

// Once reports whether the content model has a child of that name, and at most once.
func (e *Element) Once(child string) bool { return !e.anything && e.counts[child] == 1 }

// add records an attribute's declaration, unless an earlier one binds.
func (e *Element) add(a *Attribute) {
	if e.Attributes[a.Name] != nil {
		return
	}
	if e.Attributes == nil {
		e.Attributes = map[string]*Attribute{}
	}
	e.Attributes[a.Name] = a
	if a.Default != nil {
		e.Defaults = append(e.Defaults, a)
	}
}

// A Type is the declared type of an attribute.
type Type uint8

// The types that matter without validation. Values of all but CDATA have their spaces collapsed.
const (
	CDATA Type = iota
	ID
	IDREF
	IDREFS
	Tokens // any other
)

// An Attribute is one attribute's declaration.
type Attribute struct {
	Name    string
	Type    Type
	Default []byte // normalised; nil if there is none
}

// Element returns the declarations for a qualified name, or nil. The DTD may be nil.
func (d *DTD) Element(name string) *Element {
	if d == nil {
		return nil
	}
	if e := d.elements[name]; e != nil {
		return e
	}
	return d.shared.Element(name)
}

// Empty reports whether nothing is declared. The DTD may be nil.
func (d *DTD) Empty() bool {
	return d == nil || len(d.entities)+len(d.elements) == 0 && d.shared.Empty()
}

func (d *DTD) entity(name []byte) *Entity {
	if d == nil {
		return nil
	}
	if e := d.entities[string(name)]; e != nil {
		return e
	}
	return d.shared.entity(name)
}

// Rules are the settings that the meaning of a DTD depends on.
type Rules struct {
	Strict, Standalone, XML11 bool
	Encoding                  string // of external resources that declare none
	MaxName, MaxValue         int
	MaxGrowth                 int // how many times its input a document may expand to
}

// An Error is a fault in a DOCTYPE or in a resource that it draws in.
type Error struct {
	Offset int // in the DOCTYPE's text
	Cause  string
	Limit  bool // the cause is a LimitError

	external bool // it lies in a file of its own
}

func (e *Error) Error() string { return fmt.Sprintf("DOCTYPE, byte %d: %s", e.Offset, e.Cause) }
