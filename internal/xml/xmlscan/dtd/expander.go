package dtd

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"xmledge/internal/xml/xmlscan/lex"
)

const (
	// MaxNesting bounds entities within entities, and groups and sections within their like.
	MaxNesting = 200
	// freeGrowth is how many bytes entities may add to a document of any size.
	freeGrowth = 8 << 20
	// referenceCost is charged for every expansion, so that empty entities are not free.
	referenceCost = 8
)

// An Expander resolves the general entity references of one document and keeps its growth in bounds.
type Expander struct {
	Rules
	DTD   *DTD  // nil if the document has none
	Input int64 // bytes of real input so far, which the caller keeps up to date
	Warn  func(cause string)

	grown   int64
	open    []*Entity
	standIn map[string]*Entity
	paired  bool // a surrogate pair has been warned of
}

// Grow accounts for n bytes that the input does not hold.
func (x *Expander) Grow(n int) error {
	x.grown += int64(n) + referenceCost
	if (x.grown-freeGrowth)/int64(x.MaxGrowth) > x.Input {
		return fmt.Errorf("entities and defaults expand the document past the entity growth limit of %d times its size (the setting limits.entity_growth)", x.MaxGrowth)
	}
	return nil
}

// Absorb accounts for all that another expander has grown by, unless that would reach the limit.
func (x *Expander) Absorb(other *Expander) bool {
	if (x.grown+other.grown-freeGrowth)/int64(x.MaxGrowth) > x.Input {
		return false
	}
	x.grown += other.grown
	return true
}

// Enter begins the expansion of e, whose text has n bytes. Leave ends it.
func (x *Expander) Enter(e *Entity, n int) error {
	if slices.Contains(x.open, e) {
		return fmt.Errorf("the entity %s refers to itself", e.Name)
	}
	if len(x.open) == MaxNesting {
		return fmt.Errorf("entities nest past the limit of %d", MaxNesting)
	}
	x.open = append(x.open, e)
	return x.Grow(n)
}

// Leave ends the innermost expansion.
func (x *Expander) Leave() { x.open = x.open[:len(x.open)-1] }

// Entity returns the parsed general entity of that name.
func (x *Expander) Entity(name []byte) (*Entity, error) {
	e := x.DTD.entity(name)
	switch {
	case e == nil:
		return x.undeclared(name)
	case e.Unparsed:
		return nil, fmt.Errorf("the entity &%s; is unparsed data and cannot be referred to", name)
	case e.outside && x.Standalone:
		return nil, fmt.Errorf("the document is standalone, but the entity &%s; is declared outside it", name)
	}
	return e, nil
}

// undeclared finds a stand-in for an entity with no declaration, where there is a sound one.
func (x *Expander) undeclared(name []byte) (*Entity, error) {
	if e := x.standIn[string(name)]; e != nil {
		return e, nil
	}
	problem := fmt.Sprintf("the entity &%.100s; is not declared", name)
	unread := x.DTD != nil && x.DTD.Unread != ""
	e := &Entity{Name: string(name), Text: htmlEntity(string(name))}
	switch {
	case !x.Strict && e.Text != nil && (unread || x.DTD.Empty()):
		x.Warn(problem + "; read as in HTML")
	case x.Strict && x.DTD != nil && x.DTD.External && !unread && !x.Standalone:
		// To the letter, this document is only invalid, and the reference stands for nothing.
		x.Warn(problem + "; left out")
		return &Entity{Name: e.Name}, nil
	case unread:
		return nil, fmt.Errorf("%s, and %s", problem, x.DTD.Unread)
	default:
		return nil, errors.New(problem)
	}
	if x.standIn == nil {
		x.standIn = map[string]*Entity{}
	}
	x.standIn[e.Name] = e
	return e, nil
}

// htmlEntity returns replacement text for one of HTML's named characters, or nil.
func htmlEntity(name string) []byte {
	chars := html.UnescapeString("&" + name + ";")
	if chars != ";" && strings.HasSuffix(chars, ";") { // At most a prefix of the name is known.
		return nil
	}
	var text []byte
	for _, r := range chars {
		text = fmt.Appendf(text, "&#%d;", r)
	}
	return text
}

// Reference is lex.ParseReference, but also joins the two halves of a character
// that a program which counts in UTF-16 has written as two references.
func (x *Expander) Reference(s []byte) (lex.Reference, error) {
	ref, err := lex.ParseReference(s, x.XML11)
	if err == nil || x.Strict {
		return ref, err
	}
	high, n := lex.CharNumber(s)
	low, m := lex.CharNumber(s[n:])
	r := utf16.DecodeRune(high, low)
	if r == utf8.RuneError {
		return ref, err
	}
	if !x.paired {
		x.paired = true
		x.Warn("characters are written as two references to UTF-16 surrogates; each pair is read as one character")
	}
	return lex.Reference{Len: n + m, Char: r}, nil
}

// A ReferenceError is a fault at a reference in an attribute's literal.
type ReferenceError struct {
	error
	// Ampersands is how many stand before the reference. Unlike an offset, it
	// is the same before and after line ends are normalised.
	Ampersands int
}

// AppendValue appends the normalised value of an attribute to dst. The literal is what
// stands between the quotes, with its line ends already normalised.
func (x *Expander) AppendValue(dst, literal []byte) ([]byte, error) {
	for i := 0; i < len(literal); i++ {
		switch c := literal[i]; c {
		case '<':
			return nil, errors.New("< is not allowed in an attribute value: write &lt;")
		case '\t', '\n', '\r':
			dst = append(dst, ' ')
		case '&':
			ref, err := x.Reference(literal[i:])
			if ref.Char != 0 {
				dst = utf8.AppendRune(dst, ref.Char)
			} else if err == nil {
				dst, err = x.appendEntity(dst, literal[i+1:i+ref.Len-1])
			}
			if err != nil {
				return nil, ReferenceError{err, bytes.Count(literal[:i], []byte("&"))}
			}
			i += ref.Len - 1
		default:
			dst = append(dst, c)
		}
	}
	return dst, x.CheckValue(len(dst))
}

func (x *Expander) appendEntity(dst, name []byte) ([]byte, error) {
	if c := lex.Predefined(name); c != 0 {
		return append(dst, byte(c)), nil
	}
	e, err := x.Entity(name)
	if err != nil {
		return nil, err
	}
	if e.External {
		return nil, fmt.Errorf("an attribute value may not refer to the external entity &%s;", name)
	}
	if err := x.Enter(e, len(e.Text)); err != nil {
		return nil, err
	}
	defer x.Leave()
	return x.AppendValue(dst, e.Text)
}

// CheckValue refuses a value of n bytes if that is too many.
func (r *Rules) CheckValue(n int) error {
	if n > r.MaxValue {
		return fmt.Errorf("a text, tag or other piece of markup is longer than the value size limit of %d bytes (the setting limits.value)", r.MaxValue)
	}
	return nil
}

// CheckName refuses a name of n bytes if that is too many.
func (r *Rules) CheckName(n int) error {
	if n > r.MaxName {
		return fmt.Errorf("a name is longer than the name size limit of %d bytes (the setting limits.name)", r.MaxName)
	}
	return nil
}
