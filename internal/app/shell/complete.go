package shell

import (
	"slices"
	"strings"
	"unicode"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// Complete returns what the word before a place in a line, counted in
// characters, may become, and the rest of the line on either side of that word.
func (s *Shell) Complete(line string, place int) (head string, words []string, tail string) {
	characters := []rune(line)
	head, word := splitName(string(characters[:place]))
	path := head
	if s.Request.Language == "regpath" && !strings.HasPrefix(head, ":") {
		// Its steps are joined by dots, may follow references, and may begin anywhere.
		step := strings.LastIndexByte(word, '.') + 1
		head, word = head+word[:step], word[step:]
		path = head[len(strings.TrimSuffix(head, "@")):]
	}
	words = slices.DeleteFunc(s.candidates(path), func(name string) bool { return !strings.HasPrefix(name, word) })
	slices.Sort(words)
	return head, slices.Compact(words), string(characters[place:])
}

func (s *Shell) candidates(head string) (words []string) {
	for _, c := range s.commands() {
		if head == ":" {
			words = append(words, c.name)
		} else if head == ":"+c.name+" " && c.choices != nil {
			return c.choices
		}
	}
	if words != nil {
		return words
	}
	_ = s.Engine.Read(func(env *langs.Env) error { // With no store, there is nothing to offer.
		summary, err := env.Snapshot.Summary()
		if err == nil {
			words = namesAfter(head, summary)
		}
		return err
	})
	return words
}

// namesAfter returns the names that occur where a path that ends with head leads.
func namesAfter(head string, summary *tree.Summary) (names []string) {
	head, attribute := strings.CutSuffix(head, "@")
	parent, confined := parentStep(head)
	for _, path := range summary.Paths[1:] {
		if path == nil || path.Count == 0 || confined && path.Parent.Name.Local != parent {
			continue
		}
		if path.Kind == tree.Attribute && attribute || path.Kind == tree.Element && !attribute {
			names = append(names, path.Name.Local)
		} else if path.Kind == tree.Attribute && confined {
			names = append(names, "@"+path.Name.Local)
		}
	}
	return names
}

// parentStep returns the name of the element whose child comes after head, or
// "" for the document. It returns false if any name may come.
func parentStep(head string) (name string, known bool) {
	before, found := strings.CutSuffix(head, "/")
	if !found {
		before, found = cutAtOpenPredicate(head)
	}
	for found && strings.HasSuffix(before, "]") {
		before, found = cutAtOpenPredicate(strings.TrimSuffix(before, "]"))
	}
	rest, name := splitName(before)
	if name == "" {
		return "", found && (rest == "" || strings.ContainsAny(rest[len(rest)-1:], " (,"))
	}
	return name, found && !strings.HasSuffix(rest, "$") && strings.Trim(name, ".") != ""
}

// cutAtOpenPredicate returns the text before the last [ that is not closed.
func cutAtOpenPredicate(text string) (before string, found bool) {
	closed := 0
	for i := len(text) - 1; i >= 0; i-- {
		if text[i] == ']' {
			closed++
		} else if text[i] == '[' {
			if closed--; closed < 0 {
				return text[:i], true
			}
		}
	}
	return "", false
}

// splitName cuts off the name that text ends with.
func splitName(text string) (rest, name string) {
	rest = strings.TrimRightFunc(text, func(r rune) bool {
		return unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) || r == '-' || r == '_' || r == '.'
	})
	return rest, text[len(rest):]
}
