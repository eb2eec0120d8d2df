package functions

import (
	"cmp"
	"io"
	"strings"
	"unicode/utf8"

	"xmledge/langs/xquerylite/internal/xdm"
)

// longText is the most bytes that a function works through before it looks whether the query has been cancelled.
const longText = 64 << 10

// mapPieces applies f, which must treat each character alone, to s a piece at a time.
func mapPieces(c Context, s string, f func(string) string) (string, error) {
	if len(s) <= longText {
		return f(s), nil
	}
	var mapped strings.Builder
	mapped.Grow(len(s))
	for s != "" {
		end := min(len(s), longText)
		for end < len(s) && !utf8.RuneStart(s[end]) {
			end++
		}
		mapped.WriteString(f(s[:end]))
		if s = s[end:]; c.Err() != nil {
			return "", c.Err()
		}
	}
	return mapped.String(), nil
}

// readText returns all that r gives.
func readText(c Context, r io.Reader) (string, error) {
	var all strings.Builder
	_, err := io.Copy(&all, stoppable{c, r})
	return all.String(), err
}

// A stoppable is a reader that fails once the query is cancelled.
type stoppable struct {
	context Context
	source  io.Reader
}

func (s stoppable) Read(p []byte) (int, error) {
	n, err := s.source.Read(p[:min(len(p), longText)])
	return n, cmp.Or(s.context.Err(), err)
}

// checkPicture bounds the work of the format functions, which cannot be stopped halfway.
func checkPicture(picture string) error {
	if len(picture) > longText {
		return xdm.Errorf("XPDY0130", "the picture %s is past the limit of %d KB", xdm.Quote(picture), longText>>10)
	}
	return nil
}
