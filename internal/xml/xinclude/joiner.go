package xinclude

import (
	"fmt"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

// A joiner makes the pieces of several files into one document. Text that now lies side by
// side becomes one node, and an element gets the namespace declarations that it has lost.
type joiner struct {
	from source
	run  *run

	text   xmlscan.Token // held until what follows is known; its Kind is 0 if there is none
	markup xmlscan.Token // the source without nodes that has followed it
	next   *xmlscan.Token

	scope []binding
	open  []int // for each open element, the length of scope before it
	token xmlscan.Token
}

type binding struct{ prefix, space string }

// Next is as Scanner.Next.
func (j *joiner) Next() (_ *xmlscan.Token, err error) {
	if j.next == nil {
		if j.next, err = j.gather(); err != nil {
			return nil, err
		}
		if j.text.Kind != 0 {
			return &j.text, nil
		}
	}
	if len(j.markup.Raw) > 0 {
		j.token, j.markup.Raw = j.markup, j.markup.Raw[:0]
		return &j.token, nil
	}
	token := j.next
	j.next = nil
	switch token.Kind {
	case xmlscan.StartTag:
		return j.enter(token)
	case xmlscan.EndTag:
		j.scope, j.open = j.scope[:j.open[len(j.open)-1]], j.open[:len(j.open)-1]
	}
	return token, nil
}

// gather takes up a run of text, and returns the token after it. Text lies in an element, so one does follow.
func (j *joiner) gather() (*xmlscan.Token, error) {
	j.text = xmlscan.Token{Raw: j.text.Raw[:0], Value: j.text.Value[:0]}
	j.markup.Kind, j.markup.ValueAt = xmlscan.Markup, -1
	for t, m := &j.text, &j.markup; ; {
		token, err := j.from.Next()
		switch {
		case err != nil:
			return nil, err
		case token.Kind == xmlscan.Markup && t.Kind != 0:
			m.Raw, m.Offset = append(m.Raw, token.Raw...), t.Offset+int64(len(t.Raw))
		case token.Kind != xmlscan.Text:
			return token, nil
		case len(j.open) == 0:
			return j.outsideRoot(token)
		default:
			if t.Kind == 0 {
				t.Kind, t.Offset, t.ValueAt, t.FromEntity = xmlscan.Text, token.Offset, token.ValueAt, token.FromEntity
			} else {
				t.ValueAt, t.FromEntity = -1, true
			}
			t.Raw, t.Value, m.Raw = append(append(t.Raw, m.Raw...), token.Raw...), append(t.Value, token.Value...), m.Raw[:0]
			if limit := j.run.options.Limits.ValueBytes; len(t.Value) > limit {
				return nil, j.run.scanner.Fault(fmt.Sprintf("with what is included, a text is past the value size limit of %d bytes (the setting limits.value)", limit))
			}
		}
	}
}

// outsideRoot deals with text that an include gives in place of the root element.
func (j *joiner) outsideRoot(text *xmlscan.Token) (*xmlscan.Token, error) {
	if !tree.IsBlank(text.Value) {
		return nil, j.run.scanner.Fault("an xi:include in place of the root element gives text")
	}
	j.token = xmlscan.Token{Kind: xmlscan.Markup, Raw: text.Raw, Offset: text.Offset, ValueAt: -1}
	return &j.token, nil
}

func (j *joiner) enter(token *xmlscan.Token) (*xmlscan.Token, error) {
	if limit := j.run.options.Limits.Depth; len(j.open) == limit {
		return nil, j.run.scanner.Fault(fmt.Sprintf("with what is included, elements nest past the depth limit of %d (the setting limits.depth)", limit))
	}
	j.open = append(j.open, len(j.scope))
	for _, a := range token.Attrs {
		if a.Name.Space == xmlscan.XMLNS {
			j.scope = append(j.scope, binding{a.Name.Local, string(a.Value)})
		}
	}
	if len(j.run.dependencies) == 0 { // No include has been met yet.
		return token, nil
	}
	j.token = *token
	j.declare(token.Name)
	for _, a := range token.Attrs {
		if a.Name.Prefix != "" && a.Name.Space != xmlscan.XMLNS {
			j.declare(a.Name)
		}
	}
	return &j.token, nil
}

// declare gives the tag a declaration of a name's prefix, unless that is in scope with the same meaning.
func (j *joiner) declare(name *xmlscan.Name) {
	space := ""
	for _, b := range slices.Backward(j.scope) {
		if b.prefix == name.Prefix {
			space = b.space
			break
		}
	}
	if space != name.Space && name.Prefix != "xml" {
		j.scope = append(j.scope, binding{name.Prefix, name.Space})
		j.token.Attrs = append(slices.Clip(j.token.Attrs), implied(&xmlscan.Name{Space: xmlscan.XMLNS, Local: name.Prefix}, name.Space))
	}
}
