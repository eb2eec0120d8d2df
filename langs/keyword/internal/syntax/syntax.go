// Package syntax parses the keyword language.
//
// People paste anything into a search box, so whatever makes no sense as an operator
// (a stray quote or bracket, a dangling AND, an unknown field) is read as text.
//
// Text comes in, and an Expr goes out. Start with Parse.
package syntax

import (
	"fmt"
	"strings"
)

// An Expr is an And, an Or, a Not or a *Term.
type Expr interface {
	fmt.Stringer
	expr()
}

type (
	// And holds where all of its two or more operands do.
	And []Expr
	// Or holds where any of its two or more operands does.
	Or []Expr
	// Not holds where its operand does not.
	Not struct{ Operand Expr }
)

// A Term is a word or a phrase.
type Term struct {
	Words  []Word
	Fields []string // it must lie inside all of these; an attribute's name starts with @
	Near   bool     // the words may come in any order,
	Slop   int      // with at most this many others among them
}

// A Word is one folded word, or one run of a dense script.
type Word struct {
	Text     string
	Match    Match
	From, To int // its bytes in the query
}

// Match says which words of a document a Word stands for.
type Match uint8

const (
	Exact     Match = iota
	Prefix          // pre*
	Typo            // word~
	Substring       // a dense script
)

func (And) expr()   {}
func (Or) expr()    {}
func (Not) expr()   {}
func (*Term) expr() {}

func (e And) String() string { return join(e, " AND ") }
func (e Or) String() string  { return join(e, " OR ") }
func (e Not) String() string { return "NOT " + e.Operand.String() }

func join(operands []Expr, operator string) string {
	parts := make([]string, len(operands))
	for i, e := range operands {
		parts[i] = e.String()
	}
	return "(" + strings.Join(parts, operator) + ")"
}

// String is the same for two terms exactly if they are written alike after folding.
func (t *Term) String() string {
	parts := make([]string, len(t.Words))
	for i, w := range t.Words {
		parts[i] = w.String()
	}
	text := strings.Join(parts, " ")
	if len(parts) > 1 {
		text = `"` + text + `"`
	}
	if t.Near {
		text += fmt.Sprint("~", t.Slop)
	}
	if len(t.Fields) > 0 {
		text = strings.Join(t.Fields, ":") + ":" + text
	}
	return text
}

func (w Word) String() string {
	switch w.Match {
	case Prefix:
		return w.Text + "*"
	case Typo:
		return w.Text + "~"
	}
	return w.Text
}

// An Error is a query that is past a limit.
type Error struct {
	Offset  int
	Message string
}

func (e *Error) Error() string { return e.Message }
