package keyword

import (
	"slices"
	"strings"
	"unicode"

	"xmledge/internal/xml/tree"
)

// This file is a second, slow definition of a search, which shares no code with the real one.
// It folds only what the random documents need.

type bruteToken struct {
	text   string
	node   tree.Node // its attribute or text node
	dense  bool
	joined bool // to the token before it
}

// bruteRuns returns the token lists within which a phrase may run.
func bruteRuns(element tree.Node) (runs [][]bruteToken) {
	for attribute := range element.Attributes() {
		runs = append(runs, bruteTokens([]tree.Node{attribute}))
	}
	isText := func(n tree.Node) bool { return n.Kind() == tree.Text }
	if !slices.ContainsFunc(slices.Collect(element.Children()), func(n tree.Node) bool { return isText(n) && !tree.IsBlank(n.String()) }) {
		for child := range element.Children() {
			runs = append(runs, bruteRuns(child)...)
		}
		return runs
	}
	var texts []tree.Node
	for n := range element.Descendants() {
		if isText(n) {
			texts = append(texts, n)
		}
		for attribute := range n.Attributes() {
			runs = append(runs, bruteTokens([]tree.Node{attribute}))
		}
	}
	return append(runs, bruteTokens(texts))
}

func bruteTokens(values []tree.Node) (tokens []bruteToken) {
	open := false
	for _, node := range values {
		for i, r := range strings.ReplaceAll(strings.ToLower(node.String()), "é", "e") {
			inWord, dense := unicode.IsLetter(r) || unicode.IsDigit(r), unicode.Is(unicode.Hangul, r)
			joined := open && tokens[len(tokens)-1].dense == dense
			switch open = inWord; {
			case !inWord:
			case joined && !dense && i > 0:
				tokens[len(tokens)-1].text += string(r)
			default:
				tokens = append(tokens, bruteToken{string(r), node, dense, joined})
			}
		}
	}
	return tokens
}

// bruteEnds returns where the matches of a word that begin at a token end.
func bruteEnds(run []bruteToken, at int, word string) (ends []int) {
	if at >= len(run) {
		return nil
	}
	whole, end := run[at].text, at+1
	for ; end < len(run) && run[end].joined; end++ {
		whole += run[end].text
	}
	if run[at].dense {
		if strings.HasPrefix(whole, word) {
			return []int{at + len([]rune(word))}
		}
		return nil
	}
	if bruteMatches(word, run[at].text) {
		ends = append(ends, at+1)
	}
	if !run[at].joined && end > at+1 && bruteMatches(word, whole) {
		ends = append(ends, end)
	}
	return ends
}

func bruteMatches(word, text string) bool {
	if prefix, ok := strings.CutSuffix(word, "*"); ok {
		return strings.HasPrefix(text, prefix)
	}
	word, typo := strings.CutSuffix(word, "~")
	for i := 0; typo && i <= len(word) && i <= len(text) && word[:i] == text[:i]; i++ {
		a, b := word[i:]+"  ", text[i:]+"  "
		if a[1:] == b[1:] || a[1:] == b || a == b[1:] || a[0] == b[1] && a[1] == b[0] && a[2:] == b[2:] {
			return true
		}
	}
	return word == text
}

// A bruteTerm is a phrase, or with a slop two words near each other.
type bruteTerm struct {
	words []string
	slop  int // or -1
	field string
}

func (t bruteTerm) ends(run []bruteToken, at int) []int {
	if t.slop < 0 {
		ends := []int{at}
		for _, word := range t.words {
			var next []int
			for _, end := range ends {
				next = append(next, bruteEnds(run, end, word)...)
			}
			ends = next
		}
		return ends
	}
	var ends []int
	for i, first := range t.words {
		for _, end := range bruteEnds(run, at, first) {
			for gap := 0; gap <= t.slop; gap++ {
				ends = append(ends, bruteEnds(run, end+gap, t.words[1-i])...)
			}
		}
	}
	return ends
}

// places returns the smallest node around each occurrence.
func (t bruteTerm) places(runs [][]bruteToken) (places []tree.Node) {
	for _, run := range runs {
		for at := range run {
			for _, end := range t.ends(run, at) {
				around := run[at].node
				for !around.Contains(run[end-1].node) {
					around, _ = around.Parent()
				}
				if t.field == "" || slices.ContainsFunc(selfAndAncestors(around), func(n tree.Node) bool { return n.Path().Step() == t.field }) {
					places = append(places, around)
				}
			}
		}
	}
	return places
}

func selfAndAncestors(n tree.Node) []tree.Node {
	return slices.AppendSeq([]tree.Node{n}, n.Ancestors())
}

// A bruteQuery wants one term of each group, and none of the excluded.
type bruteQuery struct {
	groups   [][]bruteTerm
	excluded []bruteTerm
	unit     string
	any      bool // only with a unit
}

func (q bruteQuery) hits(root tree.Node) (hits []tree.Node) {
	runs := bruteRuns(root)
	placesOf := func(terms []bruteTerm) (places []tree.Node) {
		for _, term := range terms {
			places = append(places, term.places(runs)...)
		}
		return places
	}
	var wanted [][]tree.Node
	for _, group := range q.groups {
		wanted = append(wanted, placesOf(group))
	}
	found, excluded := slices.Concat(wanted...), placesOf(q.excluded)
	if !q.any {
		found = bruteSmallest(root, wanted)
	}
	for _, n := range found {
		around := selfAndAncestors(n)
		i := slices.IndexFunc(around, func(n tree.Node) bool { return q.unit == "" || n.Path().Step() == q.unit })
		if i >= 0 && !slices.ContainsFunc(excluded, around[i].Contains) && !slices.ContainsFunc(hits, around[i].Is) {
			hits = append(hits, around[i])
		}
	}
	return hits
}

func bruteSmallest(n tree.Node, wanted [][]tree.Node) (found []tree.Node) {
	if slices.ContainsFunc(wanted, func(places []tree.Node) bool { return !slices.ContainsFunc(places, n.Contains) }) {
		return nil
	}
	for child := range n.Children() {
		found = append(found, bruteSmallest(child, wanted)...)
	}
	if found == nil && n.Kind() == tree.Element {
		return []tree.Node{n}
	}
	return found
}
