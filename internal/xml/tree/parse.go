package tree

import (
	"io"

	"xmledge/internal/xml/xmlscan"
)

// Parse reads a whole document into memory. It is for small ones.
func Parse(r io.Reader, options xmlscan.Options) (root Node, err error) {
	defer Recover(&err)
	scanner, b := xmlscan.New(r, options), NewBuilder(NewSummary())
	b.StartDocument()
	for {
		token, err := scanner.Next()
		if err == io.EOF {
			b.xml11 = scanner.XML11()
			return b.Finish(), nil
		} else if err != nil {
			return Node{}, err
		}
		b.Token(token)
	}
}

// Token adds what a scanner's token stands for.
func (b *Builder) Token(token *xmlscan.Token) {
	switch token.Kind {
	case xmlscan.StartTag:
		b.StartElement(NameOf(token.Name))
		for i := range token.Attrs {
			kind, role, name := Classify(&token.Attrs[i])
			b.add(kind, role, name, string(token.Attrs[i].Value))
		}
	case xmlscan.EndTag:
		b.End()
	case xmlscan.Text:
		b.Text(string(token.Value))
	case xmlscan.Comment:
		b.Comment(string(token.Value))
	case xmlscan.Instruction:
		b.Instruction(token.Name.Local, string(token.Value))
	}
}

// NameOf converts a scanner's name.
func NameOf(name *xmlscan.Name) Name { return Name{name.Space, name.Local, name.Prefix} }

// Classify says what node a scanner's attribute is.
func Classify(attribute *xmlscan.Attr) (Kind, Role, Name) {
	if attribute.Name.Space == xmlscan.XMLNS {
		return Namespace, Plain, Name{Local: attribute.Name.Local}
	}
	return Attribute, RoleOf(attribute.Type), NameOf(attribute.Name)
}

var roles = [...]Role{xmlscan.CDATA: Plain, xmlscan.ID: ID, xmlscan.IDREF: IDRef, xmlscan.IDREFS: IDRefs}

// RoleOf converts a scanner's type of attribute.
func RoleOf(t xmlscan.AttrType) Role { return roles[t] }
