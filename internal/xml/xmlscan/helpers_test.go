package xmlscan

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

// A transcript is what a scan gave.
type transcript struct {
	nodes    string // in a compact notation: <{space}name a="v">"text"</>
	tokens   string // every field of every token
	text     string // the Raw of all tokens
	warnings string
	err      string
}

// record scans to the end, and checks on the way what every token promises.
func record(t testing.TB, s *Scanner) transcript {
	t.Helper()
	var nodes, tokens, text strings.Builder
	var got transcript
	names, depth, last := nameChecker{}, 0, Markup
	for {
		token, err := s.Next()
		if err != nil {
			if _, placed := errors.AsType[*Error](err); placed {
				got.err = err.Error()
			} else if err != io.EOF {
				t.Fatalf("an error without a place: %v", err)
			} else if depth > 0 {
				t.Fatalf("%d elements are left open", depth)
			}
			break
		}
		if token.Offset != int64(text.Len()) {
			t.Fatalf("a token at offset %d follows %d bytes", token.Offset, text.Len())
		}
		checkToken(t, token, names)
		if token.Kind == Text && (last == Text || depth == 0) {
			t.Fatalf("the text %q follows text or stands outside the roots", token.Value)
		}
		if depth = s.Depth(); token.Kind != Markup {
			last = token.Kind
		}
		text.Write(token.Raw)
		nodes.WriteString(notation(token))
		fmt.Fprintf(&tokens, "%v %q %s %d %t %t", token.Kind, token.Raw, notation(token), token.ValueAt, token.FromEntity, token.Repeats)
		for _, a := range token.Attrs {
			fmt.Fprintf(&tokens, " %d-%d@%d:%d", a.Start, a.End, a.ValueAt, a.Type)
		}
		tokens.WriteByte('\n')
	}
	for _, warning := range s.Warnings() {
		got.warnings += warning.Error() + "\n"
	}
	got.nodes, got.tokens, got.text = nodes.String(), tokens.String(), text.String()
	return got
}

// A nameChecker checks that pointers, IDs and triples go together.
type nameChecker map[[3]string]*Name

func (c nameChecker) check(t testing.TB, name *Name) {
	key := [3]string{name.Space, name.Local, name.Prefix}
	if c[key] == nil {
		for _, other := range c {
			if other.ID == name.ID {
				t.Fatalf("the names %v and %v have one ID", *name, *other)
			}
		}
		c[key] = name
	}
	if c[key] != name {
		t.Fatalf("the name %v has two pointers", *name)
	}
}

func checkToken(t testing.TB, token *Token, names nameChecker) {
	t.Helper()
	verbatim := func(value []byte, at int) {
		if !utf8.Valid(value) {
			t.Fatalf("the value %q is not UTF-8", value)
		}
		if at >= 0 && !bytes.HasPrefix(token.Raw[at:], value) {
			t.Fatalf("%q does not stand at %d in %q", value, at, token.Raw)
		}
	}
	verbatim(token.Value, token.ValueAt)
	if token.Kind == Text && len(token.Value) == 0 {
		t.Fatalf("empty text from %q", token.Raw)
	}
	for _, a := range token.Attrs {
		verbatim(a.Value, a.ValueAt)
		names.check(t, a.Name)
		if a.Start < 0 {
			continue
		}
		source := string(token.Raw[a.Start:a.End])
		if !strings.HasPrefix(source, spelling(a.Name)) || !strings.Contains(source, "=") {
			t.Fatalf("the attribute %v is said to be %q", *a.Name, source)
		}
	}
	if token.Name != nil {
		names.check(t, token.Name)
	}
}

func spelling(n *Name) string {
	switch {
	case n.Space == XMLNS && n.Local == "":
		return "xmlns"
	case n.Prefix != "":
		return n.Prefix + ":" + n.Local
	}
	return n.Local
}

func qualified(n *Name) string {
	if n.Space == "" || n.Space == XMLNS || n.Space == XML {
		return spelling(n)
	}
	return "{" + n.Space + "}" + n.Local
}

func notation(t *Token) string {
	switch t.Kind {
	case StartTag:
		tag := "<" + qualified(t.Name)
		for _, a := range t.Attrs {
			tag += fmt.Sprintf(" %s=%q", qualified(a.Name), a.Value)
		}
		return tag + ">"
	case EndTag:
		return "</>"
	case Text:
		return fmt.Sprintf("%q", t.Value)
	case Comment:
		return fmt.Sprintf("<!%q>", t.Value)
	case Instruction:
		return fmt.Sprintf("<?%s %q>", t.Name.Local, t.Value)
	}
	return ""
}

// scan reads a document whole and a byte at a time, and checks that the two agree and cover the text.
func scan(t testing.TB, document string, o Options) transcript {
	t.Helper()
	if o.File == "" {
		o.File = "a.xml"
	}
	s := New(strings.NewReader(document), o)
	whole := record(t, s)
	if whole.err == "" && !s.Transcoded() && whole.text != document {
		t.Fatalf("the tokens give %q, want %q", whole.text, document)
	}
	s.Reset(iotest.DataErrReader(iotest.OneByteReader(strings.NewReader(document))), o)
	// Past a size limit, which of two faults comes to light first may depend on the reads.
	if slow := record(t, s); slow != whole && (!strings.Contains(slow.err+whole.err, "size limit") || slow.err == "" || whole.err == "") {
		t.Fatalf("for %q, a byte at a time gives\n%+v\nand all at once\n%+v", document, slow, whole)
	}
	return whole
}

// drain reads to the end and returns the error, if any.
func drain(s *Scanner) error {
	for {
		if _, err := s.Next(); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// wantPart fails unless got holds part, or both are empty.
func wantPart(t *testing.T, what, got, part string) {
	t.Helper()
	if !strings.Contains(got, part) || part == "" && got != "" {
		t.Errorf("%s: got %q, want %q", what, got, part)
	}
}

func wantNodes(t *testing.T, got transcript, nodes string) {
	t.Helper()
	if got.err != "" || got.nodes != nodes {
		t.Errorf("got %s (error %q)\nwant %s", got.nodes, got.err, nodes)
	}
}
