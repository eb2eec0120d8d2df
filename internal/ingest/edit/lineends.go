package edit

import (
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff/lcs"
)

// lines is a text cut at its line ends. The last line has none, so there is one more text than ends.
type lines struct{ texts, ends []string }

func splitLines(text string) (l lines) {
	for {
		at := strings.IndexAny(text, "\r\n")
		if at < 0 {
			l.texts = append(l.texts, text)
			return l
		}
		next := at + 1
		if strings.HasPrefix(text[at:], "\r\n") {
			next++
		}
		l.texts, l.ends, text = append(l.texts, text[:at]), append(l.ends, text[at:next]), text[next:]
	}
}

func (l lines) isMixed() bool {
	return slices.ContainsFunc(l.ends, func(end string) bool { return end != l.ends[0] })
}

// usualEnd returns the commonest line end, or fallback if there is none. The first CR of CR CR LF does not count.
func (l lines) usualEnd(fallback string) string {
	counts := map[string]int{}
	usual := fallback
	for i, end := range l.ends {
		if end == "\r" && l.texts[i+1] == "" && i+1 < len(l.ends) && l.ends[i+1] == "\r\n" {
			continue
		}
		if counts[end]++; counts[end] > counts[usual] {
			usual = end
		}
	}
	return usual
}

func (l lines) String() string {
	var text strings.Builder
	for i, end := range l.ends {
		if end == "\n" && i > 0 && l.texts[i] == "" && l.ends[i-1] == "\r" {
			end = "\r\n" // After a CR, an LF alone would not begin another line.
		}
		text.WriteString(l.texts[i])
		text.WriteString(end)
	}
	return text.String() + l.texts[len(l.ends)]
}

// withLineEnds returns new text as it is to be written in place of old text, which may be empty.
// Browsers and editors make all line ends alike, so a line that stays gets its old end back.
// A new line gets the end that is usual in the old text, or else in the file.
func withLineEnds(text, oldText, fileEnd string) string {
	next, old := splitLines(text), splitLines(oldText)
	if next.isMixed() && old.isMixed() {
		return text // Nothing has made them alike.
	}
	next.ends = slices.Repeat([]string{old.usualEnd(fileEnd)}, len(next.ends))
	if old.isMixed() {
		pairLines(old.texts, next.texts, 0, 0, func(from, to int) {
			if from < len(old.ends) && to < len(next.ends) {
				next.ends[to] = old.ends[from]
			}
		})
	}
	return next.String()
}

// pairLines calls pair with the old and new number of each line that stays, or is changed in
// place. The first lines of old and next have the numbers oldBase and nextBase.
func pairLines(old, next []string, oldBase, nextBase int, pair func(from, to int)) {
	from, to := 0, 0
	pairUpTo := func(oldEnd, nextEnd int) {
		for ; from < oldEnd && to < nextEnd; from, to = from+1, to+1 {
			pair(oldBase+from, nextBase+to)
		}
	}
	for _, change := range lcs.DiffLines(old, next) {
		pairUpTo(change.Start, change.ReplStart)
		removed, added := old[change.Start:change.End], next[change.ReplStart:change.ReplEnd]
		// The library gives up after some dozens of changes, and reports the rest as one.
		if size := len(removed) + len(added); size > 2 && size < len(old)+len(next) {
			pairLines(removed, added, oldBase+from, nextBase+to, pair)
		} else {
			pairUpTo(change.End, change.ReplEnd)
		}
		from, to = change.End, change.ReplEnd
	}
	pairUpTo(len(old), len(next))
}
