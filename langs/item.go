package langs

import (
	"strings"

	"xmledge/internal/xml/tree"
)

// Item is one result: a tree.Node, an Atom, a Hit or a Row. String is its string value.
type Item interface{ String() string }

// Atom is an atomic value in its canonical form.
type Atom struct {
	Type  string // such as xs:integer
	Value string
}

func (a Atom) String() string { return a.Value }

// Untyped returns text as a value that converts to whatever it is compared with.
func Untyped(text string) Atom { return Atom{"xs:untypedAtomic", text} }

// Hit is an element that a keyword search found.
type Hit struct {
	Node    tree.Node
	Score   float64
	Snippet string
	Marks   [][2]int // the byte ranges of the matched words in Snippet
	// Fields are a fragment's named values, when the search's unit is a fragment type.
	Fields []Field
}

func (h Hit) String() string { return h.Node.String() }

// Field is an alias and its values in one fragment.
type Field struct {
	Name   string
	Values []string
}

// Row is named items: the variables of a regular path query, or a table's
// columns. A nil item is a missing value.
type Row struct {
	Names []string
	Items []Item
}

func (r Row) String() string {
	values := make([]string, len(r.Items))
	for i, item := range r.Items {
		if item != nil {
			values[i] = item.String()
		}
	}
	return strings.Join(values, "\t")
}
