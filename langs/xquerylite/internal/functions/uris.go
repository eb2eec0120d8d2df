package functions

import (
	"net/url"
	"strings"

	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addURIs() {
	l.scalar("encode-for-uri(string?) string", percentEncode(isUnreserved))
	l.scalar("iri-to-uri(string?) string", percentEncode(isURIByte))
	l.scalar("escape-html-uri(string?) string", percentEncode(func(b byte) bool { return ' ' <= b && b <= '~' }))
	l.scalar("resolve-uri(string?, [string]) anyURI?", resolveURI)
}

func isUnreserved(b byte) bool {
	return 'a' <= b|0x20 && b|0x20 <= 'z' || '0' <= b && b <= '9' || strings.IndexByte("-_.~", b) >= 0
}

func isURIByte(b byte) bool {
	return ' ' < b && b <= '~' && strings.IndexByte("<>\"{}|\\^`", b) < 0
}

func percentEncode(keep func(byte) bool) scalarBody {
	const hexDigits = "0123456789ABCDEF"
	encode := func(s string) string {
		var encoded []byte
		for _, b := range []byte(s) {
			if keep(b) {
				encoded = append(encoded, b)
			} else {
				encoded = append(encoded, '%', hexDigits[b>>4], hexDigits[b&15])
			}
		}
		return string(encoded)
	}
	return func(c Context, args []xdm.Item) (xdm.Atomic, error) {
		return boxText(mapPieces(c, args[0].String(), encode))
	}
}

// A reference is a URI in the five parts of RFC 3986, each with its
// delimiter. Unlike net/url it keeps the text as written: IRIs stay unescaped.
type reference struct {
	scheme, authority, path, query, fragment string
}

func parseReference(s string) (r reference, err error) {
	rest := s
	takeUpTo := func(skip int, delimiters string) (part string) {
		end := len(rest)
		if i := strings.IndexAny(rest[skip:], delimiters); i >= 0 {
			end = skip + i
		}
		part, rest = rest[:end], rest[end:]
		return part
	}
	if i := strings.IndexAny(s, ":/?#"); i >= 0 && s[i] == ':' {
		r.scheme, rest = s[:i+1], s[i+1:]
	}
	if strings.HasPrefix(rest, "//") {
		r.authority = takeUpTo(2, "/?#")
	}
	r.path = takeUpTo(0, "?#")
	r.query = takeUpTo(0, "#")
	r.fragment = rest
	if _, err := url.PathUnescape(s); err != nil || r.scheme != "" && !isScheme(r.scheme) || strings.Count(s, "#") > 1 {
		return reference{}, xdm.Errorf("FORG0002", "%s is not a valid URI", xdm.Quote(s))
	}
	return r, nil
}

// isScheme takes a name with its colon.
func isScheme(name string) bool {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	return strings.IndexByte(letters, name[0]) >= 0 && strings.TrimLeft(name, letters+"0123456789+.-") == ":"
}

func (r reference) String() string { return r.scheme + r.authority + r.path + r.query + r.fragment }

// against resolves r against a base.
func (r reference) against(base reference) reference {
	if r.scheme != "" {
		return r
	}
	if r.scheme = base.scheme; r.authority == "" {
		r.authority = base.authority
		switch {
		case r.path == "":
			if r.path = base.path; r.query == "" {
				r.query = base.query
			}
			return r
		case r.path[0] == '/':
		case base.authority != "" && base.path == "":
			r.path = "/" + r.path
		default:
			r.path = base.path[:strings.LastIndexByte(base.path, '/')+1] + r.path
		}
	}
	r.path = removeDotSegments(r.path)
	return r
}

func removeDotSegments(path string) string {
	relative, rooted := strings.CutPrefix(path, "/")
	segments := strings.Split(relative, "/")
	var kept []string
	for i, segment := range segments {
		if segment == ".." {
			kept = kept[:max(0, len(kept)-1)]
		}
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
		} else if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	if rooted {
		return "/" + strings.Join(kept, "/")
	}
	return strings.Join(kept, "/")
}

func resolveURI(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	if args[0].IsEmpty() {
		return nil, nil
	}
	relative, err := parseReference(args[0].String())
	if err != nil || relative.scheme != "" {
		return xdm.AnyURI(args[0].String()), err
	}
	if len(args) == 1 {
		return nil, xdm.Errorf("FONS0005", "a query has no base URI: give resolve-uri() one as its second argument")
	}
	base, err := parseReference(args[1].String())
	if err != nil {
		return nil, err
	}
	// A path from the root is taken as absolute, since documents are named so.
	if base.authority == "" && !strings.HasPrefix(base.path, "/") || base.fragment != "" {
		return nil, xdm.Errorf("FORG0002", "the base %s is not an absolute, hierarchic URI without a fragment", xdm.Quote(base.String()))
	}
	return xdm.AnyURI(relative.against(base).String()), nil
}
