package xmlscan

import (
	"fmt"
	"strings"
)

// The namespaces that XML itself binds.
const (
	XML   = "http://www.w3.org/XML/1998/namespace"
	XMLNS = "http://www.w3.org/2000/xmlns/"
)

// A Kind says what a token is.
type Kind uint8

// The kinds of token.
const (
	StartTag    Kind = iota + 1
	EndTag           // with empty Raw after <a/>, and where recovery ends an element
	Text             // one whole text node, never empty
	Comment          // outside the DOCTYPE
	Instruction      // Name.Local is the target
	Markup           // source that makes no node: BOM, declaration, DOCTYPE, space outside the root, empty CDATA, what is passed over
)

func (k Kind) String() string {
	if k < StartTag || k > Markup {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return [...]string{"StartTag", "EndTag", "Text", "Comment", "Instruction", "Markup"}[k-StartTag]
}

// A Token is one step through a document. It and its slices are read-only, and valid until
// the scanner's next call. The Raw of all tokens, in order, is exactly the text.
type Token struct {
	Kind   Kind
	Raw    []byte
	Offset int64  // of Raw in the text
	Name   *Name  // of a tag or an instruction
	Attrs  []Attr // of a start tag: those in the source, then the DTD's defaults
	// Value is the content of a text, comment or instruction, with references expanded and
	// line ends normalised. ValueAt is where it stands verbatim in Raw, or -1.
	Value   []byte
	ValueAt int
	// FromEntity marks a token that comes wholly or partly out of an entity with markup.
	// The reference is in the Raw of the first such token; the others' Raw may be empty.
	FromEntity bool
	// Repeats marks a start tag that its parent's content model allows more than once.
	Repeats bool
}

// A Name is an expanded name with the prefix it was written with. Within a document, equal
// names have one pointer and one ID, counted from 0. A Name never changes and may be kept.
type Name struct {
	Space, Local, Prefix string
	ID                   int
}

// An Attr is an attribute or a namespace declaration. A declaration's Name has the Space
// XMLNS, and the declared prefix, empty for the default namespace, as its Local.
type Attr struct {
	Name  *Name
	Value []byte
	// Raw[Start:End] is name="value". Both are -1 for a default, and in a tag out of an entity.
	Start, End int
	ValueAt    int // where Value stands verbatim in Raw, or -1
	Type       AttrType
}

// An AttrType says whether an attribute identifies or refers to elements.
type AttrType uint8

// The types of attribute. xml:id is an ID; every type not listed counts as CDATA.
const (
	CDATA AttrType = iota
	ID
	IDREF
	IDREFS
)

// An Error is a fault or a warning at a place in a document. Columns count characters.
type Error struct {
	File         string
	Line, Column int
	Cause        string
	Err          error // the reader's own error, if reading failed
	// A warning may stand for later places with the same cause too. Passed is how many bytes
	// were left out at them all.
	Later, Passed int64

	recoverable bool // Options.Recover would read past it
	cutShort    bool // the text ends too soon
}

// Message returns the cause with its counts.
func (e *Error) Message() string {
	var counts []string
	if e.Later > 0 {
		counts = append(counts, "here and at "+counted(e.Later, "later place"))
	}
	if e.Passed > 0 {
		counts = append(counts, counted(e.Passed, "byte")+" passed over")
	}
	if counts == nil {
		return e.Cause
	}
	return e.Cause + " (" + strings.Join(counts, ", ") + ")"
}

func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message())
}

// Unwrap returns the reader's error, if that was the cause.
func (e *Error) Unwrap() error { return e.Err }
