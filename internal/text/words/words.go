// Package words cuts text into folded words. Indexing and querying both use it,
// so they cannot disagree on what a word is.
//
// A word is a run of letters, digits and marks. Case, width and normal form are
// folded, and so are accents on Latin and Greek letters. Hangul, Han, Kana and Thai
// are "dense" scripts: they are matched as substrings, so each of their characters
// is a token of its own, and they split from the other scripts.
//
// Folded words are decomposed (NFKD), which needs no context and is therefore fast.
// Dense characters are composed, so that 가 is no substring of 각.
//
// Text comes in, and Tokens go out. Start with Split.
package words

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A Token is a word, or one character of a dense script.
type Token struct {
	From, To uint32 // its bytes in the text that was appended
	end      uint32 // where its folded form ends in List.folded
	Dense    bool
	// Joined says that nothing separates the token from the one before it and that both
	// are dense or both are not. The latter happens only where markup splits a word.
	Joined bool
}

// A List gathers the tokens of one or more texts. The zero value is empty,
// and a List that is reused allocates nothing.
type List struct {
	Tokens []Token
	folded []byte // the folded tokens, back to back
	open   class  // of the token that the last text ended in, or separator
	plain  bool   // that token ends in a letter whose accents are dropped
}

// Split returns the tokens of one text.
func Split(text string) *List {
	l := new(List)
	l.Append(text)
	return l
}

// Reset empties the list and keeps its memory.
func (l *List) Reset() {
	*l = List{Tokens: l.Tokens[:0], folded: l.folded[:0]}
}

// Drop removes the first tokens, so many, and leaves the list ready for the text to go on.
func (l *List) Drop(count int) {
	start := l.start(count)
	l.Tokens, l.folded = slices.Delete(l.Tokens, 0, count), slices.Delete(l.folded, 0, int(start))
	for i := range l.Tokens {
		l.Tokens[i].end -= start
	}
}

// NextBreak returns the first place in a text, from an index on, at which it can be cut in two
// that give the same words when they are appended in turn. That may be its end.
func NextBreak(text string, from int) int {
	for i := from; i < len(text); i++ {
		if !utf8.RuneStart(text[i]) {
			continue
		}
		if char, _ := characterAt(text, i); char.class == separator || char.class == dense && !char.composes && char.leadOrder == 0 {
			return i
		}
	}
	return len(text)
}

// Break keeps the next text from joining the last one.
func (l *List) Break() { l.open = separator }

// Folded returns tokens first to last, inclusive, as one folded word.
// The bytes are valid until the list changes.
func (l *List) Folded(first, last int) []byte {
	end := l.Tokens[last].end
	return l.folded[l.start(first):end:end]
}

func (l *List) start(i int) uint32 {
	if i == 0 {
		return 0
	}
	return l.Tokens[i-1].end
}

// Append adds the tokens of text. Bytes that are not UTF-8 separate words.
func (l *List) Append(text string) {
	for i := 0; i < len(text); {
		if c := text[i]; c < utf8.RuneSelf {
			if asciiFold[c] == 0 {
				l.open = separator
				i++
			} else {
				i = l.appendWord(text, i)
			}
			continue
		}
		char, size := characterAt(text, i)
		switch class := char.class; {
		case class == separator:
			l.open = separator
			i += size
		case class == ignored:
			i += size
		case class == dense, class == mark && l.open == dense:
			i = l.appendDense(text, i)
		default:
			i = l.appendWord(text, i)
		}
	}
}

// appendWord adds the word that starts at text[from] and returns its end.
func (l *List) appendWord(text string, from int) int {
	start, joined := len(l.folded), l.open == letter
	out, end := l.folded, from
	for ; end < len(text) && text[end] < utf8.RuneSelf && asciiFold[text[end]] != 0; end++ {
		out = append(out, asciiFold[text[end]])
	}
	l.folded, l.open, l.plain = out, letter, end > from || joined && l.plain
	if end < len(text) && text[end] >= utf8.RuneSelf {
		end = l.foldRest(text, end, start)
	}
	if len(l.folded) > start {
		l.add(from, end, false, joined)
	}
	return end
}

// foldRest goes on from text[i] with the word that begins at l.folded[start], and returns its end.
func (l *List) foldRest(text string, i, start int) int {
	out, plain := l.folded, l.plain
	var order markOrder
	copied := i // Most characters fold to themselves, and are copied together.
	for i < len(text) {
		if c := text[i]; c < utf8.RuneSelf {
			if asciiFold[c] == 0 {
				break
			}
			if i++; asciiFold[c] != c {
				out, copied = append(append(out, text[copied:i-1]...), asciiFold[c]), i
			}
			plain, order.last = true, 0
			continue
		}
		char, size := characterAt(text, i)
		if char.class == separator || char.class == dense {
			break
		}
		if char.class == ignored || char.class == mark && plain {
			out, copied = append(out, text[copied:i]...), i+size
		} else {
			if char.folded != "" {
				out, copied = append(append(out, text[copied:i]...), char.folded...), i+size
			}
			plain = char.plain
			order.add(char)
		}
		i += size
	}
	if out = append(out, text[copied:i]...); order.broken {
		out = append(out[:start], norm.NFD.String(string(out[start:]))...)
	}
	l.folded, l.plain = out, plain
	return i
}

// add makes a token of what has been folded since the last. It fills in the fields where they
// lie: a Token built elsewhere and then copied costs a quarter of the time of cutting words.
func (l *List) add(from, to int, dense, joined bool) {
	l.Tokens = append(l.Tokens, Token{})
	t := &l.Tokens[len(l.Tokens)-1]
	t.From, t.To, t.end, t.Dense, t.Joined = uint32(from), uint32(to), uint32(len(l.folded)), dense, joined
}

// appendDense adds a token for each character of the dense run that starts at text[from],
// and returns the end of the run.
func (l *List) appendDense(text string, from int) int {
	first, joined := len(l.Tokens), l.open == dense
	var order markOrder
	composes := false
	i := from
	for i < len(text) {
		char, size := characterAt(text, i)
		if char.class == separator || char.class == letter {
			break
		}
		if char.class != ignored {
			order.add(char)
			composes = composes || char.composes
			l.folded = append(l.folded, cmp.Or(char.folded, text[i:i+size])...)
			l.add(i, i+size, true, joined || len(l.Tokens) > first)
		}
		i += size
	}
	if composes || order.broken {
		l.compose(first)
	}
	l.open = dense
	return i
}

// compose normalises the dense run that starts at token first and cuts it into characters again.
func (l *List) compose(first int) {
	old, start := slices.Clone(l.Tokens[first:]), l.start(first)
	rest := slices.Clone(l.folded[start:])
	l.Tokens, l.folded = l.Tokens[:first], l.folded[:start]
	for at, joined := start, old[0].Joined; len(rest) > 0; {
		size := norm.NFC.NextBoundary(rest, true)
		token := Token{From: old[0].From, Dense: true}
		for at += uint32(size); old[0].end < at; {
			old = old[1:]
		}
		if token.To = old[0].To; old[0].end == at {
			old = old[1:]
		}
		for _, r := range string(norm.NFC.Bytes(rest[:size])) {
			l.folded = utf8.AppendRune(l.folded, r)
			token.end, token.Joined, joined = uint32(len(l.folded)), joined, true
			l.Tokens = append(l.Tokens, token)
		}
		rest = rest[size:]
	}
}

// markOrder notices combining marks that are out of canonical order.
type markOrder struct {
	last   uint8
	broken bool
}

func (o *markOrder) add(c *character) {
	if c.leadOrder != 0 && c.leadOrder < o.last {
		o.broken = true
	}
	o.last = c.trailOrder
}
