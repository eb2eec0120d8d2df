package xinclude

import (
	"slices"
	"strings"

	"xmledge/internal/xml/xmlscan"
)

// bases follows xml:base through the open elements. Each is a reference from the file.
type bases []string

func (b *bases) enter(tag *xmlscan.Token) {
	*b = append(*b, join(b.current(), attribute(tag, xmlscan.XML, "base")))
}

func (b *bases) leave() { *b = (*b)[:len(*b)-1] }

func (b bases) current() string {
	if len(b) == 0 {
		return ""
	}
	return b[len(b)-1]
}

// join resolves a reference against a base that may itself be relative. It leaves ".." to the resolver.
func join(base, reference string) string {
	scheme, _, hasColon := strings.Cut(reference, ":")
	switch {
	case reference == "":
		return base
	case strings.HasPrefix(reference, "/") || hasColon && !strings.Contains(scheme, "/"):
		return reference
	}
	return base[:strings.LastIndex(base, "/")+1] + reference
}

// rebased gives a tag's attributes, which it may change, the xml:base that they need outside that base.
func rebased(attrs []xmlscan.Attr, base string) []xmlscan.Attr {
	i := slices.IndexFunc(attrs, func(a xmlscan.Attr) bool { return a.Name.Local == "base" && a.Name.Space == xmlscan.XML })
	if i < 0 {
		i, attrs = len(attrs), append(attrs, xmlscan.Attr{Name: baseName})
	}
	attrs[i] = implied(attrs[i].Name, join(base, string(attrs[i].Value)))
	return attrs
}

var baseName = &xmlscan.Name{Space: xmlscan.XML, Local: "base", Prefix: "xml"}

// implied returns an attribute that has no source.
func implied(name *xmlscan.Name, value string) xmlscan.Attr {
	return xmlscan.Attr{Name: name, Value: []byte(value), Start: -1, End: -1, ValueAt: -1}
}

// attribute returns "" if the tag has none of that name.
func attribute(tag *xmlscan.Token, space, local string) string {
	for _, a := range tag.Attrs {
		if a.Name.Local == local && a.Name.Space == space {
			return string(a.Value)
		}
	}
	return ""
}
