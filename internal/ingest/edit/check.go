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

// content is new XML that has been found sound.
type content struct {
	xml   string
	kinds []tree.Kind // of the nodes that it adds to the family
	lines []string    // nil if it cannot be laid out; see lineCutter
}

// A probe is content, and the surroundings in which it was read.
type probe struct {
	before, after string
	top           bool
	content
}

// checkXML reads new XML as it will be read at its place: after the document's
// own prolog, inside an element with the namespaces in scope there.
func (p *planner) checkXML(at place, xml string) (content, error) {
	if xml == "" || at.attributes && tree.IsBlank(xml) {
		return content{}, refusef("the new XML is empty; to remove a node, use delete")
	}
	before, after := p.surroundings(at)
	top := at.parent.Kind() == tree.DocumentNode
	if last := &p.probed; last.xml == xml && last.before == before && last.after == after && last.top == top {
		return last.content, nil
	}
	if !utf8.ValidString(xml) {
		return content{}, refusef("the new XML is not valid UTF-8; it is converted to the file's encoding for you")
	}
	document, err := xmlscan.Encode([]byte(before+xml+after), p.file.Encoding)
	if err != nil {
		return content{}, refusef("the new XML: %v", err)
	}
	options := p.scan
	options.EditedFrom = int64(len(before))
	added, err := readContent(p.job.scan(bytes.NewReader(document), options), at)
	if flaw, ok := errors.AsType[*xmlscan.Error](err); ok {
		return content{}, refusef("%s", at.explain(flaw, before))
	}
	if added.xml = xml; err == nil {
		p.probed = probe{before, after, top, added}
	}
	return added, err
}

// scan returns the job's one scanner, set to read a document.
func (j *job) scan(document io.Reader, options xmlscan.Options) *xmlscan.Scanner {
	if j.scanner == nil {
		j.scanner = xmlscan.New(nil, options)
	}
	j.scanner.Reset(document, options)
	return j.scanner
}

// surroundings returns the text that makes a whole document of what goes between.
func (p *planner) surroundings(at place) (before, after string) {
	name := "document"
	if at.parent.Kind() == tree.Element {
		name = at.parent.Name().String()
	}
	tag := []byte(p.prologAt(at) + "<" + name)
	for _, binding := range p.bindingsAt(at.parent) {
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

func readContent(scanner *xmlscan.Scanner, at place) (added content, err error) {
	var cutter lineCutter
	top := at.parent.Kind() == tree.DocumentNode
	for {
		depth := scanner.Depth()
		token, err := scanner.Next()
		if err == nil && (depth > 1 || depth == 1 && token.Kind != xmlscan.EndTag) {
			cutter.add(token, depth-1)
		}
		switch {
		case err == io.EOF:
			added.lines = cutter.result()
			return added, nil
		case err != nil:
			return added, err
		case token.Kind == xmlscan.StartTag && scanner.Options().XInclude && xinclude.Is(token.Name.Space, token.Name.Local, "include"):
			return added, refusef("an xi:include cannot be added to a document that is read with --xinclude: add it in an editor")
		case at.attributes && depth == 0 && token.Kind == xmlscan.StartTag:
			if !bytes.HasSuffix(token.Raw, []byte("/>")) {
				return added, refusef("%s", attributeHint)
			}
			added.kinds = ownAttributes(token)
		case depth != 1 || token.Kind == xmlscan.EndTag || token.Kind == xmlscan.Markup:
		case top && token.Kind == xmlscan.Text:
			if !tree.IsBlank(token.Raw) { // White space is no node there.
				return added, refusef("text cannot stand outside the root element")
			}
		default:
			added.kinds = append(added.kinds, map[xmlscan.Kind]tree.Kind{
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
