package functions

import (
	"cmp"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/xdm"
)

const outputNamespace = "http://www.w3.org/2010/xslt-xquery-serialization"

func (l library) addSerializing() {
	l.reduce("serialize(item*, [item?]) string", serialize)
}

// A serializer gathers the result of fn:serialize within the memory budget.
type serializer struct {
	memory reservation
	out    strings.Builder

	asText, declares bool
	separator        *string // nil for a space between atomic values only
}

func serialize(c Context, args []xdm.Seq) (xdm.Atomic, error) {
	s := serializer{memory: reservation{context: c}}
	defer s.memory.release()
	rest, err := singles(args[1:])
	if err == nil {
		err = s.configure(optional(rest, 0))
	}
	if err != nil {
		return nil, err
	}
	if s.declares && !s.asText {
		s.out.WriteString(`<?xml version="1.0" encoding="UTF-8"?>`)
	}
	var previous xdm.Item
	err = args[0](func(item xdm.Item) error {
		before := s.between(previous, item)
		if previous = item; before != "" {
			if err := s.text(before); err != nil {
				return err
			}
		}
		return s.item(item)
	})
	return xdm.String(s.out.String()), err
}

func (s *serializer) between(previous, next xdm.Item) string {
	switch {
	case !previous.IsEmpty() && s.separator != nil:
		return *s.separator
	case xdm.AnyAtomicType.Matches(previous) && xdm.AnyAtomicType.Matches(next):
		return " "
	}
	return ""
}

func (s *serializer) item(item xdm.Item) error {
	node, isNode := item.Node, item.IsNode()
	switch {
	case !isNode:
		return s.text(item.String())
	case node.Kind() == tree.Attribute:
		return xdm.Errorf("SENR0001", "the attribute %s cannot be serialized without an element; use string() for its value", node.Name())
	case !s.asText:
		return node.WriteXML(s)
	case node.Kind() == tree.Comment || node.Kind() == tree.Instruction:
		return nil
	}
	return s.text(node.String())
}

func (s *serializer) text(value string) error {
	piece := []byte(value)
	if !s.asText {
		piece = tree.AppendEscaped(nil, value, false)
	}
	_, err := s.Write(piece)
	return err
}

func (s *serializer) Write(piece []byte) (int, error) {
	if err := cmp.Or(s.memory.context.Err(), s.memory.grow(len(piece))); err != nil {
		return 0, err
	}
	return s.out.Write(piece)
}

// configure reads an output:serialization-parameters element, if there is one.
func (s *serializer) configure(parameters xdm.Item) error {
	if parameters.IsEmpty() {
		return nil
	}
	element, ok := parameters.Node, parameters.IsNode()
	if !ok || element.Kind() != tree.Element || !sameName(element.Name(), tree.Name{Space: outputNamespace, Local: "serialization-parameters"}) {
		return xdm.Errorf("XPTY0004", "got %s, want element(output:serialization-parameters)", parameters.TypeName())
	}
	if countAttributes(element) > 0 {
		return xdm.Errorf("SEPM0017", "%s takes no attributes", element.Name())
	}
	seen := map[[2]string]bool{}
	for child := range element.Children() {
		if child.Kind() != tree.Element {
			continue
		}
		name := child.Name()
		if seen[[2]string{name.Space, name.Local}] {
			return xdm.Errorf("SEPM0019", "the parameter %s is given twice", name)
		}
		seen[[2]string{name.Space, name.Local}] = true
		if err := s.set(child); err != nil {
			return err
		}
	}
	return nil
}

func (s *serializer) set(parameter tree.Node) error {
	name := parameter.Name()
	if name.Space != outputNamespace && name.Space != "" {
		return nil
	}
	value, given := attributeValue(parameter, "", "value")
	if name.Space == "" || (!given || countAttributes(parameter) > 1) && name.Local != "use-character-maps" {
		return xdm.Errorf("SEPM0017", "the parameter %s must be in the output namespace, with one attribute named value", name)
	}
	if name.Local == "item-separator" {
		s.separator = &value
		return nil
	}
	switch name.Local + "=" + xdm.TrimSpace(value) {
	case "method=text":
		s.asText = true
	case "omit-xml-declaration=no", "omit-xml-declaration=false", "omit-xml-declaration=0":
		s.declares = true
	case "omit-xml-declaration=yes", "omit-xml-declaration=true", "omit-xml-declaration=1",
		"method=xml", "version=1.0", "encoding=UTF-8", "encoding=utf-8", "indent=no", "indent=false", "indent=0":
	default:
		return xdm.Unsupported("the serialization parameter " + name.Local + "=" + xdm.Quote(value))
	}
	return nil
}

func countAttributes(element tree.Node) (count int) {
	for range element.Attributes() {
		count++
	}
	return count
}
