package functions

import (
	"errors"
	"regexp"
	"strings"
	"sync"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addParsing() {
	l.add("parse-xml(string?) document?", Function{Node: parsing(parseDocument), Traits: MakesNodes})
	l.add("parse-xml-fragment(string?) document?", Function{Node: parsing(parseFragment), Traits: MakesNodes})
}

// declaration matches the start of an XML declaration up to its encoding, and
// the end if that comes next. The groups are the version, encoding and end.
var declaration = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^<\?xml(\s+version\s*=\s*(?:"1\.\d+"|'1\.\d+'))?(\s+encoding\s*=\s*(?:"[A-Za-z][\w.-]*"|'[A-Za-z][\w.-]*'))(\s*\?>)?`)
})

func parsing(parse func(c Context, source string) (tree.Node, error)) func(Context, []xdm.Item) (tree.Node, error) {
	return func(c Context, args []xdm.Item) (tree.Node, error) {
		if args[0].IsEmpty() {
			return tree.Node{}, nil
		}
		const treeBytesPerByte = 4
		source := args[0].String()
		if err := checkRoom(c, min(len(source), 1<<28)*treeBytesPerByte); err != nil {
			return tree.Node{}, err
		}
		document, err := parse(c, source)
		if c.Err() != nil {
			return tree.Node{}, c.Err()
		}
		if fault, ok := errors.AsType[*xmlscan.Error](err); ok {
			return tree.Node{}, xdm.Errorf("FODC0006", "line %d of the text is not well-formed XML: %s", fault.Line, fault.Cause)
		} else if err != nil {
			return tree.Node{}, err
		}
		return document, nil
	}
}

// parseDocument ignores a declared encoding, since a string is already decoded.
func parseDocument(c Context, source string) (tree.Node, error) {
	if at := declaration().FindStringSubmatchIndex(source); at != nil {
		source = source[:at[4]] + source[at[5]:]
	}
	return tree.Parse(stoppable{c, strings.NewReader(source)}, xmlscan.Options{Strict: true})
}

func parseFragment(c Context, source string) (tree.Node, error) {
	if at := declaration().FindStringSubmatchIndex(source); at != nil && at[6] >= 0 {
		source = source[at[1]:]
	}
	wrapped, err := parseDocument(c, "<fragment>"+source+"</fragment>")
	if err != nil {
		return tree.Node{}, err
	}
	wrapper, _ := wrapped.FirstChild()
	b := tree.NewBuilder(tree.NewSummary())
	b.StartDocument()
	for child := range wrapper.Children() {
		b.Copy(child)
	}
	return b.Finish(), nil
}
