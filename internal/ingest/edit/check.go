package edit

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xinclude"
	"xmledge/internal/xml/xmlscan"
)

// checkXML reads new XML as it will be read at its place: after the document's
// own prolog, inside an element with the namespaces in scope there. It returns
// the kinds of the nodes that it adds to the family.
func (s *session) checkXML(at place, xml string) ([]tree.Kind, error) {
	if xml == "" || at.attributes && tree.IsBlank(xml) {
		return nil, refusef("the new XML is empty; to remove a node, use delete")
	}
	if !utf8.ValidString(xml) {
		return nil, refusef("the new XML is not valid UTF-8; it is converted to the file's encoding for you")
	}
	before, after := s.surroundings(at)
	probe, err := s.encode(before + xml + after)
	if err != nil {
		return nil, refusef("the new XML: %v", err)
	}
	options := s.source.Scan
	options.EditedFrom = int64(len(before))
	kinds, err := newKinds(xmlscan.New(bytes.NewReader(probe), options), at)
	if flaw, ok := errors.AsType[*xmlscan.Error](err); ok {
		return nil, refusef("%s", at.explain(flaw, before))
	}
	return kinds, err
}

func (s *session) encode(text string) ([]byte, error) {
	return xmlscan.Encode([]byte(text), s.file.Encoding)
}

// surroundings returns the text that makes a whole document of what goes between.
func (s *session) surroundings(at place) (before, after string) {
	name := "document"
	if at.parent.Kind() == tree.Element {
		name = at.parent.Name().String()
	}
	tag := []byte(s.prologAt(at) + "<" + name)
	for _, binding := range s.bindingsAt(at.parent) {
		tag = append(tag, strings.TrimSuffix(" xmlns:"+binding.Prefix, ":")+`="`...)
		tag = append(appendASCII(tag, binding.Space), '"')
	}
	if at.attributes {
		return string(tag) + " ", "/>"
	}
	return string(tag) + ">", "</" + name + ">"
}

// appendASCII writes an attribute value so that any encoding can hold it.
func appendASCII(out []byte, value string) []byte {
	for _, r := range value {
		if r < ' ' || r > '~' || strings.ContainsRune(`"&<`, r) {
			out = append(out, "&#"+strconv.Itoa(int(r))+";"...)
		} else {
			out = append(out, byte(r))
		}
	}
	return out
}

func newKinds(scanner *xmlscan.Scanner, at place) (kinds []tree.Kind, err error) {
	top := at.parent.Kind() == tree.DocumentNode
	for {
		depth := scanner.Depth()
		token, err := scanner.Next()
		switch {
		case err == io.EOF:
			return kinds, nil
		case err != nil:
			return nil, err
		case token.Kind == xmlscan.StartTag && scanner.Options().XInclude && xinclude.Is(token.Name.Space, token.Name.Local, "include"):
			return nil, refusef("an xi:include cannot be added to a document that is read with --xinclude: add it in an editor")
		case at.attributes && depth == 0 && token.Kind == xmlscan.StartTag:
			if !bytes.HasSuffix(token.Raw, []byte("/>")) {
				return nil, refusef("%s", attributeHint)
			}
			kinds = ownAttributes(token)
		case depth != 1 || token.Kind == xmlscan.EndTag || token.Kind == xmlscan.Markup:
		case top && token.Kind == xmlscan.Text:
			if !tree.IsBlank(token.Raw) { // White space is no node there.
				return nil, refusef("text cannot stand outside the root element")
			}
		default:
			kinds = append(kinds, map[xmlscan.Kind]tree.Kind{
				xmlscan.StartTag: tree.Element, xmlscan.Text: tree.Text, xmlscan.Comment: tree.Comment, xmlscan.Instruction: tree.Instruction,
			}[token.Kind])
		}
	}
}

func ownAttributes(tag *xmlscan.Token) (kinds []tree.Kind) {
	for i := range tag.Attrs {
		if kind, _, _ := tree.Classify(&tag.Attrs[i]); kind == tree.Attribute && tag.Attrs[i].Start >= 0 {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

const attributeHint = `beside or in place of an attribute, the new XML is written name="value"`

// explain words a flaw with its place in the new XML, which follows the text before.
func (at place) explain(flaw *xmlscan.Error, before string) string {
	lines := int(tree.CountLines(before))
	line, column := max(flaw.Line-lines, 1), flaw.Column
	if line == 1 {
		lastLine := strings.TrimPrefix(before[strings.LastIndexAny(before, "\r\n")+1:], "\uFEFF")
		column = max(column-utf8.RuneCountInString(lastLine), 1)
	}
	const mention = "from line "
	cause := regexp.MustCompile(mention+`\d+`).ReplaceAllStringFunc(flaw.Cause, func(found string) string {
		number, _ := strconv.Atoi(found[len(mention):])
		return mention + strconv.Itoa(max(number-lines, 1))
	})
	if at.attributes {
		cause += "; " + attributeHint
	}
	return (&xmlscan.Error{File: "the new XML", Line: line, Column: column, Cause: cause}).Error()
}
