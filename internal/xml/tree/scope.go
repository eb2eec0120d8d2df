package tree

import "slices"

// A namespaceScope is a stack of declarations. It is searched from the top, until
// that has cost enough to pay for an index.
type namespaceScope struct {
	declared []Binding
	searched int                 // the most that the searches of a long stack can have cost so far
	spaces   map[string][]string // the index: a stack for each prefix
}

func (s *namespaceScope) push(b Binding) {
	if s.declared = append(s.declared, b); s.spaces != nil {
		s.spaces[b.Prefix] = append(s.spaces[b.Prefix], b.Space)
	}
}

func (s *namespaceScope) popTo(length int) {
	if s.spaces != nil {
		for _, b := range s.declared[length:] {
			stack := s.spaces[b.Prefix]
			if s.spaces[b.Prefix] = stack[:len(stack)-1]; len(stack) == 1 {
				delete(s.spaces, b.Prefix)
			}
		}
	}
	s.declared = s.declared[:length]
}

// spaceOf returns the namespace of a prefix, or "" if it has none.
func (s *namespaceScope) spaceOf(prefix string) string {
	const few = 32
	if s.spaces == nil && len(s.declared) > few {
		if s.searched += len(s.declared); s.searched > few*len(s.declared) {
			s.index()
		}
	}
	if s.spaces != nil {
		if stack := s.spaces[prefix]; len(stack) > 0 {
			return stack[len(stack)-1]
		}
		return ""
	}
	for _, b := range slices.Backward(s.declared) {
		if b.Prefix == prefix {
			return b.Space
		}
	}
	return ""
}

func (s *namespaceScope) index() {
	s.spaces = make(map[string][]string, len(s.declared))
	for _, b := range s.declared {
		s.spaces[b.Prefix] = append(s.spaces[b.Prefix], b.Space)
	}
}
