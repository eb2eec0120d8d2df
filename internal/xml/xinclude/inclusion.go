package xinclude

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"strings"

	"xmledge/internal/xml/xmlscan"
	"xmledge/internal/xml/xmlscan/charset"
	"xmledge/internal/xml/xmlscan/lex"
)

// An inclusion gives the tokens that one include element stands for, with no source.
type inclusion struct {
	run      *run
	file     file
	href     string // from the base of the include's parent
	resource xmlscan.Resource
	sameFile bool
	paths    []path // of the pointer's parts that are yet to be tried

	scanner *xmlscan.Scanner
	from    source // nil once there is nothing more to read
	text    []byte // of an inclusion of text, until it has been given
	end     error  // what follows the last token
	gave    bool
	depth   int

	warnings []*xmlscan.Error
	token    xmlscan.Token
	attrs    []xmlscan.Attr
}

// unavailable is the error of an inclusion that a fallback may stand in for.
type unavailable struct{ error }

// begin returns an error only for a fault that no fallback covers.
func (x *expander) begin(tag *xmlscan.Token) (_ *inclusion, err error) {
	href, parse, pointer := attribute(tag, "", "href"), attribute(tag, "", "parse"), attribute(tag, "", "xpointer")
	asText := parse == "text" || parse == "text/plain"
	switch {
	case !asText && parse != "" && parse != "xml" && parse != "application/xml":
		return nil, fmt.Errorf(`an xi:include has parse=%q, want "xml" or "text"`, parse)
	case strings.Contains(href, "#"):
		return nil, fmt.Errorf("the href %q of an xi:include may not have a fragment: give it as xpointer", href)
	case asText && pointer != "":
		return nil, errors.New("an xi:include of text may not have an xpointer")
	case !asText && href == "" && pointer == "":
		return nil, errors.New("an xi:include needs an href or an xpointer")
	}
	in := &inclusion{run: x.run, sameFile: href == "", end: io.EOF}
	if in.paths, err = parsePointer(pointer); err != nil {
		return nil, err
	}
	reference := "./" + url.PathEscape(filepath.Base(x.file.path))
	if href != "" {
		reference, in.href = join(x.bases.current(), href), join(attribute(tag, xmlscan.XML, "base"), href)
	}
	if in.resource, err = x.run.Resolve(reference, xmlscan.XInclude, x.file.path); err != nil {
		in.end = unavailable{fmt.Errorf("%q cannot be included: %w", reference, err)}
		return in, x.run.grow(inclusionCost)
	}
	if asText {
		in.text, err = decodeText(in.resource.Content, attribute(tag, "", "encoding"))
		if err != nil {
			return nil, fmt.Errorf("%q cannot be included as text: %w", reference, err)
		}
		return in, x.run.grow(inclusionCost + len(in.text))
	}
	in.file = file{in.resource.Path, pointer, &x.file}
	return in, cmp.Or(in.file.check(), in.read())
}

// inclusionCost is what even an empty inclusion counts towards the limit on growth.
const inclusionCost = 256

// read begins to scan the file, for the pointer's next part if there is one.
func (in *inclusion) read() error {
	in.scanner = in.run.scan(in.resource)
	x := &expander{run: in.run, from: in.scanner, scanner: in.scanner, file: in.file}
	if in.from = x; len(in.paths) > 0 {
		// A pointer into another file sees what that file includes. One into the same file cannot.
		if s := (&selector{from: x, path: in.paths[0]}); in.sameFile {
			s.from, x.from = in.scanner, s
		} else {
			in.from = s
		}
		in.paths = in.paths[1:]
	}
	// What a pointer passes over costs far less than what is kept.
	return in.run.grow(inclusionCost + len(in.resource.Content)/16)
}

func (in *inclusion) next() (*xmlscan.Token, error) {
	if len(in.text) > 0 {
		in.token, in.text = xmlscan.Token{Kind: xmlscan.Text, Value: in.text, ValueAt: -1, FromEntity: true}, nil
		return &in.token, nil
	}
	for in.from != nil {
		token, err := in.from.Next()
		if err == io.EOF {
			err = in.finish()
		} else if err == nil && token.Kind != xmlscan.Markup {
			return in.withoutSource(token), in.run.grow(1 + max(len(token.Raw), len(token.Value)))
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, in.end
}

func (in *inclusion) finish() error {
	in.warnings, in.from = in.scanner.Warnings(), nil
	in.run.spare = append(in.run.spare, in.scanner)
	if in.gave || in.file.pointer == "" {
		return nil
	} else if len(in.paths) > 0 {
		return in.read()
	}
	in.end = unavailable{fmt.Errorf("the xpointer %q finds nothing in %s", in.file.pointer, filepath.Base(in.file.path))}
	return nil
}

func (in *inclusion) withoutSource(token *xmlscan.Token) *xmlscan.Token {
	t := &in.token
	*t, in.gave = *token, true
	t.Raw, t.ValueAt, t.FromEntity = nil, -1, true
	in.attrs = append(in.attrs[:0], token.Attrs...)
	for i := range in.attrs {
		in.attrs[i].Start, in.attrs[i].End, in.attrs[i].ValueAt = -1, -1, -1
	}
	switch t.Kind {
	case xmlscan.StartTag:
		// Links in a file from another folder must lead where they did.
		if in.depth++; in.depth == 1 && strings.Contains(strings.TrimPrefix(in.href, "./"), "/") {
			in.attrs = rebased(in.attrs, in.href)
		}
	case xmlscan.EndTag:
		in.depth--
	}
	t.Attrs = in.attrs
	return t
}

func decodeText(content []byte, label string) ([]byte, error) {
	name, err := charset.Canonical(cmp.Or(label, charset.UTF8), false)
	if evidence, _ := charset.Sniff(content); err == nil && evidence.Marked {
		name = evidence.Encoding
	}
	if err == nil && name != charset.UTF8 {
		var decoded io.Reader
		if decoded, err = charset.NewReader(bytes.NewReader(content), name); err == nil {
			content, err = io.ReadAll(decoded)
		}
	}
	if err != nil {
		return nil, err
	}
	if n, _ := lex.ValidPrefix(content); n < len(content) {
		return nil, fmt.Errorf("line %d: %s", lex.Start().After(content[:n]).Line, lex.BadCharacter(content[n:], name).Cause)
	}
	return bytes.TrimPrefix(content, []byte(lex.BOM)), nil
}
