package dtd

import (
	"fmt"
	"unicode/utf16"
	"unicode/utf8"

	"xmledge/internal/xml/xmlscan/lex"
)

var (
	bareAmpersand    = lex.Flaw{Cause: "& begins no reference", Advice: "write &amp; for the character itself", Reading: "read as the character itself"}
	lessThanInValue  = lex.Flaw{Cause: "< is not allowed in an attribute value", Advice: "write &lt;", Reading: "read as the character itself"}
	controlReference = lex.Flaw{Cause: "a reference to a control character is not allowed in XML 1.0", Reading: "the character is kept"}
)

// Reference reads the reference that begins s, or what there is in its place.
func (x *Expander) Reference(s []byte) (lex.Reference, error) {
	ref, allowed := lex.ParseReference(s, x.XML11)
	switch {
	case allowed:
		return ref, nil
	case ref.Named:
		return lex.Reference{Len: 1, Char: '&'}, x.Mend(bareAmpersand)
	case lex.IsControl(ref.Char):
		return ref, x.Mend(controlReference)
	}
	// A program that counts in UTF-16 writes one character as two references.
	low, n := lex.CharNumber(s[ref.Len:])
	if r := utf16.DecodeRune(ref.Char, low); r != utf8.RuneError && !x.Strict {
		x.Warn("characters are written as two references to UTF-16 surrogates; each pair is read as one character")
		return lex.Reference{Len: ref.Len + n, Char: r}, nil
	}
	return lex.Reference{Len: ref.Len, Char: utf8.RuneError}, x.Mend(lex.Flaw{
		Cause: fmt.Sprintf("%.20s refers to a character that XML does not allow", s[:ref.Len]), Reading: "read as U+FFFD", Doubtful: true,
	})
}

// AppendValue appends the normalised value of an attribute to dst. The literal is what stands
// between the quotes. If it is the document's own, its line ends have yet to be normalised,
// and At goes from its present value along the literal.
func (x *Expander) AppendValue(dst, literal []byte, own bool) (_ []byte, err error) {
	for i, begin := 0, x.At; i < len(literal) && err == nil; {
		c, n := literal[i], 1
		if own {
			x.At = begin + i
		}
		switch {
		case c == '&':
			dst, n, err = x.appendReferent(dst, literal[i:])
		case c == '<':
			dst, err = append(dst, c), x.Mend(lessThanInValue)
		case own && (c == '\r' || x.XML11) && lex.LineEndLen(literal[i:], x.XML11) > 0:
			dst, n = append(dst, ' '), lex.LineEndLen(literal[i:], x.XML11)
		case lex.IsSpace(c):
			dst = append(dst, ' ')
		default:
			dst = append(dst, c)
		}
		i += n
	}
	if err != nil {
		return nil, err
	}
	return dst, x.CheckValue(len(dst))
}

// appendReferent appends what the reference that begins s stands for, and returns its length.
func (x *Expander) appendReferent(dst, s []byte) ([]byte, int, error) {
	ref, err := x.Reference(s)
	if err != nil || !ref.Named {
		return utf8.AppendRune(dst, ref.Char), ref.Len, err
	}
	dst, err = x.appendEntity(dst, s[1:ref.Len-1])
	return dst, ref.Len, err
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
	return x.AppendValue(dst, e.Text, false)
}
