package xinclude

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"xmledge/internal/xml/xmlscan"
)

// A path is one part of a pointer, as steps down from the document.
type path []step

type step struct {
	anyDepth  bool
	kind      xmlscan.Kind // StartTag or Text; 0 is any node
	name      *name        // nil is any
	id        string
	attribute *name
	value     string // of attribute
	position  int    // among the siblings that pass the other tests; 0 is any
}

type name struct{ space, local string }

var syntax = sync.OnceValue(func() (s struct{ part, id, step *regexp.Regexp }) {
	const word, quoted = `[\pL_][\pL\pN\pM_.-]*`, `(?:'([^']*)'|"([^"]*)")`
	const qname = `(?:(` + word + `):)?(` + word + `)`
	s.part = regexp.MustCompile(`^\s*(` + word + `)\(((?:[^()]|\([^()]*\))*)\)\s*`)
	s.id = regexp.MustCompile(`^id\(\s*` + quoted + `\s*\)`)
	s.step = regexp.MustCompile(`^(//?)(?:(\*|node\(\)|text\(\))|` + qname + `)(?:\[\s*@` + qname + `\s*=\s*` + quoted + `\s*\])?(?:\[([1-9]\d*)\])?`)
	return s
})

// parsePointer reads a bare ID, and the schemes element(), xmlns() and the simple paths of xpointer().
func parsePointer(pointer string) (paths []path, err error) {
	if pointer = strings.TrimSpace(pointer); pointer == "" {
		return nil, nil
	} else if !strings.Contains(pointer, "(") {
		return []path{{byID(pointer)}}, nil
	}
	spaces := map[string]string{"": "", "xml": xmlscan.XML}
	for rest := pointer; rest != "" || paths == nil; {
		part := syntax().part.FindStringSubmatch(rest)
		var p path
		switch {
		case part == nil:
		case part[1] == "xmlns":
			prefix, space, _ := strings.Cut(part[2], "=")
			spaces[strings.TrimSpace(prefix)], rest = strings.TrimSpace(space), rest[len(part[0]):]
			continue
		case part[1] == "element":
			p = parseElement(part[2])
		case part[1] == "xpointer" || part[1] == "xpath1":
			p = parseSteps(strings.TrimSpace(part[2]), spaces)
		}
		if p == nil {
			return nil, fmt.Errorf("the xpointer %q is not read: use an ID, element(), or xpointer() with steps such as /a/b[2] and //c[@k='v']/node()", pointer)
		}
		paths, rest = append(paths, p), rest[len(part[0]):]
	}
	return paths, nil
}

func byID(id string) step { return step{anyDepth: true, kind: xmlscan.StartTag, id: id} }

// parseElement returns nil unless the text is like "id", "id/2" or "/1/2".
func parseElement(text string) (p path) {
	parts := strings.Split(text, "/")
	if parts[0] != "" {
		p = path{byID(parts[0])}
	}
	for _, part := range parts[1:] {
		position, err := strconv.Atoi(part)
		if err != nil || position < 1 {
			return nil
		}
		p = append(p, step{kind: xmlscan.StartTag, position: position})
	}
	return p
}

// parseSteps returns nil for what is more than a simple path.
func parseSteps(text string, spaces map[string]string) (p path) {
	if id := syntax().id.FindStringSubmatch(text); id != nil {
		p, text = path{byID(id[1] + id[2])}, text[len(id[0]):]
	} else if !strings.HasPrefix(text, "/") {
		text = "/" + text
	}
	bound := true
	named := func(prefix, local string) *name {
		space, ok := spaces[prefix]
		if bound = bound && ok; local == "" {
			return nil
		}
		return &name{space, local}
	}
	for text != "" {
		m := syntax().step.FindStringSubmatch(text)
		if m == nil {
			return nil
		}
		s := step{anyDepth: m[1] == "//", kind: xmlscan.StartTag, name: named(m[3], m[4]), attribute: named(m[5], m[6]), value: m[7] + m[8]}
		switch s.position, _ = strconv.Atoi(m[9]); m[2] {
		case "node()":
			s.kind = 0
		case "text()":
			s.kind = xmlscan.Text
		}
		p, text = append(p, s), text[len(m[0]):]
	}
	if !bound {
		return nil
	}
	return p
}
