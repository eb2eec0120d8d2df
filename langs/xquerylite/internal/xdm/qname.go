package xdm

import "strings"

// A QName is an expanded name with the prefix that it was written with.
type QName struct {
	Space, Prefix, Local string
}

func (QName) Type() Type { return QNameType }

func (q QName) String() string {
	if q.Prefix == "" {
		return q.Local
	}
	return q.Prefix + ":" + q.Local
}

// SplitQName splits a lexical QName, and reports whether it is one.
func SplitQName(text string) (prefix, local string, ok bool) {
	prefix, local, prefixed := strings.Cut(text, ":")
	if !prefixed {
		return "", text, IsNCName(text)
	}
	return prefix, local, IsNCName(prefix) && IsNCName(local)
}

// ParseQName casts text to a QName. Resolve returns the namespace of a prefix;
// for "" it returns the default element namespace, if there is one.
func ParseQName(text string, resolve func(prefix string) (string, bool)) (QName, error) {
	prefix, local, ok := SplitQName(TrimSpace(text))
	if !ok {
		return QName{}, invalid(text, QNameType)
	}
	space, bound := resolve(prefix)
	if !bound && prefix != "" {
		return QName{}, Errorf("FONS0004", "no namespace is bound to the prefix %s", Quote(prefix))
	}
	return QName{Space: space, Prefix: prefix, Local: local}, nil
}
