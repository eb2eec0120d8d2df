package lex

import (
	"errors"
	"fmt"
	"strings"
)

// Spaces is XML's white space as a cut set.
const Spaces = " \t\r\n"

// A Declaration is an XML declaration, or the text declaration of an external entity.
// What it leaves out is empty.
type Declaration struct {
	Version, Encoding, Standalone string
}

// BeginsDeclaration reports whether s begins with a declaration and not just an instruction.
func BeginsDeclaration[T Text](s T) bool {
	return HasPrefix(s, "<?xml") && len(s) > 5 && IsSpace(s[5])
}

// ParseDeclaration reads text, which runs from "<?xml" to "?>".
func ParseDeclaration(text string) (Declaration, error) {
	var d Declaration
	rest := strings.TrimSuffix(strings.TrimPrefix(text, "<?xml"), "?>")
	d.Version, rest = pseudoAttribute(rest, "version")
	d.Encoding, rest = pseudoAttribute(rest, "encoding")
	d.Standalone, rest = pseudoAttribute(rest, "standalone")
	if rest = strings.Trim(rest, Spaces); rest != "" {
		return d, fmt.Errorf(`malformed XML declaration at %.30q: want version="1.0", then optionally encoding and standalone`, rest)
	}
	return d, d.check()
}

// pseudoAttribute cuts ` name="value"` from the front of s, if it is there with a value.
func pseudoAttribute(s, name string) (value, rest string) {
	rest, found := strings.CutPrefix(strings.TrimLeft(s, Spaces), name)
	if !found || !IsSpace(s[0]) {
		return "", s
	}
	rest, found = strings.CutPrefix(strings.TrimLeft(rest, Spaces), "=")
	rest = strings.TrimLeft(rest, Spaces)
	if !found || rest == "" || rest[0] != '"' && rest[0] != '\'' {
		return "", s
	}
	value, rest, found = strings.Cut(rest[1:], rest[:1])
	if !found || value == "" {
		return "", s
	}
	return value, rest
}

func (d Declaration) check() error {
	const digits, letters = "0123456789", "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	minor, found := strings.CutPrefix(d.Version, "1.")
	switch {
	case d.Version != "" && (!found || minor == "" || strings.Trim(minor, digits) != ""):
		return fmt.Errorf("XML version %.20q is not 1.0 or 1.1", d.Version)
	case d.Encoding != "" && (!strings.Contains(letters, d.Encoding[:1]) || strings.Trim(d.Encoding, letters+digits+"._-") != ""):
		return fmt.Errorf("%.40q is not the name of an encoding", d.Encoding)
	case d.Standalone != "" && d.Standalone != "yes" && d.Standalone != "no":
		return errors.New(`standalone must be "yes" or "no"`)
	}
	return nil
}

// CheckTarget refuses the names that a processing instruction may not have.
func CheckTarget(target string) error {
	switch {
	case target == "xml":
		return errors.New("an XML declaration may stand only at the very start, and must give a version")
	case strings.EqualFold(target, "xml"):
		return fmt.Errorf("the instruction name %s is reserved: an XML declaration is written <?xml", target)
	case strings.Contains(target, ":"):
		return fmt.Errorf("the instruction name %s may not hold a colon", target)
	}
	return nil
}

// SplitName cuts a qualified name at its colon. It fails if namespaces forbid the name.
func SplitName(name string) (prefix, local string, err error) {
	prefix, local, found := strings.Cut(name, ":")
	if !found {
		return "", name, nil
	}
	if prefix == "" || NameLen(local) == 0 || strings.Contains(local, ":") {
		return "", "", fmt.Errorf("the name %s misuses the colon: want NAME or PREFIX:NAME", name)
	}
	return prefix, local, nil
}
